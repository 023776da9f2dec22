package plan

import (
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/syntax"
)

// leaf is a way to find the entities for a variable without following a relationship.
type leaf struct {
	op         Op
	rows, cost float64 // for each input row
	solves     []int   // flags
	recheck    *predicate
}

// startAt returns p with v bound by its cheapest leaf, or nil. A scan counts only if mayScan.
func (s *search) startAt(p *partial, v Var, mayScan bool) *partial {
	mayScan = mayScan || s.leafHint(v) >= 0 || !s.reachable(p, v)
	var best *partial
	consider := func(next *partial) { // with the filters that it still needs
		if next = s.settle(next); best == nil || next.node.Cost < best.node.Cost {
			best = next
		}
	}
	for _, l := range s.leaves(p, v) {
		if _, isScan := l.op.(*Scan); isScan && !mayScan {
			continue
		}
		if p.node.Input == nil || !s.optimized() || !slices.Contains(s.graph.nodes, v) || s.correlated(l) {
			consider(s.place(p, l))
		} else if right := s.isolate(v); right != nil {
			consider(s.join(p, right))
		}
	}
	return best
}

// reachable reports whether connections lead from a bound node to the node v.
func (s *search) reachable(p *partial, v Var) bool {
	if !slices.Contains(s.graph.nodes, v) {
		return true
	}
	for seen, i := []Var{v}, 0; i < len(seen); i++ {
		if s.isBound(p, seen[i]) {
			return true
		}
		for _, c := range s.graph.connections {
			for _, ends := range [][2]Var{{c.left, c.right}, {c.right, c.left}} {
				if ends[0] == seen[i] && !slices.Contains(seen, ends[1]) {
					seen = append(seen, ends[1])
				}
			}
		}
	}
	return false
}

// correlated reports whether a leaf uses something that differs from row to row.
func (s *search) correlated(l leaf) bool {
	exprs := l.op.parts().Exprs
	for _, inner := range l.op.parts().Plans {
		exprs = append(exprs, inner.Op.parts().Exprs...)
	}
	return !s.isBound(s.origin, syntax.FreeVars(exprs...)...)
}

// isolate returns the cheapest plan for the node v alone that uses nothing of the input rows.
func (s *search) isolate(v Var) *partial {
	if _, done := s.isolated[v]; !done {
		s.isolated[v] = s.startAt(s.origin, v, true)
	}
	return s.isolated[v]
}

func (s *search) place(p *partial, l leaf) *partial {
	rows := p.node.Rows
	p = s.then(p, l.op, rows*l.rows, rows*l.cost, l.solves...)
	if l.recheck != nil {
		p = s.then(p, &Filter{[]Expr{l.recheck.expr}}, p.node.Rows, p.node.Rows*l.recheck.cost)
	}
	return p
}

// leaves returns the ways to bind the node or relationship v, given what p has bound.
func (s *search) leaves(p *partial, v Var) []leaf {
	edge := !slices.Contains(s.graph.nodes, v)
	everything := schema.Target{Edge: edge}
	var found []leaf
	if !edge && len(s.graph.labels[v]) == 0 || !s.optimized() {
		found = append(found, s.scan(v, everything))
	}
	if !s.optimized() {
		return found
	}
	usable := s.usable(p, v)
	for _, target := range s.graph.labels[v] {
		found = append(found, s.scan(v, target))
		for _, ix := range s.Schema.IndexesOn(target, schema.BTree) {
			if l, ok := s.seek(v, ix, usable, nil); ok {
				found = append(found, l)
			}
		}
	}
	for i, pr := range usable {
		if pr != nil {
			found = append(found, s.predicateLeaves(v, everything, pr, s.predicatesAt+i)...)
		}
	}
	return s.hinted(v, found)
}

// usable returns the graph's predicates, with nil in place of those that cannot help to find v.
func (s *search) usable(p *partial, v Var) []*predicate {
	usable := make([]*predicate, len(s.graph.predicates))
	for i, pr := range s.graph.predicates {
		if !p.solved[s.predicatesAt+i] && !pr.volatile && slices.Contains(pr.needs, v) && s.isBound(p, without(slices.Clone(pr.needs), v)...) {
			usable[i] = pr
		}
	}
	return usable
}

func (s *search) scan(v Var, target schema.Target) leaf {
	rows := s.population(target)
	l := leaf{op: &Scan{v, target}, rows: rows, cost: rows * scanCost, solves: s.targetFlags(v, target)}
	if target.Edge {
		l.cost *= seekCost
	}
	return l
}

