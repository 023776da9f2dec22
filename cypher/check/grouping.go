package check

import (
	"slices"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/types"
)

// grouper rewrites a projection that aggregates or is DISTINCT. After such a projection the earlier
// variables have no value, so whatever still mentions them must be one of the things it computed.
type grouper struct {
	*checker
	projection *syntax.Projection
	lastOuter  syntax.Var

	computed map[string]*syntax.Variable // by the identity of the expression
	alive    map[syntax.Var]bool         // the variables that have a value afterwards
	inKeys   []syntax.Var                // those that the keys are computed from
}

func (c *checker) isAggregate(e syntax.Expr) bool {
	call, ok := e.(*syntax.Call)
	return ok && c.query.Functions[call].Aggregate != nil
}

func (g *grouper) identity(e syntax.Expr) string { return syntax.Identity(e, max(g.lastOuter, 1)) }

func (g *grouper) group() {
	p := g.projection
	aggregates := func(item *syntax.Item) bool { return syntax.Has(item.Expr, g.isAggregate) }
	aggregating := slices.ContainsFunc(p.Items, aggregates)
	if !aggregating && !p.Distinct {
		return
	}
	g.computed, g.alive = map[string]*syntax.Variable{}, map[syntax.Var]bool{}
	for s := g.scope.parent; s != nil; s = s.parent {
		for _, id := range s.vars {
			g.alive[id] = true // imported, and so the same in every row
		}
	}
	var later []*syntax.Item
	for _, item := range p.Items {
		switch {
		case aggregates(item):
			later = append(later, item)
		case aggregating:
			item.Expr = g.key(item.Expr, item.Var)
		default:
			g.computed[g.identity(item.Expr)] = item.Var
			if v, ok := item.Expr.(*syntax.Variable); ok {
				g.alive[v.ID] = true
			}
		}
	}
	for _, item := range later {
		g.extract(&item.Expr, item.Var)
		for _, id := range syntax.FreeVars(item.Expr) {
			if !g.alive[id] {
				g.ambiguous(item.Expr, id)
			}
		}
	}
	for _, item := range p.Items {
		g.alive[item.Var.ID] = true
	}
}

// key adds a grouping key, held in v, and returns what refers to it. A variable is its own key.
func (g *grouper) key(e syntax.Expr, v *syntax.Variable) syntax.Expr {
	if own, ok := e.(*syntax.Variable); ok {
		v = own
	}
	if !slices.ContainsFunc(g.projection.Keys, func(key *syntax.Item) bool { return key.Var.ID == v.ID }) {
		g.projection.Keys = append(g.projection.Keys, &syntax.Item{Expr: e, Var: v})
	}
	g.computed[g.identity(e)], g.alive[v.ID] = v, true
	g.inKeys = append(g.inKeys, syntax.FreeVars(e)...)
	return reference(v)
}

// extract moves the aggregating calls out of *e, and puts keys in place of the rest of its
// variables where it can. If *e is one call and nothing else, whole is the variable to hold it.
func (g *grouper) extract(e *syntax.Expr, whole *syntax.Variable) {
	if g.isAggregate(*e) {
		identity := g.identity(*e)
		if g.computed[identity] == nil {
			if whole == nil {
				whole = g.named(*e)
			}
			g.projection.Aggregates = append(g.projection.Aggregates, &syntax.Item{Expr: *e, Var: whole})
			g.computed[identity], g.alive[whole.ID] = whole, true
		}
		*e = reference(g.computed[identity])
		return
	}
	if root := rootOf(*e); root != nil && root.ID <= g.lastOuter {
		if v := g.computed[g.identity(*e)]; v != nil {
			*e = reference(v)
			return
		}
		if g.query.Options.Legacy && !g.alive[root.ID] {
			*e = g.key(*e, g.named(*e))
			return
		}
	}
	if projection, ok := (*e).(*syntax.MapProjection); ok {
		if subject := projection.Subject.(*syntax.Variable); subject.ID <= g.lastOuter && !g.alive[subject.ID] {
			g.key(subject, nil)
		}
	}
	(*e).Operands(func(operand *syntax.Expr) { g.extract(operand, nil) })
}

// named returns a new variable that plans show by the text of e.
func (g *grouper) named(e syntax.Expr) *syntax.Variable {
	return g.number(&syntax.Variable{Source: syntax.Source{At: e.Pos()}, Name: syntax.Format(e)}, types.Any)
}

// rootOf returns the variable that e is, or is a property of, or nil.
func rootOf(e syntax.Expr) *syntax.Variable {
	for {
		property, ok := e.(*syntax.Property)
		if !ok {
			v, _ := e.(*syntax.Variable)
			return v
		}
		e = property.Subject
	}
}

func (g *grouper) ambiguous(at syntax.Expr, id syntax.Var) {
	fail(at, status.AmbiguousAggregationExpression, "this expression aggregates, and also uses `%s`, which is not a grouping key. "+
		"Give that variable or property a column of its own, or aggregate in a WITH first", g.query.Vars[id].Name)
}

// follower checks an expression of the projection's ORDER BY or WHERE.
func (g *grouper) follower(e *syntax.Expr, check func(*syntax.Expr) types.Type) {
	if len(g.projection.Aggregates) > 0 {
		g.aggregation = ""
	}
	check(e)
	g.aggregation = status.InvalidAggregation
	if g.computed == nil {
		return
	}
	aggregates := syntax.Has(*e, g.isAggregate)
	g.substitute(e, aggregates)
	stray := syntax.Has(*e, g.isAggregate)
	for _, id := range syntax.FreeVars(*e) {
		switch {
		case g.alive[id]:
		case aggregates && !stray && slices.Contains(g.inKeys, id):
			g.ambiguous(*e, id)
		default:
			fail(*e, status.UndefinedVariable, "after DISTINCT or an aggregation, the variable `%s` is no longer defined. "+
				"Give this expression a column of its own", g.query.Vars[id].Name)
		}
	}
	if stray {
		fail(*e, status.InvalidAggregation, "an aggregation here must also be one of the columns")
	}
}

// substitute replaces what the projection computed with the variable that holds it. Beside an
// aggregation, only variables and properties count as keys.
func (g *grouper) substitute(e *syntax.Expr, besideAggregate bool) {
	isAggregate := g.isAggregate(*e)
	if _, isVariable := (*e).(*syntax.Variable); isVariable || g.usesNewVariable(*e) && isAggregate {
		return
	}
	if !besideAggregate || isAggregate || rootOf(*e) != nil {
		if v := g.computed[g.identity(*e)]; v != nil && !g.usesNewVariable(*e) {
			*e = reference(v)
			return
		}
	}
	if !isAggregate {
		(*e).Operands(func(operand *syntax.Expr) { g.substitute(operand, besideAggregate) })
	}
}

func (g *grouper) usesNewVariable(e syntax.Expr) bool {
	return slices.ContainsFunc(syntax.FreeVars(e), func(id syntax.Var) bool { return id > g.lastOuter })
}
