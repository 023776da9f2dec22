package advisor

import (
	"fmt"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/types"
)

// orderDependentUpdate finds the updates whose result depends on the order of their items or rows,
// as Green et al. describe them in "Updating Graph Databases with Cypher" (VLDB 2019).
func orderDependentUpdate(a *analysis) (found []Suggestion) {
	if a.Plan.Query.AtomicUpdates {
		return nil
	}
	for _, n := range a.nodes {
		switch op := n.Op.(type) {
		case *plan.Set:
			if s, ok := a.orderedSet(op, n.Input); ok {
				found = append(found, a.withRewrite(s, atomically))
			}
		case *plan.Merge:
			rels := slices.DeleteFunc(slices.Clone(op.Create.Entities), func(e plan.Entity) bool { return e.From == 0 })
			if op.Mode == syntax.MergeRows && len(rels) > 1 && n.Input.Rows > 1 {
				found = append(found, a.withRewrite(Suggestion{Kind: Rewrite, Severity: Warning,
					Explanation: "This MERGE can match a path out of relationships that it made for different earlier rows, so the graph depends on the order of the rows. " +
						"MERGE SAME matches against the graph as it was, and makes each missing relationship once."}, mergingSame(rels[0])))
			}
		}
	}
	return found
}

func atomically(stmt *syntax.Statement) bool {
	stmt.Options.Updates = "atomic"
	editing(func(c syntax.Clause) []syntax.Clause {
		if merge, ok := c.(*syntax.Merge); ok && merge.Mode == syntax.MergeRows {
			merge.Mode = syntax.MergeSame
		}
		return nil
	})(stmt)
	return true
}

func mergingSame(first plan.Entity) func(*syntax.Statement) bool {
	return editing(func(c syntax.Clause) []syntax.Clause {
		merge, ok := c.(*syntax.Merge)
		has := func(e syntax.Element) bool {
			l := syntax.FillerOf(e).Labels
			return l != nil && l.Source == first.Labels.Source
		}
		if !ok || !slices.ContainsFunc(merge.Patterns[0].Elements, has) {
			return nil
		}
		merge.Mode = syntax.MergeSame
		return []syntax.Clause{merge}
	})
}

// propertyRead is a property of a matched entity that a SET reads.
type propertyRead struct {
	plan.Expr
	v    plan.Var
	path schema.Path
}

func (a *analysis) readsOf(e plan.Expr) (reads []propertyRead) {
	syntax.Walk(e, func(e plan.Expr) bool {
		v, path := plan.PropertyPath(e)
		if v != 0 && a.Plan.Vars[v].Type.Is(types.Entity) {
			reads = append(reads, propertyRead{e, v, path})
		}
		return v == 0
	})
	return reads
}

func (a *analysis) orderedSet(op *plan.Set, input *plan.Node) (Suggestion, bool) {
	s := Suggestion{Kind: Rewrite, Severity: Warning}
	for i, item := range op.Items {
		target, path := plan.PropertyPath(item.Target)
		reads := a.readsOf(item.Value)
		if target == 0 || item.Edit != "" || slices.ContainsFunc(reads, func(r propertyRead) bool { return r.v == target && slices.Equal(r.path, path) }) {
			continue // adding to a property is meant to see the rows before
		}
		for _, read := range reads {
			writes := func(earlier *syntax.Assignment) bool {
				v, written := plan.PropertyPath(earlier.Target)
				return v == read.v && slices.Equal(written, read.path) && slices.Contains(syntax.FreeVars(earlier.Value), target)
			}
			if read.v == target {
				continue
			}
			if slices.ContainsFunc(op.Items[:i], writes) {
				s.Explanation = fmt.Sprintf("SET works item by item, so %s reads what an earlier item wrote, and the two are not swapped. "+
					"With updates=atomic, every item reads the graph as it was.", item)
				return s, true
			}
			if known := a.determines(input, target, read.v); known != unique {
				if known == unknown {
					s.Severity = Info
				}
				s.Explanation = fmt.Sprintf("If several %s match for one %s, %s keeps the value of whichever row comes last. "+
					"With updates=atomic, values that disagree are an error. To choose one, aggregate first.", a.name(read.v), a.name(target), item)
				return s, true
			}
		}
	}
	return s, false
}

// determines says whether the rows of n have one value of other for each value of v.
func (a *analysis) determines(n *plan.Node, v, other plan.Var) certainty {
	known := map[plan.Var]certainty{v: unique}
	for changed := true; changed; {
		changed = false
		learn := func(w plan.Var, c certainty) {
			if c > known[w] {
				known[w], changed = c, true
			}
		}
		for m := n; m != nil; m = m.Input {
			a.learnFrom(m.Op, known, learn)
			for _, inner := range plan.PartsOf(m.Op).Plans {
				a.Plan.Walk(inner, func(m *plan.Node) { a.learnFrom(m.Op, known, learn) })
			}
		}
	}
	if !slices.Contains(plan.BoundBy(n), other) {
		return unique // it is an argument, and the same in every row
	}
	return known[other]
}

// learnFrom calls learn for each variable that op pins down, given those that are known to be.
func (a *analysis) learnFrom(op plan.Op, known map[plan.Var]certainty, learn func(plan.Var, certainty)) {
	for _, e := range predicatesOf(op) {
		for _, c := range plan.Comparisons(e) {
			if c.Operator == schema.Equal {
				learn(c.Var, a.uniqueness(c.Var, c.Path))
			}
		}
	}
	hop := func(h plan.Hop, rel plan.Var) {
		learn(h.From, known[rel])
		learn(h.To, known[rel])
		learn(rel, max(min(known[h.From], known[h.To]), min(known[h.From], a.toOne(h.From, h.Types, h.Direction)), min(known[h.To], a.toOne(h.To, h.Types, h.Direction.Reverse()))))
	}
	switch op := op.(type) {
	case *plan.IndexSeek:
		if op.Index.Unique && len(op.Equal) == len(op.Index.Properties) {
			learn(op.Var, unique)
		} else if len(op.Equal) > 0 {
			learn(op.Var, a.uniqueness(op.Var, op.Index.Properties[0]))
		}
	case *plan.Expand:
		hop(op.Hop, op.Rel)
	case *plan.Endpoints:
		hop(op.Hop, op.Rel)
	case *plan.Scan, *plan.AnyOf, *plan.VarExpand, *plan.Repeat, *plan.TextSearch, *plan.VectorSearch:
	default: // what is created, computed or aggregated is the author's own choice
		for _, v := range plan.PartsOf(op).Binds {
			learn(v, unique)
		}
	}
}

// toOne says whether a node has at most one such relationship.
func (a *analysis) toOne(from plan.Var, relTypes []string, dir graph.Direction) certainty {
	switch a.highestDegree(from, relTypes, dir) {
	case 0:
		return unknown
	case 1:
		return unique
	default:
		return repeated
	}
}
