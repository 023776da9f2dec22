package exec

import (
	"math"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

// selector is the state of a Shortest operator.
//
// It searches the product of the graph and the pattern breadth first, remembering every way into each
// place, and so learns the length of the shortest walk to each. A walk may repeat a relationship and a
// path may not, so for each length in turn, and each end node that still wants paths, it then lists
// the paths of exactly that length backwards (shortest_paths.go), using those lengths to prune.
type selector struct {
	reservation
	r         *run
	out       sink
	op        *plan.Shortest
	hop       *hop
	steppers  []*stepper
	junctions []test
	verify    *subquery // or nil

	places   map[placeKey]*place
	origin   *place
	byLength map[int][]*place // those yet to be left, by the length of the shortest walk to them
	matches  map[placeKey][]repetition
	ends     []*end // those that still want paths
	wanted   int    // paths, or groups of them, for each end

	backtracker
}

// placeKey is a node, and how far the pattern has got there: into which step, and how many repetitions
// into it. After the last step the pattern is matched.
type placeKey struct {
	node  graph.ID
	step  int
	count int64
}

type place struct {
	placeKey
	length int
	ways   []way
	visit  int // the last test of reachability that saw it
}

// way leads into a place by one repetition, or from the end of the step before if that is nil.
type way struct {
	from *place
	by   *repetition
}

func (w way) length() int {
	if w.by == nil {
		return 0
	}
	return len(w.by.rels)
}

type end struct {
	*place
	given int // paths, or groups of them
}

func (c *compiler) shortest(op *plan.Shortest) stage {
	var verify factory
	if op.Verify != nil {
		verify = c.operator(op.Verify)
	}
	var steps []*step
	for _, s := range op.Steps {
		steps = append(steps, c.step(s, op.Reversed))
	}
	var junctions []test
	for _, j := range op.Junctions {
		junctions = append(junctions, c.test(j.Where))
	}
	h := c.hop(op.Hop)
	count := c.rowCount(op.Selector.Count, "the number of paths", 1)
	direct := c.bidirectional(op)
	return func(r *run, out sink) sink {
		s := &selector{r: r, out: out, op: op, hop: h, junctions: junctions}
		for _, compiled := range steps {
			s.steppers = append(s.steppers, newStepper(r, compiled))
		}
		if verify != nil {
			s.verify = newSubquery(r, verify)
		}
		fromBothEnds := direct(r, out)
		return r.eachRow(func() (err error) {
			if s.wanted, err = count(r); err != nil {
				return err
			}
			if ok, err := junctions[0](r); !ok {
				return err
			}
			if op.Direct != nil && r.frame[op.From].ID() != r.frame[op.To].ID() {
				if ok, err := junctions[1](r); !ok {
					return err
				}
				return fromBothEnds()
			}
			return s.search()
		})
	}
}

func inGroups(s syntax.Selector) bool {
	return s.Kind == syntax.ShortestGroups || s.Kind == syntax.AllShortestPathsFunction
}

// longest returns the length of the longest path that the pattern allows.
func (s *selector) longest() int {
	total := 0.0
	for _, st := range s.steppers {
		if st.Bounds.Min > st.Bounds.Max {
			return -1
		}
		total += float64(st.Bounds.Max) * float64(len(st.Rels))
	}
	return int(min(total, math.MaxInt32))
}

func (s *selector) search() error {
	defer func() {
		s.release(s.r)
		s.places = nil
		s.byLength = nil
		s.matches = nil
		s.ends = nil
		s.origin = nil
	}()
	s.places = map[placeKey]*place{}
	s.byLength = map[int][]*place{}
	s.matches = map[placeKey][]repetition{}
	start := placeKey{node: s.r.frame[s.op.From].ID()}
	s.origin = &place{placeKey: start}
	s.places[start], s.byLength[0] = s.origin, []*place{s.origin}

	for length, longest := 0, s.longest(); length <= longest && (len(s.byLength) > 0 || len(s.ends) > 0); length++ {
		if err := s.finishSteps(length); err != nil {
			return err
		}
		hadEnd := len(s.ends) > 0
		if err := s.serveEnds(length); err != nil || s.op.Into && hadEnd && len(s.ends) == 0 {
			return err
		}
		for _, p := range s.byLength[length] {
			if err := s.repeatStep(p, length); err != nil {
				return err
			}
		}
		delete(s.byLength, length)
	}
	return nil
}

// finishSteps moves on from each place at a length whose step has repeated often enough.
func (s *selector) finishSteps(length int) error {
	for i := 0; i < len(s.byLength[length]); i++ { //nolint:intrange // it grows meanwhile
		switch p := s.byLength[length][i]; {
		case p.length != length:
		case p.step == len(s.steppers):
			s.ends = append(s.ends, &end{place: p})
		case p.count >= s.steppers[p.step].Bounds.Min:
			ok, err := s.mayJoin(p.step+1, p.node)
			if ok {
				err = s.enter(placeKey{node: p.node, step: p.step + 1}, way{from: p})
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *selector) mayJoin(junction int, node graph.ID) (bool, error) {
	if target := s.hop.target(s.r); junction == len(s.steppers) && target != anyPeer && target != node {
		return false, nil
	}
	s.r.frame[s.op.Junctions[junction].Var] = value.NodeRef(node)
	return s.junctions[junction](s.r)
}

// repeatStep follows each repetition from p, if the shortest walk to p has the given length.
func (s *selector) repeatStep(p *place, length int) (err error) {
	if p.length != length || p.step == len(s.steppers) || p.count == s.steppers[p.step].Bounds.Max {
		return nil
	}
	st, key := s.steppers[p.step], placeKey{node: p.node, step: p.step}
	found, known := s.matches[key]
	if !known {
		if found, err = st.from(p.node, nil); err != nil {
			return err
		}
		s.matches[key], err = found, s.grow(s.r, st.size(found))
	}
	// Beyond the lower bound the count matters only for the upper, and with one step the length sees to that.
	count := p.count + 1
	if st.Bounds.Max == syntax.Unbounded || len(s.steppers) == 1 {
		count = min(count, st.Bounds.Min)
	}
	for i := 0; err == nil && i < len(found); i++ {
		err = s.enter(placeKey{found[i].to, p.step, count}, way{p, &found[i]})
	}
	return err
}

func (s *selector) enter(key placeKey, w way) error {
	const placeBytes, wayBytes = 160, 24
	size, length := int64(wayBytes), w.from.length+w.length()
	p := s.places[key]
	if p == nil {
		p, size = &place{placeKey: key, length: math.MaxInt}, size+placeBytes
		s.places[key] = p
	}
	p.ways = append(p.ways, w)
	if length < p.length {
		p.length, s.byLength[length] = length, append(s.byLength[length], p)
	}
	if err := s.r.tick(1); err != nil {
		return err
	}
	return s.grow(s.r, size)
}

// serveEnds gives the paths of one length, and drops the ends that want no more or can have no more.
func (s *selector) serveEnds(length int) (err error) {
	searched := len(s.byLength) == 0
	s.ends = slices.DeleteFunc(s.ends, func(e *end) bool {
		longer := false
		if err == nil {
			longer, err = s.listPaths(e, length)
		}
		return e.given == s.wanted || searched && !longer
	})
	return err
}
