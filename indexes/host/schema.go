package host

import (
	"slices"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/indexes/host/internal/binding"
	"github.com/settdb/sett/indexes/host/internal/derived"
	"github.com/settdb/sett/indexes/host/internal/tree"
)

// index is an index of either kind. Exactly one of tree and derived is set.
type index struct {
	*binding.Index
	tree    *tree.Index
	derived *derived.Index
}

// boundSchema is the indexes of a schema, those of its types included. Transactions share it, and it never changes.
type boundSchema struct {
	schema  *schema.Schema
	indexes []index
	trees   []*tree.Index // the B-trees among them, in the same order
}

func (h *Host) bind(s *schema.Schema) *boundSchema {
	if last := h.bound.Load(); last != nil && last.schema == s {
		return last
	}
	all := slices.Clone(s.Indexes)
	for _, t := range s.Types {
		all = append(all, t.Indexes...)
	}
	bound := &boundSchema{schema: s}
	for _, ix := range all {
		b := h.bindIndex(ix)
		bound.indexes = append(bound.indexes, b)
		if b.tree != nil {
			bound.trees = append(bound.trees, b.tree)
		}
	}
	h.bound.Store(bound)
	return bound
}

func (h *Host) bindIndex(ix *schema.Index) index {
	if ix.Kind == schema.BTree {
		b := tree.Bind(ix, h.opts.Registry)
		return index{Index: b.Index, tree: b}
	}
	b := derived.Bind(ix, h.opts.Registry)
	return index{Index: b.Index, derived: b}
}
