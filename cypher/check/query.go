package check

import (
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/types"
)

// role is what a query is for, which decides how it may end and what its columns need.
type role uint8

const (
	wholeQuery role = iota
	calledQuery
	expressionQuery
)

// union checks the parts of q, each in the scope that start gives it, and sets q.Columns.
func (c *checker) union(q *syntax.Query, r role, start func([]syntax.Clause) *scope) {
	outer, csv := c.scope, c.csv
	var results []*syntax.Projection
	for _, part := range q.Parts {
		c.scope, c.csv = start(part), csv
		results = append(results, c.clauses(part, r))
	}
	c.scope, c.csv = outer, csv

	names := columnNames(results[0])
	for i, result := range results[1:] {
		if other := columnNames(result); !slices.Equal(names, other) || (result == nil) != (results[0] == nil) {
			fail(q.Parts[i+1][0], status.DifferentColumnsInUnion, "the parts of a UNION must return the same columns, but one has (%s) and another (%s)",
				strings.Join(names, ", "), strings.Join(other, ", "))
		}
	}
	if results[0] == nil {
		return
	}
	for _, item := range results[0].Items {
		column := item.Var
		if len(results) > 1 {
			t := types.Null
			for _, result := range results {
				t |= c.typeOf(Column(result, column.Name).ID)
			}
			column = c.number(reference(column), t)
		}
		q.Columns = append(q.Columns, column)
	}
}

// Column returns the variable of the column with a name.
func Column(result *syntax.Projection, name string) *syntax.Variable {
	return result.Items[slices.IndexFunc(result.Items, func(item *syntax.Item) bool { return item.Var.Name == name })].Var
}

func columnNames(result *syntax.Projection) []string {
	if result == nil {
		return nil
	}
	names := make([]string, len(result.Items))
	for i, item := range result.Items {
		names[i] = item.Var.Name
	}
	slices.Sort(names)
	return names
}

// clauses checks a sequence of clauses, and returns its RETURN if it has one.
func (c *checker) clauses(clauses []syntax.Clause, r role) *syntax.Projection {
	for _, clause := range clauses {
		c.clause(clause, r)
	}
	switch last := clauses[len(clauses)-1].(type) {
	case *syntax.Projection:
		if last.Return {
			return last
		}
	case *syntax.CallProcedure:
		if len(c.query.Procedures[last].Outputs) == 0 {
			return nil
		}
	case *syntax.CallSubquery:
		if len(last.Query.Columns) == 0 {
			return nil
		}
	case *syntax.Match, *syntax.Unwind, *syntax.LoadCSV:
	default:
		return nil
	}
	if r != expressionQuery {
		fail(clauses[len(clauses)-1], status.InvalidClauseComposition, "a query cannot end with this clause. End it with RETURN, FINISH or an update")
	}
	return nil
}

func (c *checker) clause(clause syntax.Clause, r role) {
	switch clause := clause.(type) {
	case *syntax.Match:
		c.match(clause)
	case *syntax.Projection:
		c.projection(clause, r)
	case *syntax.Unwind:
		list := c.expr(&clause.List)
		c.declareNew(clause.Var, list.Item()|list&^types.List)
	case *syntax.LoadCSV:
		c.loadCSV(clause)
	case *syntax.CallProcedure:
		c.callProcedure(clause)
	case *syntax.CallSubquery:
		c.callSubquery(clause)
	case *syntax.Show:
		fail(clause, status.InvalidClauseComposition, "%s must begin its statement, and only YIELD and RETURN can follow it", clause.Command)
	case *syntax.Finish:
	default:
		c.update(clause)
	}
}

func (c *checker) loadCSV(clause *syntax.LoadCSV) {
	c.expect(&clause.URL, types.String, "LOAD CSV FROM")
	row := types.ListOf(types.String)
	if clause.Headers {
		row = types.Map
	}
	c.declareNew(clause.Var, row)
	clause.File, clause.Line = c.anonymous(clause, types.String).ID, c.anonymous(clause, types.Int).ID
	c.csv = clause
}
