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

// whatIf plans the query of p as if ix existed, and returns nil unless the planner then uses it.
func (a *analysis) whatIf(p *plan.Plan, ix *schema.Index) *plan.Plan {
	imagined, err := plan.Build(a.ctx, p.Query, withIndex(p.Schema, ix), a.Data)
	if err != nil || userOf(imagined, ix) == nil {
		return nil
	}
	return imagined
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
		if options = fmt.Sprintf(" OPTIONS {metric: '%s'", ix.Metric); ix.Dimensions > 0 {
			options += fmt.Sprintf(", dimensions: %d", ix.Dimensions)
		}
		options += "}"
	}
	return fmt.Sprintf("CREATE %sINDEX %s IF NOT EXISTS ON %s%s", kind, syntax.Quote(ix.Name), plan.IndexText(ix), options)
}
