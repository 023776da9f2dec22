package format1

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/damage"
	"github.com/settdb/sett/storage/internal/kv"
)

// Adjacency is all the edges that a node's own keys hold.
type Adjacency struct {
	Lists []List // by type, then direction; none is empty
}

// List is the edges of one type and direction at a node.
type List struct {
	Type   graph.Token
	Dir    graph.Direction
	Inline adjacency.Run // empty if the edges are in blocks
	blocks *blockList    // nil if the edges are inline
}

type listID adjacency.ListID

// Count returns the number of edges, without reading them.
func (l *List) Count() int {
	if l.blocks != nil {
		return l.blocks.count
	}
	return l.Inline.Len()
}

func (l *List) id(node graph.ID) listID { return listID{Node: node, Type: l.Type, Dir: l.Dir} }

// eachRun visits the edges of a node's list in order. It fails unless they ascend, and are as many as the list says.
func (l *List) eachRun(disk kv.Snapshot, node graph.ID, visit func(adjacency.Run) error) (err error) {
	blocks := []*block{{edges: l.Inline}}
	if l.blocks != nil {
		if blocks, err = l.blocks.load(disk, l.id(node)); err != nil {
			return err
		}
	}
	var last adjacency.Edge
	count := 0
	for _, b := range blocks {
		edges, err := b.load(disk, l.id(node))
		if err != nil {
			return err
		}
		for i := range edges.Len() {
			if count > 0 && last.Compare(edges.At(i)) >= 0 {
				return damage.Errorf("a list of edges of node %d is out of order", node)
			}
			last = edges.At(i)
			count++
		}
		if err := visit(edges); err != nil {
			return err
		}
	}
	if count != l.Count() {
		return damage.Errorf("a list of edges of node %d has %d edges and says %d", node, count, l.Count())
	}
	return nil
}
