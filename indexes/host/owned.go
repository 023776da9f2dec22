package host

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage"
)

// What types ask of B-trees: keys that begin with the nodes of a relationship, and uniqueness among
// open versions.

// bindOwned completes the fields of an index for what its type asks.
func (b *bound) bindOwned() {
	if b.UniqueWhileOpen {
		b.closers = []field{newField(schema.Path{schema.ValidTo}), newField(schema.Path{schema.Deleted})}
	}
	if !b.Owned {
		return
	}
	// The nodes never change, so the discriminator's key can say for them what a write has touched.
	last := len(b.fields) - 1
	for i, path := range b.Properties[:last] {
		b.fields[i] = field{key: b.fields[last].key, side: graph.Outgoing}
		if path[0] == schema.EndKey {
			b.fields[i].side = graph.Incoming
		}
	}
}

// nodeAt returns the node from which a relationship has the direction side.
func nodeAt(s storage.State, side graph.Direction) value.Value {
	if side == graph.Outgoing {
		return value.NodeRef(s.Rel().Start)
	}
	return value.NodeRef(s.Rel().End)
}

// claims reports whether no other entity may have the same values as this one.
func (b *bound) claims(names graph.Names, s storage.State, values []value.Value) (bool, error) {
	for _, f := range b.closers {
		if v, err := f.read(names, s); err != nil || !v.IsNull() {
			return false, err
		}
	}
	return b.RefusesDuplicates() && selfEqual(values), nil
}

func (b *bound) parallelEdge(other graph.ID, values []value.Value) error {
	return status.Errorf(status.ConstraintValidationFailed,
		"relationship %d leads from node %d to node %d with `%s` = %.120s already, and [:%s] allows one for each value between two nodes. "+
			"Use another value, or MERGE to find the one that has it", other, values[0].ID(), values[1].ID(), b.Properties[2], values[2], b.Target.Name)
}
