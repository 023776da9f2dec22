package pending

import (
	"cmp"
	"maps"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/snapshot"
)

// AppendEdges adds to buf the edges of a direction and type at a node, as the transaction sees them: those that are
// stored, with its own changes. stored is nil for a node that the transaction has created.
func (w *Writes) AppendEdges(buf []graph.Segment, own *Edges, stored *snapshot.View, node graph.ID, dir graph.Direction, relType graph.Token) (_ []graph.Segment, err error) {
	switch {
	case stored == nil:
	case slices.ContainsFunc(own.lists, func(l edgeList) bool { return l.removed > 0 && l.matches(dir, relType) }):
		buf, err = w.appendStoredLists(buf, own, stored, node, dir, relType)
	default:
		buf, err = stored.Edges(buf, node, snapshot.AnyPeer, dir, relType)
	}
	if err != nil {
		return buf, err
	}
	for i := range own.lists {
		l := &own.lists[i]
		if !l.matches(dir, relType) {
			continue
		}
		if l.dead > 0 {
			l.purge(w)
		}
		for _, r := range l.runs {
			buf = r.AppendSegment(buf, l.relType, l.dir)
		}
	}
	return buf, nil
}

// appendStoredLists adds the stored edges that the transaction has not deleted, a list at a time.
func (w *Writes) appendStoredLists(buf []graph.Segment, own *Edges, stored *snapshot.View, node graph.ID, dir graph.Direction, relType graph.Token) ([]graph.Segment, error) {
	degrees := map[adjacency.ListID]int64{}
	err := stored.EachDegree(node, dir, relType, func(relType graph.Token, dir graph.Direction, n int64) {
		degrees[adjacency.ListID{Node: node, Type: relType, Dir: dir}] += n
	})
	if err != nil {
		return buf, err
	}
	byList := func(a, b adjacency.ListID) int { return cmp.Or(cmp.Compare(a.Type, b.Type), cmp.Compare(a.Dir, b.Dir)) }
	for _, list := range slices.SortedFunc(maps.Keys(degrees), byList) {
		switch changes := own.find(list.Type, list.Dir); {
		case changes == nil || changes.removed == 0:
			buf, err = stored.Edges(buf, node, snapshot.AnyPeer, list.Dir, list.Type)
		case int64(changes.removed) < degrees[list]:
			buf, err = w.appendKept(buf, changes, stored, list)
		}
		if err != nil {
			return buf, err
		}
	}
	return buf, nil
}

// appendKept adds the edges of a stored list that the transaction has not deleted.
func (w *Writes) appendKept(buf []graph.Segment, changes *edgeList, stored *snapshot.View, list adjacency.ListID) (_ []graph.Segment, err error) {
	if changes.keptFor == 0 {
		if changes.kept, err = stored.Edges(nil, list.Node, snapshot.AnyPeer, list.Dir, list.Type); err != nil {
			return buf, err
		}
	}
	if changes.keptFor != changes.removed {
		changes.kept = w.withoutDeleted(changes.kept)
		changes.keptFor = changes.removed
	}
	return append(buf, changes.kept...), nil
}

// CorrectEdgesTo turns buf[start:], the stored edges of a node to peer, into those that the transaction sees.
func (w *Writes) CorrectEdgesTo(buf []graph.Segment, start int, own *Edges, peer graph.ID, dir graph.Direction, relType graph.Token) []graph.Segment {
	deletions := false
	for i := range own.lists {
		l := &own.lists[i]
		if !l.matches(dir, relType) {
			continue
		}
		if l.dead > l.added {
			l.purge(w)
		}
		deletions = deletions || l.dead > 0 || l.removed > 0
		for _, r := range l.runs {
			buf = r.To(peer).AppendSegment(buf, l.relType, l.dir)
		}
	}
	if deletions {
		buf = buf[:start+len(w.withoutDeleted(buf[start:]))]
	}
	return buf
}

// EachDegreeDelta visits by how much each list of a direction and type has grown.
func (o *Edges) EachDegreeDelta(dir graph.Direction, relType graph.Token, visit func(graph.Token, graph.Direction, int64)) {
	for i := range o.lists {
		if l := &o.lists[i]; l.matches(dir, relType) {
			visit(l.relType, l.dir, int64(l.added-l.removed))
		}
	}
}

// withoutDeleted filters segments in place. The ids that they point at are left alone.
func (w *Writes) withoutDeleted(segments []graph.Segment) []graph.Segment {
	kept := segments[:0]
	for _, s := range segments {
		edges := adjacency.Run{Peers: s.Peers, Rels: s.Rels}
		kept = edges.Without(w.deletedRel).AppendSegment(kept, s.Type, s.Direction)
	}
	return kept
}
