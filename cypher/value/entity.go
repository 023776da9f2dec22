package value

import "unsafe"

// ID identifies a node among nodes, or a relationship among relationships. It is below 2^56.
type ID uint64

// Node is a node with its content, as a result holds it.
type Node struct {
	ID         ID
	Labels     []string
	Properties Value // a map
}

// Relationship is a relationship with its content, as a result holds it.
type Relationship struct {
	ID         ID
	Type       string
	Start, End ID
	Properties Value // a map
}

// Value returns n as a Value.
func (n Node) Value() Value { return tagged(KindNode, unsafe.Pointer(&n), uint64(n.ID)&payloadMask) }

// Value returns r as a Value.
func (r Relationship) Value() Value {
	return tagged(KindRelationship, unsafe.Pointer(&r), uint64(r.ID)&payloadMask)
}

// NodeRef returns a node that carries only its id, as nodes do inside a running query.
func NodeRef(id ID) Value { return tagged(KindNode, nil, uint64(id)&payloadMask) }

// RelationshipRef returns a relationship that carries only its id.
func RelationshipRef(id ID) Value { return tagged(KindRelationship, nil, uint64(id)&payloadMask) }

// ID returns the id of a node or relationship.
func (v Value) ID() ID {
	if k := v.Kind(); k != KindNode && k != KindRelationship {
		return 0
	}
	return ID(v.num & payloadMask)
}

// Node returns the node that v holds. For a [NodeRef], only the ID is set.
func (v Value) Node() Node {
	if n := boxed[Node](v, KindNode); n != nil {
		return *n
	}
	if v.Kind() == KindNode {
		return Node{ID: v.ID()}
	}
	return Node{}
}

// Relationship returns the relationship that v holds. For a [RelationshipRef], only the ID is set.
func (v Value) Relationship() Relationship {
	if r := boxed[Relationship](v, KindRelationship); r != nil {
		return *r
	}
	if v.Kind() == KindRelationship {
		return Relationship{ID: v.ID()}
	}
	return Relationship{}
}

// Path returns the path through elements, which alternate between nodes and relationships, and
// start and end with a node.
func Path(elements ...Value) Value {
	return tagged(KindPath, unsafe.Pointer(unsafe.SliceData(elements)), uint64(len(elements)))
}

// Path returns the elements of a path: a node, then a relationship and a node for each hop.
func (v Value) Path() []Value {
	if v.Kind() != KindPath {
		return nil
	}
	return v.items()
}
