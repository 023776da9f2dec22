package check

import (
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
)

func itemName(item *syntax.Item) string {
	if item.Var != nil {
		return item.Var.Name
	}
	if v, ok := item.Expr.(*syntax.Variable); ok {
		return v.Name
	}
	return item.Text
}

func (c *checker) projection(p *syntax.Projection, r role) {
	c.expandStar(p, r)
	before, after := c.scope, &scope{parent: c.scope.parent}
	g := &grouper{checker: c, projection: p, lastOuter: c.lastVar()}
	outerRanking := c.ranking
	c.ranking = g
	defer func() { c.ranking = outerRanking }()
	var unnamed *syntax.Item
	for _, item := range p.Items {
		if _, isVariable := item.Expr.(*syntax.Variable); item.Var == nil && !isVariable && unnamed == nil {
			unnamed = item
		}
		c.item(item)
		if after.vars[item.Var.Name] != 0 {
			fail(item.Var, status.ColumnNameConflict, "two columns are named `%s`. Rename one with AS", item.Var.Name)
		}
		after.bind(item.Var.Name, item.Var.ID)
	}
	g.group()

	// ORDER BY and WHERE see the new variables, and behind them the old.
	c.scope = &scope{vars: after.vars, parent: before}
	for _, key := range p.OrderBy {
		g.follower(&key.Expr, c.expr)
	}
	c.ranking = nil
	if p.Where != nil {
		g.follower(&p.Where, c.predicate)
	}
	if p.Skip != nil {
		c.rowCount(&p.Skip, "SKIP", 0)
	}
	if p.Limit != nil {
		c.rowCount(&p.Limit, "LIMIT", 0)
	}
	if unnamed != nil && (!p.Return || r == calledQuery) {
		fail(unnamed.Var, status.NoExpressionAlias, "this expression needs a name. Add AS and one")
	}
	c.scope = after
	if p.Distinct || len(p.Aggregates) > 0 {
		c.csv = nil
	}
}

func (c *checker) expandStar(p *syntax.Projection, r role) {
	if !p.Star {
		return
	}
	given := map[string]bool{}
	for _, item := range p.Items {
		given[itemName(item)] = true
	}
	var names []string
	for _, name := range c.scope.own() {
		if !given[name] && name != "" {
			names = append(names, name)
		}
	}
	p.Star, p.Items = false, append(returning(p.Source, names).Items, p.Items...)
	if len(p.Items) == 0 && p.Return && r == wholeQuery {
		fail(p, status.NoVariablesInScope, "RETURN * has nothing to return, since there are no variables")
	}
}

// item checks an item and gives it its variable. A variable that keeps its name stays the same one.
func (c *checker) item(item *syntax.Item) {
	name, at := itemName(item), item.Expr.Pos()
	c.aggregation = ""
	t := c.expr(&item.Expr)
	c.aggregation = status.InvalidAggregation
	if item.Var == nil {
		item.Var = &syntax.Variable{Source: syntax.Source{At: at}, Name: name}
	}
	if v, ok := item.Expr.(*syntax.Variable); ok && v.Name == name {
		item.Var.ID = v.ID
	} else {
		c.number(item.Var, t)
	}
}

// rowCount checks a number of rows or paths, which is worked out once, before any row.
func (c *checker) rowCount(e *syntax.Expr, what string, least int64) {
	t := c.expr(e)
	isSubquery := func(e syntax.Expr) bool { _, ok := e.(*syntax.Subquery); return ok }
	if len(syntax.FreeVars(*e)) > 0 || syntax.Has(*e, isSubquery) {
		fail(*e, status.NonConstantExpression, "%s cannot depend on a variable or on the graph. Use a literal or a parameter", what)
	}
	literal, isLiteral := (*e).(*syntax.Literal)
	if !t.May(types.Int) || isLiteral && literal.Value.Kind() != value.KindInt {
		fail(*e, status.InvalidArgumentType, "%s needs an INTEGER, but this is of type %s", what, t)
	}
	if isLiteral && literal.Value.Int() < least {
		fail(*e, status.NegativeIntegerArgument, "%s must be at least %d", what, least)
	}
}
