package engine_test

import (
	"testing"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine"
)

func TestACachedSeekIsStillARead(t *testing.T) {
	const count = "MATCH (n:N {key: $key}) RETURN count(*)"
	for name, c := range map[string]struct {
		index, change string
		key           int
		before, after string
	}{
		"unique, added":   {"UNIQUE ", "CREATE (:N {key: 2})", 2, "0", "1"},
		"unique, removed": {"UNIQUE ", "MATCH (n:N) SET n.key = 3", 1, "1", "0"},
		"plain, added":    {"", "CREATE (:N {key: 1})", 1, "1", "2"},
		"plain, removed":  {"", "MATCH (n:N) SET n.key = 3", 1, "1", "0"},
	} {
		t.Run(name, func(t *testing.T) {
			db := openDB(t, engine.Options{})
			mustRun(t, db, "CREATE "+c.index+"INDEX by_key ON :N(key)")
			mustRun(t, db, "CREATE (:N {key: 1})")
			wantRows(t, db, c.before, count, "key", c.key)

			writer, err := db.Begin(t.Context(), engine.TxOptions{})
			if err != nil {
				t.Fatal(err)
			}
			wantRows(t, writer, c.before, count, "key", c.key)
			old, err := db.Begin(t.Context(), engine.TxOptions{ReadOnly: true})
			if err != nil {
				t.Fatal(err)
			}
			mustRun(t, db, c.change)
			for range 2 { // neither snapshot may leave its answer for the other
				wantRows(t, old, c.before, count, "key", c.key)
				wantRows(t, db, c.after, count, "key", c.key)
			}
			mustRun(t, writer, "CREATE (:Other)")
			_, err = writer.Commit(t.Context())
			wantCode(t, err, status.Conflict, "index")
		})
	}
}
