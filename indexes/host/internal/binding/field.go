package binding

import (
	"sync/atomic"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage"
)

// name is a name with its token, which is looked up until there is one.
type name struct {
	namespace graph.Namespace
	text      string
	known     atomic.Uint32
}

func (n *name) token(names graph.Names) graph.Token {
	t := graph.Token(n.known.Load())
	if t == graph.NoToken {
		if t = names.Token(n.namespace, n.text); t != graph.NoToken {
			n.known.Store(uint32(t))
		}
	}
	return t
}

// Field is a property, a path into one, or a node of a relationship.
type Field struct {
	key    *name
	inside []string
	side   graph.Direction // if set, the field is a node of the relationship instead
}

// NewField returns the field at a path, which is not empty.
func NewField(path schema.Path) Field {
	return Field{key: &name{namespace: graph.PropertyKeys, text: path[0]}, inside: path[1:]}
}

// Endpoint returns the field that is the node from which a relationship has the direction side. The nodes of a
// relationship never change, so it counts as touched by a write only when f is.
func (f Field) Endpoint(side graph.Direction) Field { return Field{key: f.key, side: side} }

// Outer returns the field of the map that holds f, or f if it is a whole property.
func (f Field) Outer() Field {
	f.inside = f.inside[:max(len(f.inside)-1, 0)]
	return f
}

// Depth returns the length of the field's path.
func (f Field) Depth() int { return len(f.inside) + 1 }

// Read returns the field's value in an entity, or null.
func (f Field) Read(names graph.Names, s storage.State) (value.Value, error) {
	if f.side != 0 {
		return nodeAt(s, f.side), nil
	}
	key := f.key.token(names)
	if key == graph.NoToken {
		return value.Null(), nil
	}
	v, err := s.Property(key)
	for _, inner := range f.inside {
		v = v.Get(inner)
	}
	return v, err
}

// nodeAt returns the node from which a relationship has the direction side.
func nodeAt(s storage.State, side graph.Direction) value.Value {
	if side == graph.Outgoing {
		return value.NodeRef(s.Rel().Start)
	}
	return value.NodeRef(s.Rel().End)
}
