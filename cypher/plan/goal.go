package plan

import (
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

// goal is the order that the rows of a MATCH will be put in, and how many of them are wanted.
type goal struct {
	keys   []*syntax.SortKey // in terms of the pattern's variables
	window *Window           // nil if all are wanted
	// projection is where the ORDER BY is. It is nil if the goal comes from min() or max(), which
	// want the first row whose key is not null.
	projection *syntax.Projection
}

// goalOf looks through the projections at the start of clauses, for as long as they keep every row.
func (b *pipeline) goalOf(clauses []syntax.Clause) *goal {
	definitions := map[Var]Expr{}
	for _, clause := range clauses {
		c, ok := clause.(*syntax.Projection)
		if !ok || c.Distinct || len(c.Ranks) > 0 || !b.optimized() {
			return nil
		}
		if len(c.Aggregates) > 0 {
			return extremeGoal(c)
		}
		for _, item := range c.Items {
			definitions[item.Var.ID] = defined(item.Expr, definitions)
		}
		if len(c.OrderBy) > 0 {
			g := &goal{projection: c}
			for _, key := range c.OrderBy {
				g.keys = append(g.keys, &syntax.SortKey{Expr: defined(key.Expr, definitions), Descending: key.Descending})
			}
			if b.stableWindow(c) {
				g.window = &Window{c.Skip, c.Limit}
			}
			return g
		}
		if c.Skip != nil || c.Limit != nil || c.Where != nil {
			return nil
		}
	}
	return nil
}

// defined returns the expression behind an alias, or e itself.
func defined(e Expr, definitions map[Var]Expr) Expr {
	if v, ok := e.(*syntax.Variable); ok && definitions[v.ID] != nil {
		return definitions[v.ID]
	}
	return e
}

func extremeGoal(c *syntax.Projection) *goal {
	call := c.Aggregates[0].Expr.(*syntax.Call)
	name := strings.ToLower(call.Name)
	if len(c.Keys) > 0 || len(c.Aggregates) > 1 || name != "min" && name != "max" {
		return nil
	}
	return &goal{keys: []*syntax.SortKey{{Expr: call.Args[0], Descending: name == "max"}}, window: &Window{Limit: &syntax.Literal{Value: value.Int(1)}}}
}

// servedBy returns the order in which seek lists its entities as the goal wants them, if there is one.
func (g *goal) servedBy(seek *IndexSeek) graph.Order {
	rest := seek.Index.Properties[len(seek.Equal):]
	if len(g.keys) > len(rest) || slices.ContainsFunc(seek.Equal, func(key Key) bool { return key.Many }) {
		return graph.Unordered
	}
	for i, key := range g.keys {
		if v, path := PropertyPath(key.Expr); v != seek.Var || !slices.Equal(path, rest[i]) || key.Descending != g.keys[0].Descending {
			return graph.Unordered
		}
	}
	if g.keys[0].Descending {
		return graph.Descending
	}
	return graph.Ascending
}

// towards returns the plan that is best for the goal: best, or one that starts from an index. It is
// for a pattern whose input is one row.
func (s *search) towards(g *goal, start, best *partial) *partial {
	if nearest := s.nearest(g, start, best); nearest != nil && g.projection != nil {
		return nearest
	}
	if g.projection != nil {
		s.bestTexts(g, best)
	}
	wanted := best.node.Rows
	if g.window != nil {
		wanted = min(wanted, g.window.guess())
	}
	cheapest := best.node.Cost + best.node.Rows*(propertyCost+sortCost(wanted))
	var ordered *partial
	for _, l := range s.orderedSeeks(g, start) {
		p := s.grow(s.settle(s.place(start, l)), false)
		if p == nil {
			continue
		}
		// The plan stops once it has given the rows that are wanted.
		if cost := seekCost + p.node.Cost*min(wanted/max(p.node.Rows, 1/huge), 1); cost < cheapest {
			ordered, cheapest = p, cost
			ordered.node.Cost = cost
		}
	}
	if ordered == nil {
		return best
	}
	s.presorted = g.projection
	if g.projection == nil {
		return s.then(ordered, &Limit{Count: g.window.Limit}, 1, 0)
	}
	return ordered
}

func (s *search) orderedSeeks(g *goal, start *partial) (found []leaf) {
	v, path := PropertyPath(g.keys[0].Expr)
	if v == 0 || len(s.graph.labels[v]) == 0 || s.isBound(start, v) {
		return nil
	}
	usable := s.usable(start, v)
	if g.projection == nil {
		usable = append(usable, &predicate{implies: []Comparison{{Var: v, Path: path, Operator: schema.IsNotNull}}})
	}
	for _, target := range s.graph.labels[v] {
		for _, ix := range s.Schema.IndexesOn(target, schema.BTree) {
			if l, ok := s.seek(v, ix, usable, g); ok {
				found = append(found, l)
			}
		}
	}
	return found
}
