package tree

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes/host/internal/binding"
	"github.com/settdb/sett/storage"
)

// What types ask of B-trees: keys that begin with the nodes of a relationship, and uniqueness among
// open versions.

// bindOwned completes the fields of an index for what its type asks.
func (b *Index) bindOwned() {
	if b.UniqueWhileOpen {
		b.closers = []binding.Field{binding.NewField(schema.Path{schema.ValidTo}), binding.NewField(schema.Path{schema.Deleted})}
	}
	if !b.Owned {
		return
	}
	last := len(b.Fields) - 1
	for i, path := range b.Properties[:last] {
		side := graph.Outgoing
		if path[0] == schema.EndKey {
			side = graph.Incoming
		}
		b.Fields[i] = b.Fields[last].Endpoint(side)
	}
}

// claims reports whether no other entity may have the same values as this one.
func (b *Index) claims(names graph.Names, s storage.State, values []value.Value) (bool, error) {
	for _, f := range b.closers {
		if v, err := f.Read(names, s); err != nil || !v.IsNull() {
			return false, err
		}
	}
	return b.RefusesDuplicates() && selfEqual(values), nil
}

func (b *Index) parallelEdge(other graph.ID, values []value.Value) error {
	return status.Errorf(status.ConstraintValidationFailed,
		"relationship %d leads from node %d to node %d with `%s` = %.120s already, and [:%s] allows one for each value between two nodes. "+
			"Use another value, or MERGE to find the one that has it", other, values[0].ID(), values[1].ID(), b.Properties[2], values[2], b.Target.Name)
}
