package adjacency

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/cache"
	"github.com/settdb/sett/storage/internal/kv"
)

// Adjacency is one version of all the edges at a node. Its value is rewritten whenever any of its
// blocks is, so that value's version is the version of the whole, and any snapshot that sees this version
// may read the directories and blocks in for all the others.
type Adjacency struct {
	cache.Entry
	Lists []List // by type, then direction; none is empty
	// Merged says that it holds deltas of the backlog, so that its blocks are not all those on disk.
	Merged bool
}

// Empty is the adjacency of a node that a transaction has created.
var Empty = newAdjacency(nil)

// List is the edges of one type and direction at a node.
type List struct {
	Type   graph.Token
	Dir    graph.Direction
	Inline Run        // empty if the edges are in blocks
	blocks *blockList // nil if the edges are inline
}

// ListID names a list.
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

// Matches reports whether the list is of a direction, which may be both, and of a type (NoToken: any).
func (l *List) Matches(dir graph.Direction, relType graph.Token) bool {
	return l.Dir&dir != 0 && (l.Type == relType || relType == graph.NoToken)
}

// IsInline reports whether Inline holds all the edges.
func (l *List) IsInline() bool { return l.blocks == nil }

// Count returns the number of edges, without reading them.
func (l *List) Count() int {
	if l.blocks != nil {
		return l.blocks.count
	}
	return l.Inline.Len()
}

func (l *List) id(node graph.ID) ListID { return ListID{node, l.Type, l.Dir} }

// AppendEdges adds all the edges of a node's list to buf.
func (l *List) AppendEdges(buf []graph.Segment, disk kv.Snapshot, node graph.ID) ([]graph.Segment, error) {
	if l.blocks == nil {
		return l.Inline.AppendSegment(buf, l.Type, l.Dir), nil
	}
	blocks, err := l.blocks.load(disk, l.id(node))
	if err != nil {
		return buf, err
	}
	for _, b := range blocks {
		edges := b.edges.Load()
		if edges == nil {
			if edges, err = b.load(disk, l.id(node)); err != nil {
				return buf, err
			}
		}
		buf = edges.AppendSegment(buf, l.Type, l.Dir)
	}
	return buf, nil
}

// AppendEdgesTo adds the edges of a node's list that lead to peer. It reads only the blocks that may hold one.
func (l *List) AppendEdgesTo(buf []graph.Segment, disk kv.Snapshot, node, peer graph.ID) ([]graph.Segment, error) {
	if l.blocks == nil {
		return l.Inline.To(peer).AppendSegment(buf, l.Type, l.Dir), nil
	}
	blocks, err := l.blocks.load(disk, l.id(node))
	if err != nil {
		return buf, err
	}
	for i := blockOf(blocks, Edge{Peer: peer}); i < len(blocks) && blocks[i].first.Peer <= peer; i++ {
		edges, err := blocks[i].load(disk, l.id(node))
		if err != nil {
			return buf, err
		}
		buf = edges.To(peer).AppendSegment(buf, l.Type, l.Dir)
	}
	return buf, nil
}
