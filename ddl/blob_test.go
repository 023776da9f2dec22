package ddl

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage"
	"github.com/settdb/sett/storage/blob"
)

func TestCheckComparesReferencesWithProperties(t *testing.T) {
	ok := func(_ any, err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	store, err := storage.Open(t.TempDir(), storage.Options{CacheSize: 1 << 20})
	ok(nil, err)
	c, err := Open(store, Options{})
	ok(nil, err)
	defer func() { ok(nil, errors.Join(c.Close(), store.Close())) }()
	upload, err := blob.Receive(t.Context(), store, strings.NewReader("content"))
	ok(nil, err)
	ok(upload.Store(t.Context(), "text/plain", time.Now()))

	tx, err := c.begin(t.Context(), storage.TxOptions{})
	ok(nil, err)
	stmt, err := syntax.Parse("CREATE NODE TYPE File WITH (content: BLOB)", limit.DefaultNesting)
	ok(nil, err)
	ok(tx.Execute(t.Context(), stmt.Command, nil))
	node, err := tx.CreateNode([]graph.Token{tx.Token(graph.Labels, "File")},
		[]graph.Property{{Key: tx.Token(graph.PropertyKeys, "content"), Value: value.String(upload.ID.String())}})
	ok(nil, errors.Join(err, tx.EndStatement(t.Context()),
		blob.Reference{Blob: upload.ID, ID: node}.Remove(tx.stored), blob.Reference{Blob: upload.ID, ID: node + 1}.Add(tx.stored)))
	ok(tx.Commit(t.Context()))

	problems, err := c.Check(t.Context())
	ok(nil, err)
	if len(problems) != 2 || !strings.Contains(problems[0], "no property makes") || !strings.Contains(problems[1], "is not recorded") {
		t.Errorf("the check finds %q", problems)
	}
}
