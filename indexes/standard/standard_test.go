package standard

import (
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/indexes/indextest"
	"github.com/settdb/sett/indexes/vector"
)

func TestConformance(t *testing.T) {
	for _, p := range providers {
		t.Run(p.Name(), func(t *testing.T) {
			t.Parallel()
			indextest.Run(t, p, value.Null())
		})
	}
}

// bare has the abilities of no kind.
type bare struct{ indexes.Provider }

func TestRegistry(t *testing.T) {
	r := NewRegistry()
	for kind, want := range map[indexes.Kind]string{indexes.BTree: "btree", indexes.Text: "bleve", indexes.Vector: "hnsw"} {
		if p, err := r.Lookup(kind, ""); err != nil || p.Name() != want {
			t.Errorf("the default %s provider is %v (%v), want %s", kind, p, err, want)
		}
	}
	_, unknown := r.Lookup(indexes.Vector, "hnsww")
	for want, err := range map[string]error{
		"Did you mean `hnsw`? The providers are: hnsw, flat, coder": unknown,
		"registered already":             r.Register(vector.Flat),
		"must implement indexes.Derived": r.Register(bare{vector.Provider("mine")}),
		"needs a name":                   r.Register(nil),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
