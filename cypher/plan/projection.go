package plan

import (
	"math"
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/syntax"
)

func itemsOf(items []*syntax.Item) []Item {
	converted := make([]Item, len(items))
	for i, item := range items {
		converted[i] = Item{item.Var.ID, item.Expr}
	}
	return converted
}

func (b *pipeline) projection(c *syntax.Projection) {
	if len(c.Ranks) > 0 {
		b.add(&RankFuse{itemsOf(c.Ranks)}, b.node.Rows, searchCost+sortCost(b.node.Rows))
	}
	if len(c.Aggregates) > 0 {
		b.aggregate(&Aggregate{itemsOf(c.Keys), itemsOf(c.Aggregates)})
	}
	items, late := itemsOf(c.Items), []Item(nil)
	if c.Limit != nil && !c.Distinct && b.optimized() {
		items, late = splitForOrder(items, c.OrderBy)
	}
	b.project(items)
	if c.Distinct {
		vars := make([]Var, len(items))
		for i, item := range items {
			vars[i] = item.Var
		}
		b.add(&Distinct{vars}, b.node.Rows*distinctShare, hashCost)
	}
	b.order(c)
	if c.Skip != nil {
		b.add(&Skip{c.Skip}, max(b.node.Rows-guessCount(c.Skip), 0), 0)
	}
	if c.Limit != nil {
		b.add(&Limit{Count: c.Limit}, min(b.node.Rows, guessCount(c.Limit)), 0)
	}
	b.project(late)
	b.filter(c.Where)
}

// splitForOrder parts the items that sorting needs from those that can wait until LIMIT has cut the rows down.
func splitForOrder(items []Item, keys []*syntax.SortKey) (early, late []Item) {
	var needed []Var
	for _, key := range keys {
		needed = append(needed, syntax.FreeVars(key.Expr)...)
	}
	for _, item := range items {
		if slices.Contains(needed, item.Var) {
			early = append(early, item)
		} else {
			late = append(late, item)
		}
	}
	return early, late
}

// project binds the items that are not bound already.
func (b *pipeline) project(items []Item) {
	var computed []Item
	for _, item := range items {
		if v, ok := item.Expr.(*syntax.Variable); ok {
			if v.ID == item.Var {
				continue
			}
			b.Targets[item.Var], b.certain[item.Var] = b.Targets[v.ID], b.certain[v.ID]
		}
		computed = append(computed, item)
	}
	if len(computed) > 0 {
		b.add(&Project{computed}, b.node.Rows, 0)
	}
}

func (b *pipeline) order(c *syntax.Projection) {
	if len(c.OrderBy) == 0 || b.presorted == c {
		return
	}
	sort, rows := &Sort{Keys: c.OrderBy}, b.node.Rows
	if b.optimized() && b.stableWindow(c) {
		sort.Top = &Window{c.Skip, c.Limit}
		rows = min(rows, sort.Top.guess())
	}
	b.add(sort, rows, sortCost(rows))
}

// stableWindow reports whether c has a LIMIT that two operators can each work out, and agree.
func (p *planner) stableWindow(c *syntax.Projection) bool {
	return c.Limit != nil && !p.IsVolatile(c.Limit) && !p.IsVolatile(c.Skip)
}

func (w *Window) guess() float64 { return guessCount(w.Skip) + guessCount(w.Limit) }

func (b *pipeline) aggregate(op *Aggregate) {
	if count := b.storedCount(op); count != nil {
		b.node = argument()
		b.add(count, 1, 1)
		return
	}
	rows := 1.0
	if len(op.Keys) > 0 {
		rows = min(b.node.Rows, math.Sqrt(b.node.Rows))
	}
	b.add(op, rows, hashCost)
}

// storedCount returns the operator that reads op's result from the store's counts, if op only
// counts the matches of one node or one relationship.
func (b *pipeline) storedCount(op *Aggregate) *Count {
	g := b.lastGraph
	if g == nil || len(op.Keys) > 0 || len(g.hints) > 0 || !b.optimized() {
		return nil
	}
	count := &Count{}
	for _, item := range op.Aggregates {
		call := item.Expr.(*syntax.Call)
		if !strings.EqualFold(call.Name, "count") || call.Distinct {
			return nil
		}
		if !call.Star {
			if v, ok := call.Args[0].(*syntax.Variable); !ok || !b.bound[v.ID] {
				return nil
			}
		}
		count.Vars = append(count.Vars, item.Var)
	}
	var labelled Var
	switch {
	case len(g.predicates) > 1 || slices.ContainsFunc(g.nodes, b.isArgument):
		return nil
	case len(g.predicates) == 1:
		if labelled, count.Target.Name = LabelTest(g.predicates[0].expr); !slices.Contains(g.nodes, labelled) {
			return nil
		}
	}
	if len(g.nodes) == 1 && len(g.connections) == 0 {
		return count
	}
	if len(g.nodes) != 2 || len(g.connections) != 1 {
		return nil
	}
	c := g.connections[0]
	if c.kind != single || c.direction == graph.Both || len(c.types) > 1 || b.isArgument(c.rel) || c.left == c.right {
		return nil
	}
	if (labelled == c.left) == (c.direction == graph.Outgoing) {
		count.From = count.Target.Name
	} else {
		count.To = count.Target.Name
	}
	count.Target = schema.Target{Edge: true, Name: strings.Join(c.types, "")}
	return count
}
