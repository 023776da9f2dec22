package storage

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/value"
)

// The methods here are the hot path of every query. Each starts with table.get and warm, which inline: for
// a read-only transaction and cached data that is a few loads, with no call, lock or store.

// warm returns e if it alone can answer, and nil otherwise.
func (tx *Tx) warm(e *entry) *entry {
	if e != nil && e.from <= tx.directAt && e.used.Load() {
		return e
	}
	return nil
}

// record returns an entity as the transaction sees it, and notes which aspects of it were read.
func (tx *Tx) record(e graph.Entity, id graph.ID, read aspects) (*record, error) {
	if tx.ended {
		return nil, errEnded
	}
	if tx.writes != nil {
		if p := tx.writes.find(e, id); p != nil {
			return p.now, nil
		}
	}
	if tx.reads != nil {
		if err := tx.reads.records[e].note(tx, id, read); err != nil {
			return nil, err
		}
	}
	return tx.storedRecord(e, id)
}

// liveRecord is record for an entity that must exist.
func (tx *Tx) liveRecord(e graph.Entity, id graph.ID, read aspects) (*record, error) {
	r, err := tx.record(e, id, read)
	if err == nil && !r.exists {
		return nil, notFound(e, id)
	}
	return r, err
}

// Exists reports whether the entity is in the graph.
func (tx *Tx) Exists(e graph.Entity, id graph.ID) (bool, error) {
	if r := as[record](tx.warm(tx.cache.tables[recordTable+tableID(e)].get(uint64(id)))); r != nil {
		return r.exists, nil
	}
	r, err := tx.record(e, id, shape)
	return err == nil && r.exists, err
}

// Labels returns a node's labels in ascending order of token.
func (tx *Tx) Labels(node graph.ID) ([]graph.Token, error) {
	if r := as[record](tx.warm(tx.cache.tables[recordTable].get(uint64(node)))); r != nil && r.exists {
		return r.labels, nil
	}
	r, err := tx.liveRecord(graph.Node, node, shape)
	if err != nil {
		return nil, err
	}
	return r.labels, nil
}

// HasLabel reports whether the node exists and has the label.
func (tx *Tx) HasLabel(node graph.ID, label graph.Token) (bool, error) {
	if r := as[record](tx.warm(tx.cache.tables[recordTable].get(uint64(node)))); r != nil {
		return r.has(label), nil
	}
	r, err := tx.record(graph.Node, node, shape)
	return err == nil && r.has(label), err
}

// Rel describes a relationship, even one that this transaction has deleted.
func (tx *Tx) Rel(rel graph.ID) (graph.Rel, error) {
	r, err := tx.record(graph.Relationship, rel, shape)
	switch {
	case err != nil:
		return graph.Rel{}, err
	case len(r.labels) == 0:
		return graph.Rel{}, notFound(graph.Relationship, rel)
	default:
		return r.rel(), nil
	}
}

// Property returns one property, or null if it is absent or key is NoToken.
func (tx *Tx) Property(e graph.Entity, id graph.ID, key graph.Token) (value.Value, error) {
	r := as[record](tx.warm(tx.cache.tables[recordTable+tableID(e)].get(uint64(id))))
	if r == nil || !r.exists {
		var err error
		if r, err = tx.liveRecord(e, id, propertyAspect(key)); err != nil {
			return value.Value{}, err
		}
	}
	i := searchProperties(r.props, key)
	if i >= len(r.props) || r.props[i].Key != key {
		return value.Value{}, nil
	}
	if v := r.props[i].Value; !v.IsNull() {
		return v, nil
	}
	return tx.large(e, id, r.from, key)
}

// Properties returns all properties in ascending order of token.
func (tx *Tx) Properties(e graph.Entity, id graph.ID) ([]graph.Property, error) {
	r, err := tx.liveRecord(e, id, everything&^shape)
	if err != nil {
		return nil, err
	}
	return tx.properties(e, id, r)
}

// Edges appends to buf the relationships of a type (NoToken: any) at a node. With Both, a
// relationship from the node to itself appears twice, once in each direction.
func (tx *Tx) Edges(buf []graph.Segment, node graph.ID, dir graph.Direction, relType graph.Token) (_ []graph.Segment, err error) {
	a := as[adjacency](tx.warm(tx.cache.tables[adjacencyTable].get(uint64(node))))
	if a == nil {
		var own *ownAdjacency
		if a, own, err = tx.readAdjacency(node, dir, relType); err != nil {
			return buf, err
		}
		if own != nil {
			return own.appendEdges(tx, buf, a, node, dir, relType)
		}
	}
	for i := range a.lists {
		if l := &a.lists[i]; !l.matches(dir, relType) {
			continue
		} else if l.blocks == nil {
			buf = append(buf, graph.Segment{Type: l.relType, Direction: l.dir, Peers: l.inline.peers, Rels: l.inline.rels})
		} else if buf, err = tx.appendList(buf, node, l); err != nil {
			return buf, err
		}
	}
	return buf, nil
}

