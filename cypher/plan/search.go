package plan

import (
	"cmp"
	"slices"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
)

// partial is a plan for part of a query graph.
type partial struct {
	node *Node
	// solved has a flag for each variable that is bound, and each connection, predicate, path and
	// hint that is dealt with, at the indexes that search gives them.
	solved []bool
}

// search finds a cheap plan for a query graph by dynamic programming. A partial plan's level is the
// number of nodes and connections it has solved; every move raises it. Of the plans that solve the
// same things only the cheapest is kept, and of those on one level only the most promising few.
type search struct {
	*pipeline
	graph *queryGraph

	flagOfVar                                     map[Var]int
	connectionsAt, predicatesAt, pathsAt, hintsAt int
	flags                                         int

	// independent holds plans that use nothing of the input rows, and so can be the other side of a join.
	independent []*partial
	origin      *partial // where those start
	isolated    map[Var]*partial

	// seekingJoins is set for a second attempt, when the first has dropped the two sides of a hinted join as too costly.
	// Plans that have reached the nodes of such a join then come first, the lowest levels keep more plans, and no other
	// join of two plans is tried.
	seekingJoins bool
}

func (b *pipeline) newSearch(g *queryGraph) *search {
	s := &search{pipeline: b, graph: g, flagOfVar: map[Var]int{}, isolated: map[Var]*partial{}}
	number := func(vars ...Var) {
		for _, v := range vars {
			if _, ok := s.flagOfVar[v]; !ok {
				s.flagOfVar[v] = len(s.flagOfVar)
			}
		}
	}
	number(g.nodes...)
	for _, c := range g.connections {
		number(c.binds...)
		number(c.needs...)
	}
	for _, pr := range g.predicates {
		number(pr.needs...)
	}
	for _, path := range g.paths {
		number(path.Var)
	}
	s.connectionsAt = len(s.flagOfVar)
	s.predicatesAt = s.connectionsAt + len(g.connections)
	s.pathsAt = s.predicatesAt + len(g.predicates)
	s.hintsAt = s.pathsAt + len(g.paths)
	s.flags = s.hintsAt + len(g.hints)
	s.origin = s.start(argument(), b.isArgument)
	return s
}

func (s *search) start(n *Node, has func(Var) bool) *partial {
	p := &partial{n, make([]bool, s.flags)}
	for v, flag := range s.flagOfVar {
		p.solved[flag] = has(v)
	}
	return p
}

// solve appends the operators that match g. goal, if not nil, is the order that is wanted afterwards.
func (b *pipeline) solve(g *queryGraph, goal *goal) {
	wholeQuery := b.atStart()
	b.requireBound(g)
	s := b.newSearch(g)
	start := s.start(b.node, b.has)
	best := s.cheapest(start)
	if best == nil && slices.ContainsFunc(g.hints, func(h *syntax.Hint) bool { return h.Kind == syntax.JoinHint }) {
		s.seekingJoins, s.independent = true, nil
		best = s.cheapest(start)
	}
	if best == nil {
		s.unsolvable()
	}
	if goal != nil && wholeQuery && len(g.hints) == 0 {
		best = s.towards(goal, start, best)
	}
	b.node, b.lastGraph = best.node, nil
	if wholeQuery {
		b.lastGraph = g
	}
	for v := range s.flagOfVar {
		if !b.has(v) {
			b.bound[v], b.certain[v] = true, true
		}
	}
}

// cheapest returns the best whole plan that the search finds from start, or nil.
func (s *search) cheapest(start *partial) *partial {
	if !s.atStart() && s.joinsMayPay() {
		s.grow(s.origin, true)
	}
	return s.grow(s.settle(start), s.atStart())
}

// requireBound tests the bound nodes that nothing else will find fault with if they are null.
func (b *pipeline) requireBound(g *queryGraph) {
	for _, v := range g.nodes {
		if b.has(v) && !b.certain[v] {
			b.add(&Require{Var: v}, b.node.Rows, 1)
		}
	}
}

func (s *search) joinsMayPay() bool {
	mostConnections := invariants.Size("plan.mostJoinedConnections", 2, 8)
	n := len(s.graph.connections)
	return s.optimized() && (len(s.graph.hints) > 0 || n > 0 && n <= mostConnections)
}

// beam returns how many partial plans are taken further on a level so far above the first.
func (s *search) beam(height int) int {
	const smallPattern, wideBeam = 20, 32
	switch size := len(s.graph.nodes) + len(s.graph.connections); {
	case s.seekingJoins && height <= smallPattern:
		return wideBeam
	case size <= smallPattern:
		return invariants.Size("plan.wideBeam", 1, wideBeam)
	case size <= 60:
		return invariants.Size("plan.narrowBeam", 1, 4)
	default:
		return 1
	}
}

func (s *search) isBound(p *partial, vars ...Var) bool {
	for _, v := range vars {
		if flag, ok := s.flagOfVar[v]; ok && !p.solved[flag] || !ok && !s.isArgument(v) {
			return false
		}
	}
	return true
}

func count(flags []bool) (n int) {
	for _, set := range flags {
		if set {
			n++
		}
	}
	return n
}

