package plan

import (
	"slices"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

// predicate is one term of a WHERE.
type predicate struct {
	expr        Expr
	needs       []Var
	volatile    bool
	selectivity float64
	cost        float64      // for one row
	comparisons []Comparison // each says the same as expr
	implies     []Comparison // each follows from expr
}

func (p *planner) newPredicate(e Expr, g *queryGraph) *predicate {
	pr := &predicate{expr: e, needs: syntax.FreeVars(e), volatile: p.IsVolatile(e), cost: max(p.price(e), 1)}
	pr.selectivity = p.selectivity(e, g)
	if !pr.volatile {
		pr.comparisons, pr.implies = Comparisons(e), append(implications(e), p.validityBounds(e, g)...)
	}
	return pr
}

// IsVolatile reports whether e can differ between two evaluations for one row. For a subquery that
// is so if any function of the whole query is volatile.
func (p *Plan) IsVolatile(e Expr) bool {
	return syntax.Has(e, func(e Expr) bool {
		switch e := e.(type) {
		case *syntax.Call:
			return p.Query.Functions[e].Volatile
		case *syntax.Subquery:
			for _, f := range p.Query.Functions {
				if f.Volatile {
					return true
				}
			}
		}
		return false
	})
}

// splitCondition splits n:A&B into n:A and n:B.
func splitCondition(e Expr) []Expr {
	test, ok := e.(*syntax.HasLabels)
	if !ok || test.Labels.Op != syntax.LabelAnd {
		return []Expr{e}
	}
	if _, ok := test.Subject.(*syntax.Variable); !ok {
		return []Expr{e}
	}
	var terms []Expr
	for _, term := range test.Labels.Split(syntax.LabelAnd) {
		terms = append(terms, &syntax.HasLabels{Source: test.Source, Subject: test.Subject, Labels: term})
	}
	return terms
}

// splitChains splits a < b < c into a < b and b < c.
func (p *planner) splitChains(terms []Expr) (split []Expr) {
	for _, e := range terms {
		chain, ok := e.(*syntax.Chain)
		if !ok || p.IsVolatile(e) {
			split = append(split, e)
			continue
		}
		for i, op := range chain.Ops {
			split = append(split, &syntax.Binary{Source: chain.Source, Op: op, Left: chain.Terms[i], Right: chain.Terms[i+1]})
		}
	}
	return split
}

// LabelTest returns the variable and label of a test such as n:User, or 0.
func LabelTest(e Expr) (Var, string) {
	if test, ok := e.(*syntax.HasLabels); ok && test.Labels.Op == syntax.LabelName {
		if v, ok := test.Subject.(*syntax.Variable); ok {
			return v.ID, test.Labels.Name
		}
	}
	return 0, ""
}

// Comparison is a predicate read as Var.Path Operator Value, which is what an index can serve.
type Comparison struct {
	Var      Var
	Path     schema.Path
	Operator schema.Operator
	Value    Expr // nil in a test for null; it never uses Var
}

var mirrored = map[syntax.Operator]schema.Operator{
	syntax.Equal: schema.Equal, syntax.NotEqual: schema.NotEqual, syntax.Less: schema.Greater,
	syntax.LessOrEqual: schema.GreaterOrEqual, syntax.Greater: schema.Less, syntax.GreaterOrEqual: schema.LessOrEqual,
}

// Comparisons returns the ways to read e as a Comparison: none, one, or one for each side.
func Comparisons(e Expr) (found []Comparison) {
	add := func(property Expr, op schema.Operator, operand Expr) {
		if v, path := PropertyPath(property); v != 0 && !slices.Contains(syntax.FreeVars(operand), v) {
			found = append(found, Comparison{v, path, op, operand})
		}
	}
	switch e := e.(type) {
	case *syntax.Unary:
		if e.Op == syntax.IsNull || e.Op == syntax.IsNotNull {
			add(e.Operand, schema.Operator(e.Op), nil)
		}
	case *syntax.Binary:
		mirror, compares := mirrored[e.Op]
		if compares || e.Op == syntax.In || e.Op == syntax.StartsWith {
			add(e.Left, schema.Operator(e.Op), e.Right)
		}
		if compares {
			add(e.Right, mirror, e.Left)
		}
	}
	return found
}

// PropertyPath returns the variable and the keys of an expression such as n.address.city, or 0.
func PropertyPath(e Expr) (Var, schema.Path) {
	var path schema.Path
	for {
		switch part := e.(type) {
		case *syntax.Property:
			e, path = part.Subject, append(path, part.Key)
			continue
		case *syntax.Variable:
			slices.Reverse(path)
			if len(path) > 0 {
				return part.ID, path
			}
		}
		return 0, nil
	}
}

// Condition returns c as a condition of a partial index, if its value is known before the query runs.
// A comparison with anything else still says that the property is there.
func (c Comparison) Condition() schema.Condition {
	condition := schema.Condition{Property: c.Path, Operator: c.Operator}
	if c.Value == nil {
		return condition
	}
	var known bool
	if condition.Value, known = Constant(c.Value); !known {
		condition.Operator = schema.IsNotNull
	}
	return condition
}

// implications returns the comparisons that follow from a predicate which is not one itself: a
// property that stands alone is true, and one that passes a test of strings is there.
func implications(e Expr) []Comparison {
	if v, path := PropertyPath(e); v != 0 {
		return []Comparison{{v, path, schema.Equal, &syntax.Literal{Value: value.Bool(true)}}}
	}
	if test, ok := e.(*syntax.Binary); ok && (test.Op == syntax.Contains || test.Op == syntax.EndsWith || test.Op == syntax.Matches) {
		if v, path := PropertyPath(test.Left); v != 0 {
			return []Comparison{{Var: v, Path: path, Operator: schema.IsNotNull}}
		}
	}
	return nil
}
