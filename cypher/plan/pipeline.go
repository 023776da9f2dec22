package plan

import (
	"slices"

	"github.com/settdb/sett/cypher/check"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
)

// pipeline builds one chain of operators, clause by clause.
type pipeline struct {
	*planner
	node *Node
	// isArgument reports whether a variable is bound outside, and so is the same in every row.
	isArgument func(Var) bool
	bound      map[Var]bool
	// presorted is the projection whose ORDER BY the rows are in already.
	presorted *syntax.Projection
	// lastGraph is what the operators so far match, if they do nothing else.
	lastGraph *queryGraph
	// repetition says that it plans one repetition of a quantified pattern.
	repetition bool
}

func (p *planner) newPipeline(isArgument func(Var) bool) *pipeline {
	return &pipeline{planner: p, node: argument(), isArgument: isArgument, bound: map[Var]bool{}}
}

func argument() *Node { return &Node{Op: &Argument{}, Rows: 1} }

func (b *pipeline) has(v Var) bool { return b.bound[v] || b.isArgument(v) }

// nested starts a pipeline that runs for each row of b, with further variables bound.
func (b *pipeline) nested(also ...Var) *pipeline {
	return b.newPipeline(func(v Var) bool { return b.has(v) || slices.Contains(also, v) })
}

func (b *pipeline) atStart() bool { return b.node.Input == nil }

// over returns op above input. cost is op's own, for all its rows.
func (p *planner) over(input *Node, op Op, rows, cost float64) *Node {
	return &Node{Op: op, Input: input, Rows: min(rows, huge), Cost: min(input.Cost+cost, huge)}
}

// add appends op, which gives rows in all and costs perRow for each input row, beside its expressions.
func (b *pipeline) add(op Op, rows, perRow float64) {
	parts := op.parts()
	for _, e := range parts.Exprs {
		perRow += b.price(e)
	}
	for _, inner := range parts.Plans {
		perRow += inner.Cost
		if parts.Passes {
			b.bind(BoundBy(inner))
		}
	}
	b.bind(parts.Binds)
	b.node, b.lastGraph = b.over(b.node, op, rows, b.node.Rows*perRow), nil
}

func (b *pipeline) bind(vars []Var) {
	for _, v := range vars {
		b.bound[v] = true
	}
}

func (b *pipeline) query(q *syntax.Query) {
	if len(q.Parts) == 1 {
		b.clauses(q.Parts[0])
		return
	}
	union, rows := &Union{}, 0.0
	for _, column := range q.Columns {
		union.Columns = append(union.Columns, column.ID)
	}
	for _, clauses := range q.Parts {
		part := b.nested()
		part.clauses(clauses)
		var items []Item
		for _, column := range q.Columns {
			items = append(items, Item{column.ID, check.Column(clauses[len(clauses)-1].(*syntax.Projection), column.Name)})
		}
		part.project(items)
		union.Plans, rows = append(union.Plans, part.node), rows+part.node.Rows
	}
	b.add(union, rows, 0)
	if !q.All && len(q.Columns) > 0 {
		b.add(&Distinct{union.Columns}, rows*distinctShare, hashCost)
	}
}

func (b *pipeline) clauses(clauses []syntax.Clause) {
	for len(clauses) > 0 {
		if err := b.ctx.Err(); err != nil {
			status.Abort(status.Of(err))
		}
		if match, ok := clauses[0].(*syntax.Match); ok && !match.Optional {
			clauses = b.matches(clauses)
			continue
		}
		b.clause(clauses[0])
		clauses = clauses[1:]
	}
}

func (b *pipeline) clause(clause syntax.Clause) {
	switch c := clause.(type) {
	case *syntax.Match:
		inner := b.nested()
		inner.solve(inner.graphOf(c), nil)
		b.apply(OptionalApply, inner.node)
	case *syntax.Projection:
		b.projection(c)
	case *syntax.Unwind:
		b.add(&Unwind{c.Var.ID, c.List}, b.node.Rows*listLength(c.List), 1)
	case *syntax.LoadCSV:
		b.add(&LoadCSV{c}, b.node.Rows*csvRows, csvRows)
	case *syntax.CallProcedure:
		b.callProcedure(c)
	case *syntax.CallSubquery:
		b.callSubquery(c)
	case *syntax.Finish:
	default:
		b.update(clause)
	}
}

