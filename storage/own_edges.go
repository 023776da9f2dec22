package storage

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
)

// ownAdjacency is what a transaction has changed in the edges of one node. It is built from the
// journal when edges are next read, so a transaction that only writes them pays nothing.
type ownAdjacency struct {
	lists []ownList
}

type ownList struct {
	relType graph.Token
	dir     graph.Direction

	// runs holds the edges that the transaction created. Each run is over twice as long as the next,
	// apart from edges appended since, so there are few, and an edge is merged a logarithmic number
	// of times. added of the edges are alive, and dead more have been deleted again.
	runs        []run
	added, dead int

	// removed counts the stored edges that the transaction deleted. kept is the stored edges without
	// the first keptFor of those, so that each listing filters only what the last one left.
	removed, keptFor int
	kept             []graph.Segment
}

func (l *ownList) matches(dir graph.Direction, relType graph.Token) bool {
	return l.dir&dir != 0 && (l.relType == relType || relType == graph.NoToken)
}

func (o *ownAdjacency) find(relType graph.Token, dir graph.Direction) *ownList {
	for i := range o.lists {
		if l := &o.lists[i]; l.relType == relType && l.dir == dir {
			return l
		}
	}
	return nil
}

// indexOwnEdges brings writeSet.edges up to date with the journal.
func (tx *Tx) indexOwnEdges() error {
	w := tx.writes
	if !w.edgesStale {
		return nil
	}
	if w.edges == nil {
		w.edges = map[graph.ID]*ownAdjacency{}
	}
	var bytes int64
	for c := range tx.ChangesSince(w.edgesMark) {
		if c.Entity != graph.Relationship || c.Before.Exists() == c.After.Exists() {
			continue
		}
		rel, created := c.After.rec.rel(), !w.find(graph.Relationship, c.ID).stored.exists
		bytes += w.noteEdge(listID{rel.Start, rel.Type, graph.Outgoing}, edge{rel.End, c.ID}, created, c.After.Exists())
		bytes += w.noteEdge(listID{rel.End, rel.Type, graph.Incoming}, edge{rel.Start, c.ID}, created, c.After.Exists())
	}
	w.edgesMark, w.edgesStale = tx.Mark(), false
	return tx.charge(bytes)
}

// noteEdge records that an edge has come or gone, and returns the bytes that this took.
func (w *writeSet) noteEdge(id listID, e edge, created, exists bool) (bytes int64) {
	const nodeBytes, listBytes = 64, 144
	o := w.edges[id.node]
	if o == nil {
		o, bytes = new(ownAdjacency), nodeBytes
		w.edges[id.node] = o
	}
	l := o.find(id.relType, id.dir)
	if l == nil {
		o.lists = append(o.lists, ownList{relType: id.relType, dir: id.dir})
		l, bytes = &o.lists[len(o.lists)-1], bytes+listBytes
	}
	switch {
	case exists:
		l.add(e)
		bytes += 2 * edgeBytes
	case created:
		l.added, l.dead = l.added-1, l.dead+1
	default:
		l.removed++
	}
	return bytes
}

func (l *ownList) add(e edge) {
	l.added++
	if n := len(l.runs); n > 0 && l.runs[n-1].at(l.runs[n-1].len()-1).compare(e) < 0 {
		l.runs[n-1].push(e) // beyond what any caller holds
	} else {
		r := newRun(1)
		r.push(e)
		l.runs = append(l.runs, r)
	}
	for n := len(l.runs); n > 1 && l.runs[n-2].len() <= 2*l.runs[n-1].len(); n-- {
		l.runs = append(l.runs[:n-2], mergeRuns(l.runs[n-2], l.runs[n-1]))
	}
}

// purge drops the dead edges from runs.
func (l *ownList) purge(w *writeSet) {
	for i, r := range l.runs {
		l.runs[i] = r.without(w.deletedRel)
	}
	l.runs, l.dead = slices.DeleteFunc(l.runs, func(r run) bool { return r.len() == 0 }), 0
}

func (w *writeSet) deletedRel(id graph.ID) bool {
	p := w.find(graph.Relationship, id)
	return p != nil && !p.now.exists
}

// withoutDeleted filters segments in place. The ids that they point at are left alone.
func (w *writeSet) withoutDeleted(segments []graph.Segment) []graph.Segment {
	kept := segments[:0]
	for _, s := range segments {
		kept = run{s.Peers, s.Rels}.without(w.deletedRel).appendSegment(kept, s.Type, s.Direction)
	}
	return kept
}

func (o *ownAdjacency) appendEdges(tx *Tx, buf []graph.Segment, stored *adjacency, node graph.ID, dir graph.Direction, relType graph.Token) (_ []graph.Segment, err error) {
	for i := range stored.lists {
		l := &stored.lists[i]
		if !l.matches(dir, relType) {
			continue
		}
		switch own := o.find(l.relType, l.dir); {
		case own == nil || own.removed == 0:
			buf, err = tx.appendList(buf, node, l)
		case own.removed < l.count():
			if own.keptFor == 0 {
				own.kept, err = tx.appendList(nil, node, l)
			}
			if own.keptFor != own.removed && err == nil {
				own.kept, own.keptFor = tx.writes.withoutDeleted(own.kept), own.removed
			}
			buf = append(buf, own.kept...)
		}
		if err != nil {
			return buf, err
		}
	}
	for i := range o.lists {
		if l := &o.lists[i]; l.matches(dir, relType) {
			if l.dead > 0 {
				l.purge(tx.writes)
			}
			for _, r := range l.runs {
				buf = r.appendSegment(buf, l.relType, l.dir)
			}
		}
	}
	return buf, nil
}

// correctEdgesTo turns buf[start:], the stored edges to peer, into those that the transaction sees.
func (o *ownAdjacency) correctEdgesTo(w *writeSet, buf []graph.Segment, start int, peer graph.ID, dir graph.Direction, relType graph.Token) []graph.Segment {
	deletions := false
	for i := range o.lists {
		if l := &o.lists[i]; l.matches(dir, relType) {
			if l.dead > l.added {
				l.purge(w)
			}
			deletions = deletions || l.dead > 0 || l.removed > 0
			for _, r := range l.runs {
				buf = r.to(peer).appendSegment(buf, l.relType, l.dir)
			}
		}
	}
	if deletions {
		buf = buf[:start+len(w.withoutDeleted(buf[start:]))]
	}
	return buf
}
