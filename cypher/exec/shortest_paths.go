package exec

import (
	"slices"

	"github.com/settdb/sett/cypher/value"
)

// backtracker is what a selector needs to list paths from an end back to the origin.
type backtracker struct {
	stack  []backStep
	used   trail
	taken  []*repetition
	visits int
	queue  []*place
}

// backStep is a place on the way back, with the length that is left to go.
type backStep struct {
	*place
	next, left int
}

// taken returns the way by which the search went on from here.
func (b backStep) taken() way { return b.ways[b.next-1] }

// listPaths gives the paths of one length to e, until e has enough. It reports whether there may be longer ones.
func (s *selector) listPaths(e *end, length int) (longer bool, err error) {
	groups := inGroups(s.op.Selector)
	found := false
	careful := length > e.length+slack()
	s.stack = append(s.stack[:0], backStep{place: e.place, left: length})
	for len(s.stack) > 0 {
		top := &s.stack[len(s.stack)-1]
		s.used.cut(length - top.left)
		if top.next == len(top.ways) {
			s.stack = s.stack[:len(s.stack)-1]
			continue
		}
		w := top.ways[top.next]
		top.next++
		if err := s.r.tick(1); err != nil {
			return false, err
		}
		left := top.left - w.length()
		if left < w.from.length && (longer || !careful) {
			longer = longer || !s.isUsed(w)
			continue
		}
		if s.isUsed(w) {
			continue
		}
		if w.by != nil {
			s.used.push(w.by.rels...)
		}
		if careful && !s.reachesOrigin(w.from) {
			continue
		}
		if left < w.from.length {
			longer = true
			continue
		}
		if w.from == s.origin && left == 0 {
			given, err := s.give()
			found = found || given
			if given && !groups {
				e.given++
			}
			if err != nil || e.given == s.wanted {
				return false, err
			}
		}
		s.stack = append(s.stack, backStep{place: w.from, left: left})
	}
	if groups && found {
		e.given++
	}
	return longer, nil
}

func (s *selector) isUsed(w way) bool {
	return w.by != nil && slices.ContainsFunc(w.by.rels, s.used.has)
}

// reachesOrigin reports whether ways that use none of the path's relationships lead back from p.
func (s *selector) reachesOrigin(p *place) bool {
	s.visits++
	s.queue, p.visit = append(s.queue[:0], p), s.visits
	for i := 0; i < len(s.queue); i++ {
		if s.queue[i] == s.origin {
			return true
		}
		s.r.work -= len(s.queue[i].ways)
		for _, w := range s.queue[i].ways {
			if w.from.visit != s.visits && !s.isUsed(w) {
				s.queue, w.from.visit = append(s.queue, w.from), s.visits
			}
		}
	}
	return false
}

// give binds the path that the stack holds, and passes it on if it is verified.
func (s *selector) give() (bool, error) {
	s.taken = s.taken[:0]
	for _, at := range slices.Backward(s.stack) {
		if w := at.taken(); w.by != nil {
			s.taken = append(s.taken, w.by)
			continue
		}
		s.steppers[at.step-1].bind(s.r, s.taken)
		s.r.frame[s.op.Junctions[at.step].Var], s.taken = value.NodeRef(at.node), s.taken[:0]
	}
	if s.verify != nil {
		if ok, err := s.verify.exists(); !ok {
			return false, err
		}
	}
	return true, s.out(oneRow)
}
