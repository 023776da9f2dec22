package exec

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/value"
)

// walker is the state of a VarExpand: a depth-first walk with a stack of its own, since a trail can be very long.
type walker struct {
	segmentPusher
	reservation
	hop      *hop
	op       *plan.VarExpand
	where    test
	needList bool

	used     trail // the relationships to differ from, then those of the walk
	excluded int
	levels   []level
	depth    int
}

// level is the relationships of one node of the walk that are yet to be tried.
type level struct {
	segments   []graph.Segment
	segment, i int
}

func (l *level) next() (peer, rel graph.ID, ok bool) {
	for ; l.segment < len(l.segments); l.segment, l.i = l.segment+1, 0 {
		if s := &l.segments[l.segment]; l.i < len(s.Rels) {
			l.i++
			return s.Peers[l.i-1], s.Rels[l.i-1], true
		}
	}
	return 0, 0, false
}

func (c *compiler) varExpand(op *plan.VarExpand) stage {
	needList, columns := c.used[op.List], batch{}
	if !op.Into {
		columns.nodeVar = c.needed(op.To)
	}
	h, where := c.hop(op.Hop), c.test(op.Where)
	return func(r *run, out sink) sink {
		w := &walker{segmentPusher: segmentPusher{r: r, out: out, batch: columns}, hop: h, op: op, where: where, needList: needList}
		return r.eachRow(w.walk)
	}
}

func (w *walker) walk() error {
	r := w.r
	defer w.release(r)
	w.used.cut(0)
	w.used.push(r.relsIn(nil, w.op.Differs)...)
	w.excluded, w.depth = len(w.used.rels), 0
	err := w.arrive(r.frame[w.op.From].ID())
	for err == nil && w.depth > 0 {
		w.used.cut(w.excluded + w.depth - 1)
		peer, rel, ok := w.levels[w.depth-1].next()
		if !ok {
			w.depth--
			continue
		}
		if err = r.tick(1); err != nil || w.used.has(rel) {
			continue
		}
		r.frame[w.op.Each] = value.RelationshipRef(rel)
		if ok, err = w.where(r); ok {
			w.used.push(rel)
			err = w.arrive(peer)
		}
	}
	return err
}

// arrive gives the row for the walk that has reached node, if it has one, and opens the next level.
func (w *walker) arrive(node graph.ID) (err error) {
	const levelBytes = 256
	r := w.r
	op := w.op
	length := int64(w.depth)
	target := w.hop.target(w.r)
	if length >= op.Bounds.Min && length <= op.Bounds.Max && (target == anyPeer || target == node) {
		r.frame[op.To] = value.NodeRef(node)
		if w.needList {
			r.frame[op.List], r.work = relList(w.used.rels[w.excluded:], op.Reversed), r.work-w.depth
		}
		if err := w.out(oneRow); err != nil {
			return err
		}
	}
	if length >= op.Bounds.Max || op.Bounds.Min > op.Bounds.Max {
		return nil
	}
	if w.depth == len(w.levels) {
		w.levels = append(w.levels, level{})
		if w.depth > shortTrail() {
			if err := w.grow(r, levelBytes); err != nil {
				return err
			}
		}
	}
	l, last := &w.levels[w.depth], length+1 == op.Bounds.Max
	if !last {
		target = anyPeer
	}
	if l.segments, err = w.hop.edges(r, l.segments, node, target, op.Direction); err != nil {
		return err
	}
	if last && op.Where == nil && !w.needList && len(w.used.rels) <= shortTrail() {
		return w.push(l.segments, w.used.rels) // the last hop is a plain expansion
	}
	l.segment = 0
	l.i = 0
	w.depth = w.depth + 1
	return nil
}
