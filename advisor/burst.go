package advisor

import (
	"fmt"
	"slices"

	"github.com/settdb/sett/cypher/check"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

// burst finds the N+1 pattern: a small query that one client sends again and again in a loop.
func (q observed) burst() []Suggestion {
	const fewestRuns, mostRowsEach = 50, 100
	if q.stats.Burst < fewestRuns || q.stats.Rows > mostRowsEach*q.stats.Calls || len(q.Plan.Query.Parameters) == 0 || q.Plan.Query.Batched {
		return nil
	}
	if _, unwinds := q.Plan.Query.Query.Parts[0][0].(*syntax.Unwind); unwinds {
		return nil // it takes a batch already
	}
	s := q.withRewrite(Suggestion{Detector: "BatchRewrite", Kind: BatchRewrite, Severity: Warning, Explanation: fmt.Sprintf(
		"One client ran this query %d times in a row, and paid a round trip for each, and a commit if it writes. Send one statement, with the parameters of "+
			"each run as a map in the list $rows. A first column, row_index, tells which run a row is for.", q.stats.Burst)}, q.batching)
	if s.Rewrite == "" {
		return nil
	}
	// The costs are for the ten runs that the planner takes a list to have.
	const runs = 10
	s.CostBefore, s.CostAfter = runs*(statementCost+q.Plan.Root.Cost), statementCost+s.CostAfter
	return []Suggestion{s}
}

// batching runs the query once for each map in $rows, in a subquery, so that its aggregations and
// limits keep their meaning. A parameter where no variable can stand, as in LIMIT, stays one.
func (q observed) batching(stmt *syntax.Statement) bool {
	const (
		index = "row_index"
		row   = "row"
		rows  = "rows"
	)
	taken := slices.ContainsFunc(q.Plan.Vars, func(v check.Variable) bool { return v.Name == index || v.Name == row }) ||
		slices.ContainsFunc(q.Plan.Query.Parameters, func(p *syntax.Parameter) bool { return p.Name == rows })
	if taken || stmt.AsOf != nil || stmt.ValidTime != nil {
		return false
	}
	variable := func(name string) *syntax.Variable { return &syntax.Variable{Name: name} }
	fixed := map[syntax.Expr]bool{}
	keep := func(exprs ...syntax.Expr) {
		for _, e := range exprs {
			syntax.Walk(e, func(e syntax.Expr) bool { fixed[e] = true; return true })
		}
	}
	syntax.Inspector{Clause: func(c syntax.Clause) {
		switch c := c.(type) {
		case *syntax.Projection:
			keep(c.Skip, c.Limit)
			for _, item := range c.Items {
				if _, isVariable := item.Expr.(*syntax.Variable); c.Return && item.Var == nil && !isVariable && item.Text != "" {
					item.Var = variable(item.Text) // a subquery's columns need names
				}
			}
		case *syntax.CallSubquery:
			if c.Scoped && !c.ImportAll {
				c.Imports = append(c.Imports, variable(row))
			}
		}
	}, Element: func(e syntax.Element) {
		if f := syntax.FillerOf(e); f != nil {
			if _, whole := f.Properties.(*syntax.Parameter); whole {
				keep(f.Properties)
			}
		}
	}, Expr: func(e *syntax.Expr) {
		if p, ok := (*e).(*syntax.Parameter); ok && !fixed[p] {
			*e = &syntax.Property{Subject: variable(row), Key: p.Name}
		}
	}}.Query(stmt.Query)

	list := &syntax.Parameter{Name: rows}
	last := &syntax.Binary{Op: syntax.Minus, Left: &syntax.Call{Name: "size", Args: []syntax.Expr{list}}, Right: literal(value.Int(1))}
	clauses := []syntax.Clause{
		&syntax.Unwind{List: &syntax.Call{Name: "range", Args: []syntax.Expr{literal(value.Int(0)), last}}, Var: variable(index)},
		&syntax.Projection{Items: []*syntax.Item{{Expr: variable(index)}, {Expr: &syntax.Subscript{Subject: list, Index: variable(index)}, Var: variable(row)}}},
		&syntax.CallSubquery{Scoped: true, Imports: []*syntax.Variable{variable(row)}, Query: stmt.Query},
	}
	if columns := q.Plan.Query.Query.Columns; len(columns) > 0 {
		result := &syntax.Projection{Return: true, Items: []*syntax.Item{{Expr: variable(index)}}}
		for _, column := range columns {
			result.Items = append(result.Items, &syntax.Item{Expr: variable(column.Name)})
		}
		clauses = append(clauses, result)
	}
	stmt.Query = &syntax.Query{Parts: [][]syntax.Clause{clauses}}
	return true
}