// EdgesBetween is Edges cut down to one peer. A writer conflicts only with changes between the two.
func (tx *Tx) EdgesBetween(buf []graph.Segment, node, peer graph.ID, dir graph.Direction, relType graph.Token) (_ []graph.Segment, err error) {
	var own *ownAdjacency
	a := as[adjacency](tx.warm(tx.cache.tables[adjacencyTable].get(uint64(node))))
	if a == nil {
		if err := tx.reads.pair(node, peer, edgeAspects(dir, relType)); err != nil {
			return buf, err
		}
		if a, own, err = tx.adjacency(node); err != nil {
			return buf, err
		}
	}
	start := len(buf)
	for i := range a.lists {
		if l := &a.lists[i]; l.matches(dir, relType) {
			if buf, err = tx.appendListTo(buf, node, peer, l); err != nil {
				return buf, err
			}
		}
	}
	if own != nil {
		buf = own.correctEdgesTo(tx.writes, buf, start, peer, dir, relType)
	}
	return buf, nil
}

// Degree returns how many edges Edges would list, without reading them.
func (tx *Tx) Degree(node graph.ID, dir graph.Direction, relType graph.Token) (n int64, err error) {
	err = tx.eachDegree(node, dir, relType, func(_ graph.Token, _ graph.Direction, count int64) { n += count })
	return n, err
}

// CountEdges implements graph.Reader.
func (tx *Tx) CountEdges(nodes []graph.ID, dir graph.Direction, relType graph.Token) (n int64, err error) {
	for _, node := range nodes {
		a := as[adjacency](tx.warm(tx.cache.tables[adjacencyTable].get(uint64(node))))
		if a == nil {
			degree, err := tx.Degree(node, dir, relType)
			if n += degree; err != nil {
				return 0, err
			}
			continue
		}
		for i := range a.lists {
			if l := &a.lists[i]; l.matches(dir, relType) {
				n += int64(l.count())
			}
		}
	}
	return n, nil
}

// eachDegree visits numbers of edges that add up, for each type and direction, to those at a node.
func (tx *Tx) eachDegree(node graph.ID, dir graph.Direction, relType graph.Token, visit func(graph.Token, graph.Direction, int64)) (err error) {
	var own *ownAdjacency
	a := as[adjacency](tx.warm(tx.cache.tables[adjacencyTable].get(uint64(node))))
	if a == nil {
		if a, own, err = tx.readAdjacency(node, dir, relType); err != nil {
			return err
		}
	}
	for i := range a.lists {
		if l := &a.lists[i]; l.matches(dir, relType) {
			visit(l.relType, l.dir, int64(l.count()))
		}
	}
	for i := 0; own != nil && i < len(own.lists); i++ {
		if l := &own.lists[i]; l.matches(dir, relType) {
			visit(l.relType, l.dir, int64(l.added-l.removed))
		}
	}
	return nil
}

func (tx *Tx) readAdjacency(node graph.ID, dir graph.Direction, relType graph.Token) (*adjacency, *ownAdjacency, error) {
	if tx.reads != nil {
		if err := tx.reads.lists.note(tx, node, edgeAspects(dir, relType)); err != nil {
			return nil, nil, err
		}
	}
	return tx.adjacency(node)
}

var noEdges = newAdjacency(nil)

// adjacency returns a node's edges in the snapshot, and the transaction's changes to them or nil.
func (tx *Tx) adjacency(node graph.ID) (stored *adjacency, own *ownAdjacency, err error) {
	if tx.ended {
		return nil, nil, errEnded
	}
	if w := tx.writes; w != nil && len(w.journal) > 0 {
		if err := tx.indexOwnEdges(); err != nil {
			return nil, nil, err
		}
		own = w.edges[node]
		if p := w.find(graph.Node, node); p != nil && !p.stored.exists {
			return noEdges, own, nil
		}
	}
	stored, err = tx.storedAdjacency(node)
	return stored, own, err
}
