package storage

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/cache"
	"github.com/settdb/sett/storage/internal/conflict"
	"github.com/settdb/sett/storage/internal/pending"
)

// Edges appends to buf the relationships of a type (NoToken: any) at a node. With Both, a
// relationship from the node to itself appears twice, once in each direction.
func (tx *Reader) Edges(buf []graph.Segment, node graph.ID, dir graph.Direction, relType graph.Token) (_ []graph.Segment, err error) {
	cached := tx.view.Cache.Table(cache.Adjacency).Get(uint64(node))
	stored := cache.As[adjacency.Adjacency](tx.warm(cached))
	if stored == nil {
		var own *pending.Edges
		if stored, own, err = tx.readAdjacency(node, dir, relType); err != nil {
			return buf, err
		}
		if own != nil {
			return tx.writes.AppendEdges(buf, own, stored, tx.view.Disk(), node, dir, relType)
		}
	}
	for i := range stored.Lists {
		l := &stored.Lists[i]
		if !l.Matches(dir, relType) {
			continue
		}
		if l.IsInline() {
			buf = append(buf, graph.Segment{Type: l.Type, Direction: l.Dir, Peers: l.Inline.Peers, Rels: l.Inline.Rels})
		} else if buf, err = l.AppendEdges(buf, tx.view.Disk(), node); err != nil {
			return buf, err
		}
	}
	return buf, nil
}

// EdgesBetween is Edges cut down to one peer. A writer conflicts only with changes between the two.
func (tx *Reader) EdgesBetween(buf []graph.Segment, node, peer graph.ID, dir graph.Direction, relType graph.Token) (_ []graph.Segment, err error) {
	var own *pending.Edges
	cached := tx.view.Cache.Table(cache.Adjacency).Get(uint64(node))
	stored := cache.As[adjacency.Adjacency](tx.warm(cached))
	if stored == nil {
		if err := tx.reads.EdgesBetween(node, peer, conflict.Edges(dir, relType)); err != nil {
			return buf, err
		}
		if stored, own, err = tx.adjacency(node); err != nil {
			return buf, err
		}
	}
	start := len(buf)
	for i := range stored.Lists {
		if l := &stored.Lists[i]; l.Matches(dir, relType) {
			if buf, err = l.AppendEdgesTo(buf, tx.view.Disk(), node, peer); err != nil {
				return buf, err
			}
		}
	}
	if own != nil {
		buf = tx.writes.CorrectEdgesTo(buf, start, own, peer, dir, relType)
	}
	return buf, nil
}

// Degree returns how many edges Edges would list, without reading them.
func (tx *Reader) Degree(node graph.ID, dir graph.Direction, relType graph.Token) (n int64, err error) {
	err = tx.eachDegree(node, dir, relType, func(_ graph.Token, _ graph.Direction, count int64) { n += count })
	return n, err
}

// CountEdges implements graph.Reader.
func (tx *Reader) CountEdges(nodes []graph.ID, dir graph.Direction, relType graph.Token) (n int64, err error) {
	for _, node := range nodes {
		cached := tx.view.Cache.Table(cache.Adjacency).Get(uint64(node))
		stored := cache.As[adjacency.Adjacency](tx.warm(cached))
		if stored == nil {
			degree, err := tx.Degree(node, dir, relType)
			if err != nil {
				return 0, err
			}
			n += degree
			continue
		}
		for i := range stored.Lists {
			if l := &stored.Lists[i]; l.Matches(dir, relType) {
				n += int64(l.Count())
			}
		}
	}
	return n, nil
}

// PrefetchEdges implements graph.Reader.
func (tx *Reader) PrefetchEdges(nodes []graph.ID, dir graph.Direction, relType graph.Token, peers bool) uint64 {
	return tx.view.PrefetchEdges(nodes, dir, relType, peers)
}

// eachDegree visits numbers of edges that add up, for each type and direction, to those at a node.
func (tx *Reader) eachDegree(node graph.ID, dir graph.Direction, relType graph.Token, visit func(graph.Token, graph.Direction, int64)) (err error) {
	var own *pending.Edges
	cached := tx.view.Cache.Table(cache.Adjacency).Get(uint64(node))
	stored := cache.As[adjacency.Adjacency](tx.warm(cached))
	if stored == nil {
		if stored, own, err = tx.readAdjacency(node, dir, relType); err != nil {
			return err
		}
	}
	for i := range stored.Lists {
		if l := &stored.Lists[i]; l.Matches(dir, relType) {
			visit(l.Type, l.Dir, int64(l.Count()))
		}
	}
	if own != nil {
		own.EachDegreeDelta(dir, relType, visit)
	}
	return nil
}

// readAdjacency is adjacency, noted as a read of the edges of a direction and type.
func (tx *Reader) readAdjacency(node graph.ID, dir graph.Direction, relType graph.Token) (*adjacency.Adjacency, *pending.Edges, error) {
	if err := tx.reads.Edges(node, conflict.Edges(dir, relType)); err != nil {
		return nil, nil, err
	}
	return tx.adjacency(node)
}

// adjacency returns a node's edges in the snapshot, and the transaction's changes to them or nil.
func (tx *Reader) adjacency(node graph.ID) (stored *adjacency.Adjacency, own *pending.Edges, err error) {
	if tx.ended {
		return nil, nil, errEnded
	}
	if tx.writes != nil && tx.writes.ChangesGraph() {
		if own, err = tx.writes.Edges(node); err != nil {
			return nil, nil, err
		}
		if p := tx.writes.Find(graph.Node, node); p != nil && !p.Stored.Exists {
			return adjacency.Empty, own, nil
		}
	}
	stored, err = tx.view.Adjacency(node)
	return stored, own, err
}
