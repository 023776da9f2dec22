package exec

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/syntax"
)

// sharedSearches keeps the side of a bidirectional search whose end comes again in later rows. So the distances from one
// node to many cost one search of the graph, and a pair that is not connected costs nothing once that has ended.
type sharedSearches struct {
	// recent holds, for either end, the nodes that were there last, with the latest first.
	recent [2][]*recentEnd
	epoch  uint64
	// refused says that the query's memory did not suffice for a shared side.
	refused    bool
	remembered bool // in run.memos
}

type recentEnd struct {
	node graph.ID
	rows int
	side side // its reached is nil until it is shared
}

// mayShare reports whether the search from a node is the same in every row.
func (c *compiler) mayShare(d *plan.Direct) bool {
	differs := func(v plan.Var) bool { return v != d.Rel && v != d.Node }
	return !slices.ContainsFunc(syntax.FreeVars(d.RelWhere, d.NodeWhere), differs) && !c.IsVolatile(d.RelWhere) && !c.IsVolatile(d.NodeWhere)
}

// choose notes the ends of a row. It returns the one that has come more often, with its side, or nil if both are new.
func (s *sharedSearches) choose(r *run, ends [2]graph.ID) (end int, shared *side) {
	if !s.remembered {
		s.remembered = true
		r.memos = append(r.memos, s)
	}
	if s.epoch != r.epoch {
		s.clear(r)
		s.epoch = r.epoch
	}
	if s.refused {
		return 0, nil
	}
	seen := [2]*recentEnd{s.note(r, 0, ends[0]), s.note(r, 1, ends[1])}
	if seen[1].rows > seen[0].rows {
		end = 1
	}
	if seen[end].rows == 1 {
		return 0, nil
	}
	s.trim(r, seen[end])
	return end, &seen[end].side
}

// note moves node to the front of the recent ones at an end.
func (s *sharedSearches) note(r *run, end int, node graph.ID) *recentEnd {
	recent := s.recent[end]
	at := slices.IndexFunc(recent, func(e *recentEnd) bool { return e.node == node })
	if at < 0 {
		if len(recent) < recentEnds() {
			recent = append(recent, &recentEnd{})
		}
		at = len(recent) - 1
		recent[at].side.clear(r)
		recent[at].node, recent[at].rows = node, 0
	}
	found := recent[at]
	copy(recent[1:], recent[:at])
	recent[0], s.recent[end] = found, recent
	found.rows++
	return found
}

// trim bounds the memory of the sides other than the one in use.
func (s *sharedSearches) trim(r *run, inUse *recentEnd) {
	left := idleSearchBytes()
	for _, recent := range s.recent {
		for _, e := range recent {
			switch {
			case e == inUse:
			case e.side.bytes > left:
				e.side.clear(r)
			default:
				left -= e.side.bytes
			}
		}
	}
}

func (s *sharedSearches) clear(r *run) {
	for _, recent := range s.recent {
		for _, e := range recent {
			e.side.clear(r)
			e.rows = 0
		}
	}
}

func (s *sharedSearches) forget(r *run) {
	s.clear(r)
	s.refused, s.remembered = false, false
}