func (b *pipeline) apply(kind ApplyKind, inner *Node) {
	b.add(&Apply{kind, inner}, b.rowsOfApply(kind, inner), 1)
}

func (b *pipeline) rowsOfApply(kind ApplyKind, inner *Node) float64 {
	switch kind {
	case UnitApply:
		return b.node.Rows
	case OptionalApply:
		b.doubt(inner)
		return b.node.Rows * max(inner.Rows, 1)
	default:
		return b.node.Rows * inner.Rows
	}
}

// doubt records that what a plan binds may be null.
func (b *pipeline) doubt(n *Node) {
	for _, v := range BoundBy(n) {
		if !b.has(v) {
			delete(b.certain, v)
		}
	}
}

func (b *pipeline) callProcedure(c *syntax.CallProcedure) {
	call := &Call{Procedure: b.Query.Procedures[c], Args: c.Args}
	for _, y := range c.Yield {
		for i, output := range call.Procedure.Outputs {
			if output.Name == y.Column {
				call.Outputs, call.Vars = append(call.Outputs, i), append(call.Vars, y.Var.ID)
			}
		}
	}
	inner := b
	if c.Optional {
		inner = b.nested()
	}
	inner.add(call, inner.node.Rows*unknownLength, seekCost)
	inner.filter(c.Where)
	if c.Optional {
		b.apply(OptionalApply, inner.node)
	}
}

func (b *pipeline) callSubquery(c *syntax.CallSubquery) {
	inner := b.nested()
	if c.Batches != nil {
		clear(b.certain) // a batch sees a later graph than the one that its rows came from
	}
	inner.query(c.Query)
	kind := CrossApply
	switch {
	case len(c.Query.Columns) == 0:
		kind = UnitApply
	case c.Optional:
		kind = OptionalApply
	}
	if c.Batches == nil {
		b.apply(kind, inner.node)
		return
	}
	b.doubt(inner.node)
	b.add(&Batches{Apply{kind, inner.node}, c.Batches}, b.rowsOfApply(kind, inner.node), 1)
}

// filter appends the operators that test a WHERE outside MATCH.
func (b *pipeline) filter(where Expr) {
	var predicates []*predicate
	for _, e := range syntax.Conjuncts(where) {
		predicates = append(predicates, b.newPredicate(e, nil))
	}
	if len(predicates) > 0 {
		b.node, b.lastGraph = b.filtered(b.node, predicates), nil
	}
}

// filtered returns input with predicates applied. Tests for a subquery's rows come last, as semi-joins.
func (p *planner) filtered(input *Node, predicates []*predicate) *Node {
	filter := &Filter{}
	rows := input.Rows
	cost := 0.0
	var semiJoins []*predicate
	for _, pr := range predicates {
		if subquery, _ := existence(pr.expr); subquery != nil && p.optimized() {
			semiJoins = append(semiJoins, pr)
			continue
		}
		filter.Predicates = append(filter.Predicates, pr.expr)
		rows, cost = rows*pr.selectivity, cost+rows*pr.cost
	}
	if len(filter.Predicates) > 0 {
		input = p.over(input, filter, rows, cost)
	}
	for _, pr := range semiJoins {
		subquery, kind := existence(pr.expr)
		input = p.over(input, &Apply{kind, p.Subqueries[subquery]}, input.Rows*pr.selectivity, input.Rows*pr.cost)
	}
	return input
}

// existence returns the subquery that e tests for a row, or for none.
func existence(e Expr) (*syntax.Subquery, ApplyKind) {
	kind := SemiApply
	if not, ok := e.(*syntax.Unary); ok && not.Op == syntax.Not {
		e, kind = not.Operand, AntiSemiApply
	}
	if subquery, ok := e.(*syntax.Subquery); ok && subquery.Tests() {
		return subquery, kind
	}
	return nil, ""
}

// subplan returns the plan of a subquery expression, making it if need be.
func (p *planner) subplan(e *syntax.Subquery) *Node {
	if p.Subqueries[e] == nil {
		inner := p.newPipeline(func(v Var) bool { return slices.Contains(e.Imports, v) })
		inner.query(e.Query)
		p.Subqueries[e] = inner.node
	}
	return p.Subqueries[e]
}
