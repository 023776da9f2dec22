package plan

import (
	"context"
	"slices"

	"github.com/settdb/sett/cypher/check"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/types"
)

// Var is a variable of the checked tree.
type Var = syntax.Var

// Expr is an expression. A plan shares them with the checked tree.
type Expr = syntax.Expr

// Plan is how to run one query. It is immutable.
type Plan struct {
	Root   *Node
	Query  *check.Query
	Schema *schema.Schema

	// Vars extends the query's variables with those that the planner made.
	Vars []check.Variable
	// Subqueries holds the plan of each subquery expression.
	Subqueries map[*syntax.Subquery]*Node
	// Targets holds the labels, or the type, that each variable was declared with.
	Targets map[Var][]schema.Target
}

// Node is one operator of a plan, with estimates for it and all that is beneath it.
type Node struct {
	Op    Op
	Input *Node // nil only under an Argument
	Rows  float64
	// Cost is in units of about the time that a label scan takes for one node.
	Cost float64
}

// Statistics is what the planner knows of the data. An empty name means any.
type Statistics interface {
	Nodes(label string) float64
	// Rels counts relationships by type and by the label at one end. At least one of from and to is empty.
	Rels(from, relType, to string) float64
	Property(target schema.Target, path schema.Path) PropertyStats
}

// PropertyStats describes one property over the entities of a label or type.
type PropertyStats struct {
	Present  float64 // the fraction that have it
	Distinct float64 // how many values it takes; 0 if unknown
}

// planner holds what the pipelines of one query share.
type planner struct {
	*Plan
	ctx   context.Context
	stats Statistics
	// certain holds the variables that are known to be live nodes or relationships, never null.
	certain map[Var]bool
}

// Build plans a query.
func Build(ctx context.Context, q *check.Query, s *schema.Schema, stats Statistics) (_ *Plan, err error) {
	defer status.Recover(&err)
	p := &planner{ctx: ctx, stats: stats, certain: map[Var]bool{}, Plan: &Plan{
		Query: q, Schema: s, Vars: slices.Clone(q.Vars),
		Subqueries: map[*syntax.Subquery]*Node{}, Targets: map[Var][]schema.Target{},
	}}
	top := p.newPipeline(func(Var) bool { return false })
	top.query(q.Query)
	top.add(&Produce{q.Query.Columns}, top.node.Rows, 0)
	p.Root = top.node
	if q.Writes {
		p.separateEffects(p.Root)
	}
	p.requireTextIndexes()
	return p.Plan, nil
}

func (p *planner) optimized() bool { return !p.Query.Options.Unoptimized }

// fresh makes an anonymous variable.
func (p *planner) fresh(t types.Type) Var {
	p.Vars = append(p.Vars, check.Variable{Type: t})
	return Var(len(p.Vars) - 1)
}

// Ref returns an expression that reads v.
func (p *Plan) Ref(v Var) *syntax.Variable { return &syntax.Variable{Name: p.Vars[v].Name, ID: v} }

// Walk calls visit on every node of the plan that n is the root of, those of subqueries included.
func (p *Plan) Walk(n *Node, visit func(*Node)) {
	for ; n != nil; n = n.Input {
		visit(n)
		for _, inner := range p.Inner(n.Op) {
			p.Walk(inner, visit)
		}
	}
}

// Inner returns the plans that op holds, then those of the subqueries in its expressions.
func (p *Plan) Inner(op Op) []*Node {
	parts := PartsOf(op)
	for _, e := range parts.Exprs {
		syntax.Walk(e, func(e Expr) bool {
			if subquery, ok := e.(*syntax.Subquery); ok {
				parts.Plans = append(parts.Plans, p.Subqueries[subquery])
			}
			return true
		})
	}
	return parts.Plans
}
