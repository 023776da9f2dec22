package engine_test

import (
	"context"
	"testing"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine"
	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/indexes/text"
)

func TestSearchesReadThePast(t *testing.T) {
	db := openDB(t, engine.Options{})
	before := mustRun(t, db, "CREATE (:Doc {id: 1, body: 'digging badgers', v: [1.0, 0.0]}), (:Doc {id: 2, body: 'a fox', v: [0.0, 1.0]})").Timestamp
	mustRun(t, db, "CREATE TEXT INDEX body ON :Doc(body)")
	indexed := mustRun(t, db, "CREATE VECTOR INDEX v ON :Doc(v)").Timestamp
	mustRun(t, db, "MATCH (d:Doc) SET d.body = CASE d.id WHEN 1 THEN 'gone' ELSE 'a badger' END, d.v = reverse(d.v)")
	const words, near = "MATCH (d:Doc) WHERE text_match(d.body, 'badger') RETURN d.id", "MATCH (d:Doc) RETURN d.id ORDER BY vector_similarity(d.v, [1, 0]) DESC LIMIT 1"
	for _, query := range []string{words, near} {
		wantRows(t, db, "2", query)
		wantRows(t, db, "1", query+" AS OF TIMESTAMP $t", "t", indexed)
		wantRows(t, db, "1", query+" AS OF TIMESTAMP $t", "t", before)
	}
}

// stuck is the text provider with indexes that take nothing in until they are released.
type stuck struct {
	text.Provider
	released chan struct{}
}

type stuckIndex struct {
	indexes.Index
	indexes.Matcher
	released chan struct{}
}

func (stuck) Name() string { return "stuck" }

func (p stuck) Open(dir string, def indexes.Definition) (indexes.Index, error) {
	index, err := p.Provider.Open(dir, def)
	if err != nil {
		return nil, err
	}
	return stuckIndex{index, index.(indexes.Matcher), p.released}, nil
}

func (s stuckIndex) Apply(ctx context.Context, docs []indexes.Document) error {
	if len(docs) > 0 {
		<-s.released
	}
	return s.Index.Apply(ctx, docs)
}

func TestConsistencyHintsAndAnIndexThatIsBehind(t *testing.T) {
	provider := stuck{released: make(chan struct{})}
	db := openDB(t, engine.Options{Providers: []indexes.Provider{provider}})
	mustRun(t, db, "CREATE TEXT INDEX body ON :Doc(body) OPTIONS {provider: 'stuck'}")
	mustRun(t, db, "UNWIND range(1, 100) AS i CREATE (:Doc {body: 'badger ' + i})")
	const query = "MATCH (d:Doc) WHERE text_match(d.body, 'badger') RETURN count(d) "
	wantRows(t, db, "100", query+"/*+ read_consistency('current') */")
	wantFailure(t, db, status.IndexBehind, "read_consistency('current')", query+"/*+ read_consistency('snapshot') */")
	close(provider.released)
	wantRows(t, db, "100", query)
}
