package plan

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/syntax"
)

// follow offers each way to solve the connection c, whose index is i, next.
func (s *search) follow(p *partial, i int, c *connection, offer func(*partial)) {
	flag := s.connectionsAt + i
	switch {
	case c.kind == versioned:
		s.followVersions(p, c, flag, offer)
	case !s.isBound(p, c.needs...):
	case c.kind <= trail && s.isBound(p, c.rel):
		offer(s.endpoints(p, c, flag))
	case c.kind <= trail && s.has(c.rel):
		// The input binds the relationship, and p does not see the input.
	default:
		seek := s.seekDiscriminator(p, c, flag)
		offer(seek)
		if seek == nil && s.isBound(p, c.left) {
			offer(s.traverse(p, c, flag, false))
		}
		if seek == nil && s.isBound(p, c.right) && c.left != c.right {
			offer(s.traverse(p, c, flag, true))
		}
		if c.kind == single && s.optimized() {
			if start := s.startAt(p, c.rel, !s.isBound(p, c.left) && !s.isBound(p, c.right)); start != nil {
				offer(s.endpoints(start, c, flag))
			}
		}
	}
}

func (s *search) hop(p *partial, c *connection, reversed bool) Hop {
	hop := Hop{From: c.left, To: c.right, Types: c.types, Direction: c.direction}
	if reversed {
		hop.From = c.right
		hop.To = c.left
		hop.Direction = c.direction.Reverse()
	}
	hop.Into, hop.Differs = s.isBound(p, hop.To), s.solvedDisjoint(p, c)
	return hop
}

func (s *search) solvedDisjoint(p *partial, c *connection) (rels []Var) {
	for _, other := range c.disjoint {
		if p.solved[s.connectionsAt+slices.Index(s.graph.connections, other)] {
			rels = append(rels, other.rel)
		}
	}
	return rels
}

// traverse follows c from one of its ends. It returns nil if that would bind what a hint says to start from.
func (s *search) traverse(p *partial, c *connection, flag int, reversed bool) *partial {
	hop := s.hop(p, c, reversed)
	if !hop.Into && s.leafHint(hop.To) >= 0 || s.leafHint(c.rel) >= 0 {
		return nil
	}
	to := s.anchor(hop.To, s.graph)
	all, reaching := s.fan(s.anchor(hop.From, s.graph), c.types, hop.Direction, to)
	var op Op
	var perRow float64
	switch c.kind {
	case single:
		op, perRow = (&Expand{hop, c.rel}), expandCost+all*hopCost
		if hop.Into {
			perRow = intoCost
		}
	case trail:
		op = &VarExpand{hop, c.bounds, c.rel, c.each, syntax.Conjoin(c.where), reversed}
		walked, matched := repetitions(all*s.shareOf(c.where), c.bounds)
		reaching = matched * reaching / all
		all = matched
		perRow = walked * expandCost
	case repeated:
		step := s.groupStep(c, reversed)
		op = &Repeat{hop, step, reversed}
		walked, matched := repetitions(step.Plan.Rows, c.bounds)
		all = matched
		reaching = matched * s.population(to) / s.allNodes()
		perRow = walked * (step.Plan.Cost + expandCost)
	case selective:
		op, all, reaching, perRow = s.shortest(c, hop, reversed)
	}
	rows := p.node.Rows
	if hop.Into {
		return s.then(p, op, rows*reaching/s.population(to), rows*perRow, flag)
	}
	return s.testLabel(s.then(p, op, rows*all, rows*perRow, flag), hop.To, to, rows*reaching)
}

func (s *search) shareOf(conditions []Expr) float64 {
	share := 1.0
	for _, e := range conditions {
		share *= s.selectivity(e, s.graph)
	}
	return share
}

// testLabel applies the test that v has a label, where the counts say better than the label's
// share of all nodes how many rows are left.
func (s *search) testLabel(p *partial, v Var, label schema.Target, rows float64) *partial {
	flag := s.labelFlag(v, label.Name)
	if flag < 0 || p.solved[flag] || !s.optimized() {
		return p
	}
	return s.then(p, &Filter{[]Expr{s.graph.predicates[flag-s.predicatesAt].expr}}, rows, p.node.Rows, flag)
}

// labelFlag returns the flag of the predicate v:label, or -1.
func (s *search) labelFlag(v Var, label string) int {
	for i, pr := range s.graph.predicates {
		if subject, name := LabelTest(pr.expr); subject == v && name == label {
			return s.predicatesAt + i
		}
	}
	return -1
}

// endpoints solves c when its relationship, or list of them, is bound.
func (s *search) endpoints(p *partial, c *connection, flag int) *partial {
	hop := s.hop(p, c, false)
	op := &Endpoints{Hop: hop, Rel: c.rel, FromBound: s.isBound(p, c.left)}
	op.Into, op.Differs = hop.Into || c.left == c.right, nil
	if !op.FromBound && s.leafHint(c.left) >= 0 || !op.Into && s.leafHint(c.right) >= 0 {
		return nil
	}
	from, to := s.anchor(c.left, s.graph), s.anchor(c.right, s.graph)
	rows := p.node.Rows
	if c.direction == graph.Both {
		rows *= 2
	}
	if op.FromBound {
		rows /= s.population(from)
	}
	if op.Into {
		rows /= s.population(to)
	}
	if c.kind == trail {
		op.Bounds = &c.bounds
	}
	p = s.then(p, op, rows, p.node.Rows*propertyCost, flag)
	p = s.testLabel(s.testLabel(p, c.left, from, rows), c.right, to, rows)
	if len(c.where) > 0 {
		all := &syntax.Comprehension{Quantifier: syntax.All, Var: s.Ref(c.each), List: s.Ref(c.rel), Where: syntax.Conjoin(c.where)}
		p = s.then(p, &Filter{[]Expr{all}}, rows, rows)
	}
	if len(hop.Differs) > 0 {
		p = s.then(p, &DistinctRels{c.rel, hop.Differs}, rows, rows)
	}
	return p
}
