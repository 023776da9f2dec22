package scan

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
)

// Entity returns the kind of entity that a target has.
func Entity(t schema.Target) graph.Entity {
	if t.Edge {
		return graph.Relationship
	}
	return graph.Node
}

// Namespace returns the namespace of a target's name.
func Namespace(t schema.Target) graph.Namespace {
	if t.Edge {
		return graph.RelTypes
	}
	return graph.Labels
}

// Token returns the token of a target's name, or NoToken if it has none yet.
func Token(names graph.Names, t schema.Target) graph.Token { return names.Token(Namespace(t), t.Name) }
