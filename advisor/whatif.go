package advisor

import (
	"fmt"
	"slices"

	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/syntax"
)

// withIndex returns s with an index that does not exist, under a name that is free.
func withIndex(s *schema.Schema, ix *schema.Index) *schema.Schema {
	var words []string
	for _, path := range ix.Properties {
		words = append(words, path...)
	}
	if ix.Kind != schema.BTree {
		words = append(words, string(ix.Kind))
	}
	for _, c := range ix.Where {
		words = append(append(words, "by"), c.Property...)
	}
	base := plan.IndexName(ix.Target, words...)
	taken := func(c *schema.Constraint) bool { return c.Name == ix.Name }
	ix.Name = base
	for n := 2; s.Index(ix.Name) != nil || slices.ContainsFunc(s.Constraints, taken); n++ {
		ix.Name = fmt.Sprintf("%s_%d", base, n)
	}
	imagined := *s
	imagined.Indexes = append(slices.Clone(s.Indexes), ix)
	return &imagined
}

// whatIf plans the query of p as if indexes existed, and returns nil unless the planner then uses them all.
func (a *analysis) whatIf(p *plan.Plan, indexes ...*schema.Index) *plan.Plan {
	s := p.Schema
	for _, ix := range indexes {
		s = withIndex(s, ix)
	}
	if slices.ContainsFunc(indexes, a.isOnMisspeltName) {
		return nil
	}
	imagined, err := plan.Build(a.ctx, p.Query, s, a.Data)
	if err != nil || slices.ContainsFunc(indexes, func(ix *schema.Index) bool { return userOf(imagined, ix) == nil }) {
		return nil
	}
	return imagined
}

// saves reports whether after is worth a change: it does without a scan, or costs less than half.
func saves(before, after *plan.Plan) bool {
	return after.Root.Cost < before.Root.Cost/2 || after.Root.Cost < before.Root.Cost && scanReplaced(before, after) != nil
}

// userOf returns an operator of p that reads ix, or nil.
func userOf(p *plan.Plan, ix *schema.Index) *plan.Node {
	for _, n := range nodesOf(p) {
		if indexOf(n.Op) == ix {
			return n
		}
	}
	return nil
}

func indexOf(op plan.Op) *schema.Index {
	switch op := op.(type) {
	case *plan.IndexSeek:
		return op.Index
	case *plan.TextSearch:
		return op.Index
	case *plan.VectorSearch:
		return op.Index
	default:
		return nil
	}
}

// ddlOf returns the statement that creates ix, and does nothing if it is run again.
func ddlOf(ix *schema.Index) string {
	kind, options := "", ""
	if ix.Kind != schema.BTree {
		kind = string(ix.Kind) + " "
	}
	if ix.Kind == schema.Vector {
		options = fmt.Sprintf(" OPTIONS {metric: '%s'", ix.Metric)
		if ix.Dimensions > 0 {
			options += fmt.Sprintf(", dimensions: %d", ix.Dimensions)
		}
		options += "}"
	}
	for i, c := range ix.Where {
		options += [...]string{" WHERE ", " AND "}[min(i, 1)] + plan.PathText(c.Property) + " " + string(c.Operator)
		if !c.Value.IsNull() {
			options += " " + c.Value.String()
		}
	}
	return fmt.Sprintf("CREATE %sINDEX %s IF NOT EXISTS ON %s%s", kind, syntax.Quote(ix.Name), plan.IndexText(ix), options)
}
