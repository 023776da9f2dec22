package advisor

import (
	"slices"

	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/syntax"
)

// btreeCandidates returns the indexes that could serve what p tests and sorts by: one for each
// property, then the composites.
func btreeCandidates(p *plan.Plan) []*schema.Index {
	const mostCandidates = 64
	var singles, composites []*schema.Index
	add := func(to *[]*schema.Index, target schema.Target, paths ...schema.Path) {
		same := func(ix *schema.Index) bool {
			return ix.Target == target && ix.Kind == schema.BTree && ix.Where == nil && !ix.Sparse && slices.EqualFunc(ix.Properties, paths, slices.Equal)
		}
		if !slices.ContainsFunc(*to, same) && !slices.ContainsFunc(p.Schema.Indexes, same) && len(*to) < mostCandidates {
			*to = append(*to, &schema.Index{Kind: schema.BTree, Target: target, Properties: paths})
		}
	}
	for _, u := range usesOf(p) {
		for _, target := range u.targets {
			for _, path := range slices.Concat(u.equal, u.ranged) {
				add(&singles, target, path)
			}
			if len(u.equal) > 1 {
				add(&composites, target, u.equal...)
			}
			for _, path := range u.ranged {
				if len(u.equal) > 0 && !containsPath(u.equal, path) {
					add(&composites, target, append(slices.Clone(u.equal), path)...)
				}
			}
		}
	}
	return append(singles, composites...)
}

// use is what a plan does with the properties of one variable.
type use struct {
	v             plan.Var
	targets       []schema.Target
	equal, ranged []schema.Path // ranged holds those that it sorts by, too
}

func containsPath(paths []schema.Path, path schema.Path) bool {
	return slices.ContainsFunc(paths, func(other schema.Path) bool { return slices.Equal(other, path) })
}

func usesOf(p *plan.Plan) (uses []*use) {
	note := func(v plan.Var, path schema.Path, equal bool) {
		if len(p.Targets[v]) == 0 {
			return
		}
		i := slices.IndexFunc(uses, func(u *use) bool { return u.v == v })
		if i < 0 {
			i, uses = len(uses), append(uses, &use{v: v, targets: p.Targets[v]})
		}
		paths := &uses[i].ranged
		if equal {
			paths = &uses[i].equal
		}
		if !containsPath(*paths, path) {
			*paths = append(*paths, path)
		}
	}
	nodes := nodesOf(p)
	for _, n := range nodes {
		for _, e := range predicatesOf(n.Op) {
			for _, c := range comparisonsIn(e) {
				if c.Operator != schema.NotEqual && c.Operator != schema.IsNull && c.Operator != schema.IsNotNull {
					note(c.Var, c.Path, c.Operator == schema.Equal || c.Operator == schema.In)
				}
			}
		}
		switch op := n.Op.(type) {
		case *plan.IndexSeek:
			for i := range min(len(op.Equal)+1, len(op.Index.Properties)) {
				note(op.Var, op.Index.Properties[i], i < len(op.Equal))
			}
		case *plan.Sort:
			if v, path := plan.PropertyPath(definition(nodes, op.Keys[0].Expr)); v != 0 && op.Top != nil {
				note(v, path, false)
			}
		}
	}
	return uses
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
