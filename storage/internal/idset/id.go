package idset

import (
	"fmt"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/names"
)

// ID names the nodes with a label or the relationships of a type; with NoToken, all of them. IDs are dense.
type ID uint64

// Of returns the ID of a set.
func Of(e graph.Entity, labelOrType graph.Token) ID { return ID(labelOrType)<<1 | ID(e) }

// Entity tells whether the members are nodes or relationships.
func (id ID) Entity() graph.Entity { return graph.Entity(id & 1) }

// Token returns the label or type.
func (id ID) Token() graph.Token { return graph.Token(id >> 1) }

// Key returns the key of the set's own value.
func (id ID) Key() []byte { return keys.Set(id.Entity(), id.Token()) }

func (id ID) chunkKey(number uint64) []byte { return keys.Chunk(id.Entity(), id.Token(), number) }

// Describe names the set in an error message.
func (id ID) Describe(table *names.Table) string {
	switch {
	case id.Token() == graph.NoToken:
		return fmt.Sprintf("the set of all %ss", id.Entity())
	case id.Entity() == graph.Node:
		return fmt.Sprintf("the nodes labelled `%s`", table.Name(graph.Labels, id.Token()))
	default:
		return fmt.Sprintf("the relationships of type `%s`", table.Name(graph.RelTypes, id.Token()))
	}
}
