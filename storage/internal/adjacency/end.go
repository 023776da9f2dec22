package adjacency

import "github.com/settdb/sett/cypher/graph"

// ListID names the edges of one type and direction at a node.
type ListID struct {
	Node graph.ID
	Type graph.Token
	Dir  graph.Direction
}

// Ends returns the two lists that hold a relationship, each with its edge in that list.
func Ends(id graph.ID, rel graph.Rel) [2]End {
	return [2]End{
		{ListID{rel.Start, rel.Type, graph.Outgoing}, Edge{rel.End, id}},
		{ListID{rel.End, rel.Type, graph.Incoming}, Edge{rel.Start, id}},
	}
}

// End is one end of a relationship.
type End struct {
	List ListID
	Edge Edge
}