// targetFlags returns the flag of the test that v has target's label, if there is such a test.
func (s *search) targetFlags(v Var, target schema.Target) []int {
	if flag := s.labelFlag(v, target.Name); flag >= 0 && !target.Edge {
		return []int{flag}
	}
	return nil
}

// predicateLeaves returns the leaves that one predicate offers by itself.
func (s *search) predicateLeaves(v Var, everything schema.Target, pr *predicate, flag int) []leaf {
	switch e := pr.expr.(type) {
	case *syntax.Binary:
		if subject, seek, ok := s.idLookup(e); ok && subject == v {
			seek.Edge = everything.Edge
			return []leaf{{op: seek, rows: keyCount(seek.Key), cost: keyCount(seek.Key) * propertyCost, solves: []int{flag}}}
		}
	case *syntax.Call:
		if l, ok := s.textSearch(v, e, flag); ok {
			return []leaf{l}
		}
	case *syntax.HasLabels:
		if names, ok := e.Labels.Names(syntax.LabelOr); ok && len(names) > 1 && !everything.Edge && len(pr.needs) == 1 && isVariable(e.Subject) {
			var parts []leaf
			for _, name := range names {
				parts = append(parts, s.scan(v, schema.Target{Name: name}))
			}
			return []leaf{s.anyOf(v, false, parts, flag)}
		}
	case *syntax.Logical:
		if e.Op == syntax.Or {
			return s.disjunctionLeaves(v, pr, flag)
		}
	}
	return nil
}

func isVariable(e Expr) bool {
	_, ok := e.(*syntax.Variable)
	return ok
}

func (s *search) anyOf(v Var, edge bool, parts []leaf, flags ...int) leaf {
	op := &AnyOf{Var: v, Edge: edge}
	l := leaf{op: op, solves: flags}
	for _, part := range parts {
		op.Plans = append(op.Plans, s.over(argument(), part.op, part.rows, part.cost))
		l.rows, l.cost = l.rows+part.rows, l.cost+part.cost+part.rows
	}
	return l
}

// disjunctionLeaves returns, for each label of v, the union of seeks that covers every term of an OR.
func (s *search) disjunctionLeaves(v Var, pr *predicate, flag int) (found []leaf) {
	terms := pr.expr.(*syntax.Logical).Terms
	for _, target := range s.graph.labels[v] {
		var parts []leaf
		for _, term := range terms {
			best, ok := s.bestSeek(v, target, term)
			if !ok {
				break
			}
			parts = append(parts, best)
		}
		if len(parts) == len(terms) {
			l := s.anyOf(v, target.Edge, parts, append(s.targetFlags(v, target), flag)...)
			l.recheck = pr
			found = append(found, l)
		}
	}
	return found
}

func (s *search) bestSeek(v Var, target schema.Target, term Expr) (best leaf, found bool) {
	indexes := s.Schema.IndexesOn(target, schema.BTree)
	if len(indexes) == 0 {
		return leaf{}, false
	}
	var predicates []*predicate
	for _, e := range s.splitChains(syntax.Conjuncts(term)) {
		predicates = append(predicates, s.newPredicate(e, s.graph))
	}
	for _, ix := range indexes {
		if l, ok := s.seek(v, ix, predicates, nil); ok && (!found || l.cost < best.cost) {
			best, found = l, true
		}
	}
	return best, found
}

// idLookup reads id(v) = x, id(v) IN x, and the same with elementId.
func (p *planner) idLookup(e *syntax.Binary) (Var, *SeekByID, bool) {
	sides := [][2]Expr{{e.Left, e.Right}, {e.Right, e.Left}}
	if e.Op == syntax.In {
		sides = sides[:1]
	} else if e.Op != syntax.Equal {
		return 0, nil, false
	}
	for _, side := range sides {
		call, ok := side[0].(*syntax.Call)
		if !ok || !strings.EqualFold(call.Name, "id") && !strings.EqualFold(call.Name, "elementId") {
			continue
		}
		if v, ok := call.Args[0].(*syntax.Variable); ok && !slices.Contains(syntax.FreeVars(side[1]), v.ID) {
			return v.ID, &SeekByID{Var: v.ID, Key: Key{side[1], e.Op == syntax.In}, ElementID: len(call.Name) > len("id")}, true
		}
	}
	return 0, nil, false
}
