package plan

import (
	"slices"

	"github.com/settdb/sett/cypher/syntax"
)

// joins offers p joined with each independent plan found so far. If p is independent too, it is
// also offered as the other side, and remembered.
func (s *search) joins(p *partial, independent bool, offer func(*partial)) {
	if s.level(p) == s.level(s.origin) && independent {
		return
	}
	for _, other := range s.independent {
		if s.seekingJoins && !s.meetAtHint(p, other) || !s.canJoin(p, other) {
			continue
		}
		offer(s.join(p, other))
		if independent {
			offer(s.join(other, p))
		}
	}
	if independent {
		s.independent = append(s.independent, p)
	}
}

// canJoin reports whether p and q each solve something of their own, and share no relationship.
func (s *search) canJoin(p, q *partial) bool {
	pFollows, qFollows := false, false
	for i, c := range s.graph.connections {
		inP, inQ := p.solved[s.connectionsAt+i], q.solved[s.connectionsAt+i]
		if inP && inQ || c.rel != 0 && s.isBound(p, c.rel) && s.isBound(q, c.rel) && !s.isArgument(c.rel) {
			return false
		}
		pFollows, qFollows = pFollows || inP, qFollows || inQ
	}
	return qFollows && (pFollows || len(s.graph.hints) > 0 || !s.atStart())
}

// join pairs the rows of left with those of right, which must be independent: on the nodes that both
// bind, or else on an equality between the two, or else every one with every other.
func (s *search) join(left, right *partial) *partial {
	op, rows := &Join{Right: right.node}, left.node.Rows*right.node.Rows
	var shared []Var
	var flags []int
	for _, v := range s.graph.nodes {
		if s.isBound(left, v) && s.isBound(right, v) && !s.isArgument(v) {
			shared, rows = append(shared, v), rows/s.allNodes()
			op.LeftKeys = append(op.LeftKeys, s.Ref(v))
			op.RightKeys = append(op.RightKeys, s.Ref(v))
			op.OnNodes = true
		}
	}
	for i, pr := range s.graph.predicates {
		switch flag := s.predicatesAt + i; {
		case left.solved[flag] && right.solved[flag]:
			rows /= max(pr.selectivity, 1/huge)
		case !op.OnNodes && !left.solved[flag] && !right.solved[flag]:
			if l, r := s.joinKeys(pr, left, right); l != nil {
				op.LeftKeys, op.RightKeys = append(op.LeftKeys, l), append(op.RightKeys, r)
				rows, flags = rows*pr.selectivity, append(flags, flag)
			}
		}
	}
	for i, hint := range s.graph.hints {
		joined := func(v *syntax.Variable) bool { return slices.Contains(shared, v.ID) }
		if hint.Kind == syntax.JoinHint && !slices.ContainsFunc(hint.Vars, func(v *syntax.Variable) bool { return !joined(v) }) {
			flags = append(flags, s.hintsAt+i)
		}
	}
	for flag, solved := range right.solved {
		if solved {
			flags = append(flags, flag)
		}
	}
	cost := right.node.Cost + right.node.Rows + rows*pairCost
	if len(op.LeftKeys) > 0 {
		cost += (2*right.node.Rows + left.node.Rows) * joinCost
	}
	joined := s.then(left, op, rows, cost, flags...)
	for i, c := range s.graph.connections {
		if others := s.solvedDisjoint(left, c); right.solved[s.connectionsAt+i] && len(others) > 0 {
			joined = s.then(joined, &DistinctRels{c.rel, others}, rows, rows)
		}
	}
	return joined
}

// joinKeys returns the two sides of an equality of which left can compute one, and right the other.
func (s *search) joinKeys(pr *predicate, left, right *partial) (leftKey, rightKey Expr) {
	e, ok := pr.expr.(*syntax.Binary)
	if !ok || e.Op != syntax.Equal || pr.volatile || s.Converts(e.Left) || s.Converts(e.Right) {
		return nil, nil
	}
	for _, sides := range [][2]Expr{{e.Left, e.Right}, {e.Right, e.Left}} {
		if s.isBound(left, syntax.FreeVars(sides[0])...) && s.isBound(right, syntax.FreeVars(sides[1])...) {
			return sides[0], sides[1]
		}
	}
	return nil, nil
}
