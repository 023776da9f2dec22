package plan

import (
	"slices"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/syntax"
)

// leafHint returns the index of the hint that says how to find v, or -1.
func (s *search) leafHint(v Var) int {
	return slices.IndexFunc(s.graph.hints, func(h *syntax.Hint) bool { return h.Kind != syntax.JoinHint && h.Vars[0].ID == v })
}

// joinsReached counts the nodes that p binds of the hinted joins that it has yet to make, if the search is seeking them.
func (s *search) joinsReached(p *partial) (n int) {
	if !s.seekingJoins {
		return 0
	}
	for i, hint := range s.graph.hints {
		for _, v := range hint.Vars {
			if hint.Kind == syntax.JoinHint && !p.solved[s.hintsAt+i] && s.isBound(p, v.ID) {
				n++
			}
		}
	}
	return n
}

// meetAtHint reports whether p and q both bind the nodes of a hinted join that neither has made.
func (s *search) meetAtHint(p, q *partial) bool {
	unshared := func(v *syntax.Variable) bool { return !s.isBound(p, v.ID) || !s.isBound(q, v.ID) }
	for i, hint := range s.graph.hints {
		if hint.Kind == syntax.JoinHint && !p.solved[s.hintsAt+i] && !q.solved[s.hintsAt+i] && !slices.ContainsFunc(hint.Vars, unshared) {
			return true
		}
	}
	return false
}

// hinted returns the leaves for v that its hint allows: all of them if it has none.
func (s *search) hinted(v Var, leaves []leaf) (allowed []leaf) {
	i := s.leafHint(v)
	if i < 0 {
		return leaves
	}
	for _, l := range leaves {
		if follows(l.op, s.graph.hints[i]) {
			l.solves = append(l.solves, s.hintsAt+i)
			allowed = append(allowed, l)
		}
	}
	return allowed
}

func follows(op Op, hint *syntax.Hint) bool {
	switch op := op.(type) {
	case *Scan:
		return hint.Kind == syntax.ScanHint && op.Target.Name == hint.Label
	case *IndexSeek:
		named := slices.EqualFunc(op.Index.Properties, hint.Properties, func(p schema.Path, name string) bool { return p.String() == name })
		return named && op.Index.Target.Name == hint.Label && (hint.Kind == syntax.IndexHint || hint.Kind == syntax.SeekHint && !op.isScan())
	case *AnyOf:
		return !slices.ContainsFunc(op.Plans, func(n *Node) bool { return !follows(n.Op, hint) })
	default:
		return false
	}
}
