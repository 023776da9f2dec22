package advisor

import (
	"slices"

	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

// candidate is an index to try, or several that help only together, as those for the terms of an OR do.
type candidate []*schema.Index

// leastGain is the share of the cost that c must come under to beat an earlier candidate. A wider index
// costs more to keep and a partial one serves fewer queries, so they must do clearly better.
func (c candidate) leastGain() float64 {
	if c.width() > 1 {
		return 0.5
	}
	return 1
}

func (c candidate) width() (n int) {
	for _, ix := range c {
		n += len(ix.Properties) + len(ix.Where)
	}
	return n
}

// btreeCandidates returns the indexes that could serve what p tests and sorts by: one for each
// property, then the composite ones, then the partial ones, then those for each OR.
func btreeCandidates(p *plan.Plan) (all []candidate) {
	const mostOfEach = 64
	var singles, composites, partials []*schema.Index
	add := func(to *[]*schema.Index, target schema.Target, where []schema.Condition, paths ...schema.Path) {
		ix := &schema.Index{Kind: schema.BTree, Target: target, Properties: paths, Where: where}
		same := func(other *schema.Index) bool { return sameBTree(ix, other) }
		if !slices.ContainsFunc(*to, same) && !slices.ContainsFunc(p.Schema.Indexes, same) && len(*to) < mostOfEach {
			*to = append(*to, ix)
		}
	}
	for _, u := range usesOf(p) {
		for _, target := range u.targets {
			for _, path := range slices.Concat(u.equal, u.ranged) {
				add(&singles, target, nil, path)
				if others := slices.DeleteFunc(slices.Clone(u.flags), func(c schema.Condition) bool { return slices.Equal(c.Property, path) }); len(others) > 0 {
					add(&partials, target, others, path)
				}
			}
			// Each equal property leads once, so that queries which share one can share an index.
			for first := range u.equal {
				equal := slices.Concat(u.equal[first:], u.equal[:first])
				if len(equal) > 1 {
					add(&composites, target, nil, equal...)
				}
				for _, path := range u.ranged {
					if !containsPath(equal, path) {
						add(&composites, target, nil, append(slices.Clone(equal), path)...)
					}
				}
			}
		}
	}
	for _, ix := range slices.Concat(singles, composites, partials) {
		all = append(all, candidate{ix})
	}
	return append(all, disjunctionCandidates(p, singles)...)
}

// disjunctionCandidates returns, for each OR, those of singles that are on the first property of each of its terms.
func disjunctionCandidates(p *plan.Plan, singles []*schema.Index) (all []candidate) {
	for _, filter := range opsOf[*plan.Filter](nodesOf(p)) {
		for _, e := range filter.Predicates {
			or, ok := e.(*syntax.Logical)
			var c candidate
			for i := 0; ok && i < len(or.Terms); i++ {
				if comparisons := comparisonsIn(or.Terms[i]); len(comparisons) > 0 {
					first := comparisons[0]
					serves := func(ix *schema.Index) bool {
						return slices.Contains(p.Targets[first.Var], ix.Target) && containsPath(ix.Properties, first.Path)
					}
					if at := slices.IndexFunc(singles, serves); at >= 0 && !slices.Contains(c, singles[at]) {
						c = append(c, singles[at])
					}
				}
			}
			if len(c) > 1 {
				all = append(all, c)
			}
		}
	}
	return all
}

func sameBTree(a, b *schema.Index) bool {
	sameCondition := func(c, d schema.Condition) bool { return c.Implies(d) && d.Implies(c) }
	return a.Kind == b.Kind && a.Target == b.Target && a.Sparse == b.Sparse &&
		slices.EqualFunc(a.Properties, b.Properties, slices.Equal) && slices.EqualFunc(a.Where, b.Where, sameCondition)
}

// use is what a plan does with the properties of one variable.
type use struct {
	v             plan.Var
	targets       []schema.Target
	equal, ranged []schema.Path // ranged holds those that it sorts by, too
	// flags are its tests for null and for a boolean, which are the same in every run and so can make an index partial.
	flags []schema.Condition
}

func containsPath(paths []schema.Path, path schema.Path) bool {
	return slices.ContainsFunc(paths, func(other schema.Path) bool { return slices.Equal(other, path) })
}

type uses []*use

func (all *uses) of(p *plan.Plan, v plan.Var) *use {
	i := slices.IndexFunc(*all, func(u *use) bool { return u.v == v })
	if i < 0 {
		i, *all = len(*all), append(*all, &use{v: v, targets: p.Targets[v]})
	}
	return (*all)[i]
}

func (u *use) note(path schema.Path, equal bool) {
	paths := &u.ranged
	if equal {
		paths = &u.equal
	}
	if !containsPath(*paths, path) {
		*paths = append(*paths, path)
	}
}

func usesOf(p *plan.Plan) (all uses) {
	nodes := nodesOf(p)
	for _, n := range nodes {
		for _, e := range predicatesOf(n.Op) {
			for _, c := range comparisonsIn(e) {
				if c.Operator != schema.NotEqual && c.Operator != schema.IsNull && c.Operator != schema.IsNotNull {
					all.of(p, c.Var).note(c.Path, c.Operator == schema.Equal || c.Operator == schema.In)
				}
			}
			for _, c := range plan.Comparisons(e) {
				if flag := c.Condition(); flag.Operator == schema.IsNull || flag.Operator == schema.Equal && flag.Value.Kind() == value.KindBool {
					all.of(p, c.Var).flags = append(all.of(p, c.Var).flags, flag)
				}
			}
		}
		var sorted plan.Expr
		switch op := n.Op.(type) {
		case *plan.IndexSeek:
			for i := range min(len(op.Equal)+1, len(op.Index.Properties)) {
				all.of(p, op.Var).note(op.Index.Properties[i], i < len(op.Equal))
			}
		case *plan.Sort:
			if op.Top != nil {
				sorted = definition(nodes, op.Keys[0].Expr)
			}
		case *plan.Aggregate: // min() and max() can read one end of an index
			if call := op.Aggregates[0].Expr.(*syntax.Call); len(op.Keys) == 0 && len(call.Args) == 1 {
				sorted = call.Args[0]
			}
		}
		if v, path := plan.PropertyPath(sorted); v != 0 {
			all.of(p, v).note(path, false)
		}
	}
	return all
}

// predicatesOf returns the conditions that op tests.
func predicatesOf(op plan.Op) []plan.Expr {
	switch op := op.(type) {
	case *plan.Filter:
		return op.Predicates
	case *plan.Join:
		var equalities []plan.Expr
		for i := range op.LeftKeys {
			equalities = append(equalities, &syntax.Binary{Op: syntax.Equal, Left: op.LeftKeys[i], Right: op.RightKeys[i]})
		}
		return equalities
	default:
		return nil
	}
}

// comparisonsIn returns the comparisons in e, under any ANDs and ORs.
func comparisonsIn(e plan.Expr) (found []plan.Comparison) {
	syntax.Walk(e, func(e plan.Expr) bool {
		found = append(found, plan.Comparisons(e)...)
		_, isLogical := e.(*syntax.Logical)
		return isLogical
	})
	return found
}

// definition returns the expression that e is an alias of, or e itself.
func definition(nodes []*plan.Node, e plan.Expr) plan.Expr {
	if v, ok := e.(*syntax.Variable); ok {
		for _, project := range opsOf[*plan.Project](nodes) {
			for _, item := range project.Items {
				if item.Var == v.ID {
					return definition(nodes, item.Expr)
				}
			}
		}
	}
	return e
}
