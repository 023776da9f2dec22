package storage

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/conflict"
	"github.com/settdb/sett/storage/internal/pending"
	"github.com/settdb/sett/storage/internal/snapshot"
)

// Edges appends to buf the relationships of a type (NoToken: any) at a node. With Both, a
// relationship from the node to itself appears twice, once in each direction.
func (tx *Reader) Edges(buf []graph.Segment, node graph.ID, dir graph.Direction, relType graph.Token) ([]graph.Segment, error) {
	if tx.direct {
		return tx.view.Edges(buf, node, snapshot.AnyPeer, dir, relType)
	}
	if err := tx.reads.Edges(node, conflict.Edges(dir, relType)); err != nil {
		return buf, err
	}
	switch stored, own, err := tx.edgesOf(node); {
	case err != nil:
		return buf, err
	case own != nil:
		return tx.writes.AppendEdges(buf, own, stored, node, dir, relType)
	case stored != nil:
		return stored.Edges(buf, node, snapshot.AnyPeer, dir, relType)
	default:
		return buf, nil
	}
}

// EdgesBetween is Edges cut down to one peer. A writer conflicts only with changes between the two.
func (tx *Reader) EdgesBetween(buf []graph.Segment, node, peer graph.ID, dir graph.Direction, relType graph.Token) ([]graph.Segment, error) {
	if peer == snapshot.AnyPeer {
		return buf, nil // no node has that id
	}
	if tx.direct {
		return tx.view.Edges(buf, node, peer, dir, relType)
	}
	if err := tx.reads.EdgesBetween(node, peer, conflict.Edges(dir, relType)); err != nil {
		return buf, err
	}
	start := len(buf)
	stored, own, err := tx.edgesOf(node)
	if err == nil && stored != nil {
		buf, err = stored.Edges(buf, node, peer, dir, relType)
	}
	if err == nil && own != nil {
		buf = tx.writes.CorrectEdgesTo(buf, start, own, peer, dir, relType)
	}
	return buf, err
}

// Degree returns how many edges Edges would list, without reading them.
func (tx *Reader) Degree(node graph.ID, dir graph.Direction, relType graph.Token) (n int64, err error) {
	err = tx.eachDegree(node, dir, relType, func(_ graph.Token, _ graph.Direction, count int64) { n += count })
	return n, err
}

// CountEdges implements graph.Reader.
func (tx *Reader) CountEdges(nodes []graph.ID, dir graph.Direction, relType graph.Token) (n int64, err error) {
	if tx.direct {
		return tx.view.CountEdges(nodes, dir, relType)
	}
	for _, node := range nodes {
		degree, err := tx.Degree(node, dir, relType)
		if err != nil {
			return 0, err
		}
		n += degree
	}
	return n, nil
}

// PrefetchEdges implements graph.Reader. Columns are small enough that the peers need no help.
func (tx *Reader) PrefetchEdges(nodes []graph.ID, dir graph.Direction, relType graph.Token, _ bool) uint64 {
	return tx.view.PrefetchEdges(nodes, dir, relType)
}

// eachDegree visits numbers of edges that add up, for each type and direction, to those at a node.
func (tx *Reader) eachDegree(node graph.ID, dir graph.Direction, relType graph.Token, visit func(graph.Token, graph.Direction, int64)) error {
	if err := tx.reads.Edges(node, conflict.Edges(dir, relType)); err != nil {
		return err
	}
	stored, own, err := tx.edgesOf(node)
	if err == nil && stored != nil {
		err = stored.EachDegree(node, dir, relType, visit)
	}
	if err == nil && own != nil {
		own.EachDegreeDelta(dir, relType, visit)
	}
	return err
}

// edgesOf returns the view that has a node's stored edges, or nil if the transaction has created the node, and the
// transaction's changes to them, or nil.
func (tx *Reader) edgesOf(node graph.ID) (stored *snapshot.View, own *pending.Edges, err error) {
	if tx.ended {
		return nil, nil, errEnded
	}
	if tx.writes != nil && tx.writes.ChangesGraph() {
		if own, err = tx.writes.Edges(node); err != nil {
			return nil, nil, err
		}
		if p := tx.writes.Find(graph.Node, node); p != nil && !p.Stored.Exists {
			return nil, own, nil
		}
	}
	return &tx.view, own, nil
}
