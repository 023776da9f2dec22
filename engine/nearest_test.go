package engine_test

import (
	"fmt"
	"testing"

	"github.com/settdb/sett/engine"
)

// An entity with no score sorts first going down, whether it has no vector or one with no cosine.
func TestAVectorIndexKeepsThePlaceOfNullScores(t *testing.T) {
	db, err := engine.Open(t.TempDir(), engine.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = db.Close() }()
	ask := func(query string) string {
		result, err := db.Execute(t.Context(), engine.Request{Query: query})
		if err != nil {
			t.Fatal(err)
		}
		return fmt.Sprint(result.Rows)
	}
	ask("UNWIND range(1, 500) AS i CREATE (:Doc {id: i, v: [1.0, i]})")
	ask("CREATE VECTOR INDEX doc_v ON :Doc(v)")
	const nearest = "MATCH (d:Doc) WHERE d.v IS NOT NULL RETURN d.id ORDER BY vector_similarity(d.v, [1.0, 0.0]) DESC LIMIT 2"
	for _, step := range []struct{ statement, want string }{
		{"CREATE (:Doc {id: -1})", "[[1] [2]]"},
		{"CREATE (:Doc {id: 0, v: [0.0, 0.0]})", "[[0] [1]]"},
		{"CALL db.awaitIndexes()", "[[0] [1]]"},
		{"MATCH (d:Doc {id: 0}) REMOVE d.v", "[[1] [2]]"},
	} {
		ask(step.statement)
		if got, scanned := ask(nearest), ask("CYPHER optimizer=off "+nearest); got != step.want || scanned != step.want {
			t.Errorf("after %s the index gives %s and a scan %s, want %s", step.statement, got, scanned, step.want)
		}
	}
}
