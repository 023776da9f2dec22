package graph

import "github.com/settdb/sett/cypher/value"

// ID identifies a node or a relationship.
type ID = value.ID

// Entity says whether an id is a node's or a relationship's.
type Entity uint8

// The kinds of entity.
const (
	Node Entity = iota
	Relationship
)

// Ref returns the value that refers to the entity id.
func (e Entity) Ref(id ID) value.Value {
	if e == Node {
		return value.NodeRef(id)
	}
	return value.RelationshipRef(id)
}

// String returns "node" or "relationship".
func (e Entity) String() string {
	if e == Node {
		return "node"
	}
	return "relationship"
}

// Direction is the way a relationship points, seen from one of its nodes.
type Direction uint8

// The directions.
const (
	Outgoing Direction = 1
	Incoming Direction = 2
	Both               = Outgoing | Incoming
)

// Reverse returns the direction as the node at the other end sees it.
func (d Direction) Reverse() Direction {
	if d == Both {
		return Both
	}
	return Both - d
}

// Property is one key of an entity with its value, which is never null.
type Property struct {
	Key   Token
	Value value.Value
}

// Rel is what never changes about a relationship.
type Rel struct {
	Type       Token
	Start, End ID
}

// Segment is a run of relationships of one type and direction at one node. Rels[i] leads to Peers[i].
// Peers ascend within a segment; nothing is promised between segments.
type Segment struct {
	Type      Token
	Direction Direction // Outgoing or Incoming
	Peers     []ID
	Rels      []ID
}

// Cursor lists ids in batches.
type Cursor interface {
	// Next fills the front of ids and returns how many it wrote: 0 only at the end.
	Next(ids []ID) (int, error)
	// Close releases the cursor. It may be called at any time, and more than once.
	Close()
}

// Reader reads a graph.
//
// Asking for the labels or properties of an entity that does not exist fails with
// status.EntityNotFound, with the detail status.DeletedEntityAccess.
type Reader interface {
	Names

	// ReadOnly reports whether the transaction refuses writes. Then the graph never changes, and to read
	// more of it than is needed cannot cause a conflict.
	ReadOnly() bool

	// Exists reports whether the entity is in the graph.
	Exists(e Entity, id ID) (bool, error)
	// Labels returns a node's labels in ascending order of token.
	Labels(node ID) ([]Token, error)
	// HasLabel reports whether the node exists and has the label.
	HasLabel(node ID, label Token) (bool, error)
	// Rel describes a relationship, even one that this transaction has deleted.
	Rel(rel ID) (Rel, error)
	// Property returns one property, or null if it is absent or key is NoToken.
	Property(e Entity, id ID, key Token) (value.Value, error)
	// Properties returns all properties in ascending order of token.
	Properties(e Entity, id ID) ([]Property, error)

	// The batch reads set the i-th element of their last argument, which is at least as long as the ids, to what
	// the single read gives for the i-th id. Ids may repeat and come in any order. If the single read of any id
	// fails, they fail with the error of the first such id, and what they have written means nothing.

	// PropertyOfEach is Property for many entities.
	PropertyOfEach(e Entity, ids []ID, key Token, values []value.Value) error
	// LabelsOfEach is Labels for many nodes.
	LabelsOfEach(nodes []ID, labels [][]Token) error
	// TypeOfEach is Rel for many relationships, cut down to their types.
	TypeOfEach(rels []ID, types []Token) error
	// RelOfEach is Rel for many relationships.
	RelOfEach(ids []ID, rels []Rel) error

	// Scan lists, in ascending order, the nodes with a label or the relationships of a type; with
	// NoToken, all of them.
	Scan(e Entity, labelOrType Token) Cursor
	// Edges appends to buf the relationships of a type (NoToken: any) at a node. With Both, a
	// relationship from the node to itself appears twice, once in each direction. Segments are never
	// empty. A warm call allocates nothing.
	Edges(buf []Segment, node ID, dir Direction, relType Token) ([]Segment, error)
	// EdgesBetween is Edges cut down to one peer. Its cost does not grow with the node's degree.
	EdgesBetween(buf []Segment, node, peer ID, dir Direction, relType Token) ([]Segment, error)

	// CountEdges returns how many relationships Edges would list for all of nodes together.
	CountEdges(nodes []ID, dir Direction, relType Token) (int64, error)

	// PrefetchEdges hints that Edges will soon be called for each of nodes, and PrefetchRecords that labels
	// or properties will be read; with peers, PrefetchEdges hints that too, of the other ends. They look at
	// up to PrefetchWindow ids. Neither is a read, nor goes to the disk, and their results mean nothing.
	PrefetchEdges(nodes []ID, dir Direction, relType Token, peers bool) uint64
	PrefetchRecords(e Entity, ids []ID) uint64

	// CountNodes returns the exact number of nodes with a label (NoToken: all).
	CountNodes(label Token) (int64, error)
	// CountRels returns the exact number of relationships of a type (NoToken: any) that start at a
	// node with the label from, or end at one with the label to. At least one of the two is NoToken.
	CountRels(from, relType, to Token) (int64, error)
}

// PrefetchWindow is how many reads it pays to announce at once.
const PrefetchWindow = 32
