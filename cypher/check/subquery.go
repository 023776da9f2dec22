package check

import (
	"slices"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/types"
)

func (c *checker) subquery(e *syntax.Subquery) types.Type {
	first := e.Query.Parts[0]
	switch e.Form {
	case syntax.PatternPredicate:
		c.noNewVariables(first[0].(*syntax.Match), true)
	case syntax.PatternPath, syntax.PatternPaths:
		match := first[0].(*syntax.Match)
		c.noNewVariables(match, false)
		path := &syntax.Variable{Source: e.Source}
		match.Patterns[0].Var = path
		e.Query.Parts[0] = append(first, &syntax.Projection{Source: e.Source, Return: true, Items: []*syntax.Item{{Expr: reference(path)}}})
	default:
	}

	outer := c.scope
	aggregation := c.aggregation
	ranking := c.ranking
	c.ranking = nil
	c.subqueries, c.aggregation = append(c.subqueries, openSubquery{e, c.lastVar()}), status.InvalidAggregation
	c.union(e.Query, expressionQuery, func([]syntax.Clause) *scope { return &scope{parent: outer} })
	c.subqueries = c.subqueries[:len(c.subqueries)-1]
	c.aggregation = aggregation
	c.ranking = ranking

	switch {
	case e.Tests():
		return types.Bool
	case e.Form == syntax.CountBlock:
		return types.Int
	case e.Form == syntax.PatternPath:
		return types.Path
	case len(e.Query.Columns) != 1:
		fail(e, status.InvalidClauseComposition, "COLLECT { ... } must end with a RETURN of one column")
	}
	return types.ListOf(c.typeOf(e.Query.Columns[0].ID))
}

// noNewVariables refuses names that are not defined. With innerNodes, a node between two others can have one.
func (c *checker) noNewVariables(match *syntax.Match, innerNodes bool) {
	elements := match.Patterns[0].Elements
	for i, element := range elements {
		if _, isNode := element.(*syntax.NodePattern); isNode && innerNodes && i > 0 && i < len(elements)-1 {
			continue
		}
		if f := syntax.FillerOf(element); f != nil && f.Var != nil && c.scope.lookup(f.Var.Name) == 0 {
			fail(f.Var, status.UndefinedVariable, "the variable `%s` is not defined, and a pattern in an expression cannot declare one. "+
				"Leave the name out, or write EXISTS { ... }", f.Var.Name)
		}
	}
}

func (c *checker) callSubquery(call *syntax.CallSubquery) {
	wasInBatches := c.inBatches
	if call.Batches != nil {
		c.batches(call)
	}
	outer := c.scope
	start := func(clauses []syntax.Clause) *scope { return c.importedByWith(outer, clauses) }
	if call.Scoped {
		imports := outer
		if !call.ImportAll {
			imports = &scope{}
		}
		for _, v := range call.Imports {
			c.resolve(v)
			imports.bind(v.Name, v.ID)
		}
		start = func([]syntax.Clause) *scope { return &scope{parent: imports} }
	}
	c.depth++
	c.union(call.Query, calledQuery, start)
	c.depth--
	c.inBatches = wasInBatches

	for _, column := range call.Query.Columns {
		c.mustBeNew(column)
		c.scope.bind(column.Name, column.ID)
	}
	if call.Batches != nil && call.Batches.Status != nil {
		c.declareNew(call.Batches.Status, types.Map)
	}
}

// importedByWith returns the scope of a subquery that has no list of imports: what its first
// clause passes on, if that is a WITH that uses the outer variables.
func (c *checker) importedByWith(outer *scope, clauses []syntax.Clause) *scope {
	inner := &scope{}
	with, ok := clauses[0].(*syntax.Projection)
	if !ok || with.Return {
		return inner
	}
	isOuter := func(e syntax.Expr) bool {
		v, ok := e.(*syntax.Variable)
		return ok && outer.lookup(v.Name) != 0
	}
	usesOuter := func(item *syntax.Item) bool { return syntax.Has(item.Expr, isOuter) }
	if !with.Star && !slices.ContainsFunc(with.Items, usesOuter) {
		return inner
	}
	if with.Distinct || with.OrderBy != nil || with.Skip != nil || with.Limit != nil || with.Where != nil {
		fail(with, status.InvalidClauseComposition, "a WITH that imports variables can only name them. Put the rest in a second WITH")
	}
	for _, name := range outer.visible() {
		inner.bind(name, outer.lookup(name))
	}
	return inner
}

func (c *checker) batches(call *syntax.CallSubquery) {
	switch b := call.Batches; {
	case c.depth > 0 || len(c.subqueries) > 0 || len(c.query.Query.Parts) > 1:
		fail(call, status.InvalidClauseComposition, "IN TRANSACTIONS cannot be inside a subquery or a UNION")
	case c.wroteOutsideBatches:
		fail(call, status.InvalidClauseComposition, "IN TRANSACTIONS cannot follow an update. Move the update into the subquery, or into a statement of its own")
	case b.Status != nil && b.OnError == syntax.Fail:
		fail(b.Status, status.InvalidClauseComposition, "REPORT STATUS needs ON ERROR CONTINUE or ON ERROR BREAK")
	case b.Rows != nil:
		c.rowCount(&b.Rows, "OF ... ROWS", 1)
	}
	c.query.Batched = true
	c.query.Writes = true
	c.inBatches = true
}
