package tree

import (
	"slices"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/indexes/host/internal/binding"
)

// Index is a B-tree with its provider. Transactions share it, and it never changes.
type Index struct {
	*binding.Index
	provider   indexes.Ranged  // nil if it is missing
	conditions []binding.Field // the properties of Where
	closers    []binding.Field // those that end a version's claim to its key
}

// Bind returns the B-tree that ix describes.
func Bind(ix *schema.Index, registry *indexes.Registry) *Index {
	bound, provider := binding.Bind(ix, registry)
	b := &Index{Index: bound}
	if provider != nil {
		b.provider = provider.(indexes.Ranged)
	}
	for _, c := range ix.Where {
		b.conditions = append(b.conditions, binding.NewField(c.Property))
	}
	b.bindOwned()
	b.Filters = slices.Concat(b.conditions, b.closers)
	return b
}