func (s *search) level(p *partial) int {
	return count(p.solved[:len(s.graph.nodes)]) + count(p.solved[s.connectionsAt:s.predicatesAt])
}

// grow returns the cheapest whole plan that begins with start, or nil. If independent is set, start
// uses nothing of the input rows, and the partial plans found are kept for joins.
func (s *search) grow(start *partial, independent bool) *partial {
	top := len(s.graph.nodes) + len(s.graph.connections)
	levels := make([][]*partial, top+1)
	offer := func(p *partial) {
		p = s.settle(p)
		level := &levels[s.level(p)]
		switch i := slices.IndexFunc(*level, func(q *partial) bool { return slices.Equal(p.solved, q.solved) }); {
		case i < 0:
			*level = append(*level, p)
		case p.node.Cost < (*level)[i].node.Cost:
			(*level)[i] = p
		}
	}
	levels[s.level(start)] = []*partial{start}
	for level := range top {
		if err := s.ctx.Err(); err != nil {
			status.Abort(status.Of(err))
		}
		for _, p := range s.promising(levels[level], level-s.level(start)) {
			s.moves(p, offer)
			if s.joinsMayPay() {
				s.joins(p, independent, offer)
			}
		}
		levels[level] = nil
	}
	for _, p := range levels[top] {
		if count(p.solved[s.hintsAt:]) == len(s.graph.hints) {
			return p
		}
	}
	return nil
}

func (s *search) promising(level []*partial, height int) []*partial {
	slices.SortStableFunc(level, func(p, q *partial) int {
		return cmp.Or(count(q.solved[s.hintsAt:])-count(p.solved[s.hintsAt:]), s.joinsReached(q)-s.joinsReached(p),
			cmp.Compare(p.node.Cost+expandCost*p.node.Rows, q.node.Cost+expandCost*q.node.Rows))
	})
	return level[:min(len(level), s.beam(height))]
}

// moves offers each way to take p one step further. Without the optimizer that is only the first.
func (s *search) moves(p *partial, offer func(*partial)) {
	moved := false
	try := func(next *partial) {
		if next != nil && (s.optimized() || !moved) {
			moved = true
			offer(next)
		}
	}
	for i, c := range s.graph.connections {
		if !p.solved[s.connectionsAt+i] {
			s.follow(p, i, c, try)
		}
	}
	stuck := !moved
	for _, v := range s.graph.nodes {
		if !s.isBound(p, v) && (stuck || s.optimized()) {
			try(s.startAt(p, v, stuck))
		}
	}
}

// then returns p with op above it.
func (s *search) then(p *partial, op Op, rows, cost float64, flags ...int) *partial {
	next := &partial{s.over(p.node, op, rows, cost), slices.Clone(p.solved)}
	for _, v := range op.parts().Binds {
		if flag, ok := s.flagOfVar[v]; ok {
			next.solved[flag] = true
		}
	}
	for _, flag := range flags {
		next.solved[flag] = true
	}
	return next
}

// settle applies each predicate whose variables are bound. One that is volatile waits for the whole
// pattern, as do all when the optimizer is off. A path is built as late as it can be.
func (s *search) settle(p *partial) *partial {
	complete := s.level(p) == len(s.graph.nodes)+len(s.graph.connections)
	for more := true; more; {
		var ready []*predicate
		solved := p.solved
		for i, pr := range s.graph.predicates {
			if !solved[s.predicatesAt+i] && s.isBound(p, pr.needs...) && (complete || !pr.volatile && s.optimized()) {
				if ready = append(ready, pr); len(ready) == 1 {
					solved = slices.Clone(solved)
				}
				solved[s.predicatesAt+i] = true
			}
		}
		p, more = &partial{s.filtered(p.node, ready), solved}, false
		for i, path := range s.graph.paths {
			if complete && !p.solved[s.pathsAt+i] {
				p, more = s.then(p, path, p.node.Rows, p.node.Rows, s.pathsAt+i), true
			}
		}
	}
	return p
}

func (s *search) unsolvable() {
	if len(s.graph.hints) == 0 {
		status.Abort(status.Errorf(status.SyntaxError,
			"the variable-length parts of this pattern depend on each other, so none can be matched first. Move their conditions to WHERE"))
	}
	hint := s.graph.hints[0]
	for _, h := range s.graph.hints {
		if h.Kind != syntax.JoinHint && len(s.leaves(s.start(s.node, func(v Var) bool { return v != h.Vars[0].ID }), h.Vars[0].ID)) == 0 {
			hint = h
		}
	}
	code, advice := status.SyntaxError, "A join needs a node that two parts of the pattern share"
	switch hint.Kind {
	case syntax.ScanHint:
		advice = "The variable must be new in this MATCH, and have that label or type"
	case syntax.IndexHint, syntax.SeekHint:
		code, advice = status.IndexNotFound, "It needs such an index, a variable that is new in this MATCH and has that label or type, and a condition on the property"
	default:
	}
	status.Abort(status.Errorf(code, "the hint %s cannot be followed. %s", hint, advice).At(hint.At))
}
