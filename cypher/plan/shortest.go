package plan

import (
	"math"
	"slices"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/types"
)

// selection is a pattern with a selector, with each of its conditions put where the search can
// first test it: on a node, on a relationship, or else on the whole path.
type selection struct {
	pattern   *syntax.Pattern
	junctions []Junction
	legs      []leg
	verify    []Expr

	// node stands for each node of a one-leg pattern in nodeWhere.
	node      Var
	nodeWhere []Expr
	planned   [2]*Shortest // forwards and backwards
}

// leg is a relationship pattern or a quantified group between two junctions.
type leg struct {
	element syntax.Element
	each    Var
	types   []string
	where   []Expr // on each
}

// selective adds a pattern with a selector to the graph. shortestPath() picks among the paths that
// pass WHERE, so it takes the terms of where that are about its path; the rest are returned.
func (g *gatherer) selective(pattern *syntax.Pattern, where []Expr) []Expr {
	sel := &selection{pattern: pattern, node: g.fresh(types.Node)}
	c := &connection{kind: selective, shortest: sel}
	conditions := append(g.gatherLegs(sel, c), syntax.Conjuncts(pattern.Where)...)
	c.left, c.right = sel.junctions[0].Var, sel.junctions[len(sel.junctions)-1].Var
	g.addNode(c.left)
	g.addNode(c.right)

	var paths []Var
	for _, path := range pathsOf(pattern) {
		paths = append(paths, path.Var)
	}
	inner := slices.Concat(paths, c.binds)
	aboutPath := func(e Expr) bool {
		return slices.ContainsFunc(syntax.FreeVars(e), func(v Var) bool { return slices.Contains(inner, v) })
	}
	var rest []Expr
	for _, e := range where {
		if pattern.Selector.Kind.IsFunction() && aboutPath(e) {
			conditions = append(conditions, e)
		} else {
			rest = append(rest, e)
		}
	}
	for _, e := range conditions {
		g.price(e)
		if !aboutPath(e) {
			g.conditions = append(g.conditions, e) // it is about the ends, so it holds before or after selecting alike
		}
		if !g.placeCondition(sel, e, paths, aboutPath) && aboutPath(e) {
			sel.verify = append(sel.verify, e)
		}
	}

	for _, l := range sel.legs {
		c.needs = append(c.needs, without(syntax.FreeVars(l.where...), l.each)...)
	}
	for _, j := range sel.junctions {
		c.needs = append(c.needs, without(syntax.FreeVars(j.Where), j.Var)...)
	}
	c.needs = append(c.needs, without(syntax.FreeVars(sel.nodeWhere...), sel.node)...)
	c.needs = append(c.needs, without(syntax.FreeVars(sel.verify...), append(inner, c.left, c.right)...)...)
	g.graph.connections = append(g.graph.connections, c)
	return rest
}

// gatherLegs fills in the junctions and legs of sel, and returns the conditions of its nodes and single relationships.
func (g *gatherer) gatherLegs(sel *selection, c *connection) (conditions []Expr) {
	elements := sel.pattern.Elements
	ends := []Var{nodeAt(elements, 0).Var.ID, nodeAt(elements, len(elements)-1).Var.ID}
	// own returns a variable for the search to bind in place of v: v itself, unless something else binds that.
	own := func(v Var) Var {
		if g.has(v) || slices.Contains(ends, v) || slices.Contains(c.binds, v) {
			twin := g.fresh(g.Vars[v].Type)
			conditions, v = append(conditions, &syntax.Binary{Op: syntax.Equal, Left: g.Ref(twin), Right: g.Ref(v)}), twin
		}
		c.binds = append(c.binds, v)
		return v
	}
	for i, element := range elements {
		switch e := element.(type) {
		case *syntax.NodePattern:
			v := e.Var.ID
			if i > 0 && i < len(elements)-1 {
				v = own(v)
			}
			sel.junctions = append(sel.junctions, Junction{Var: v})
			conditions = append(conditions, g.conditionsOf(&e.Filler, v, e.Labels)...)
		case *syntax.Group:
			sel.legs = append(sel.legs, leg{element: e})
			c.needs, c.binds = append(c.needs, groupNeeds(e)...), append(c.binds, e.Rels.ID)
			for _, l := range e.Lists {
				c.binds = append(c.binds, l.List)
			}
		case *syntax.RelPattern:
			rel := *e
			rel.Var = g.Ref(own(e.Var.ID))
			l := leg{element: &rel, each: rel.Var.ID}
			var otherTypes *syntax.Labels
			l.types, otherTypes = typesOf(e.Labels)
			if e.Bounds() == nil {
				conditions = append(conditions, g.conditionsOf(&e.Filler, l.each, otherTypes)...)
			} else {
				l.each = e.Each.ID
				l.where = g.conditionsOf(&e.Filler, l.each, otherTypes)
			}
			sel.legs = append(sel.legs, l)
		}
	}
	return conditions
}

// placeCondition gives e to the one node or relationship that it is about, if there is one.
func (g *gatherer) placeCondition(sel *selection, e Expr, paths []Var, aboutPath func(Expr) bool) bool {
	onlyAbout := func(e Expr, v Var) bool {
		return e != nil && !slices.ContainsFunc(without(syntax.FreeVars(e), v), func(other Var) bool { return !g.has(other) })
	}
	for i := range sel.junctions {
		if j := &sel.junctions[i]; slices.Contains(syntax.FreeVars(e), j.Var) && onlyAbout(e, j.Var) && !g.IsVolatile(e) {
			j.Where = syntax.Conjoin(append(syntax.Conjuncts(j.Where), e))
			return true
		}
	}
	for i := range sel.legs {
		l := &sel.legs[i]
		rel, ok := l.element.(*syntax.RelPattern)
		if !ok || !aboutPath(e) {
			continue
		}
		test := e
		if rel.Bounds() != nil {
			if len(sel.legs) > 1 {
				paths = nil
			}
			test = g.onEach(e, "relationships", paths, []Var{rel.Var.ID}, l.each)
		}
		if onlyAbout(test, l.each) {
			l.where = append(l.where, test)
			return true
		}
		if test = g.onEach(e, "nodes", paths, nil, sel.node); len(sel.legs) == 1 && onlyAbout(test, sel.node) {
			sel.nodeWhere = append(sel.nodeWhere, test)
			return true
		}
	}
	return false
}

// shortest returns the operator for c, and estimates as for one hop: see fan.
func (s *search) shortest(c *connection, hop Hop, reversed bool) (_ Op, all, reaching, cost float64) {
	planned := &c.shortest.planned[0]
	if reversed {
		planned = &c.shortest.planned[1]
	}
	if *planned == nil {
		*planned = s.planSelection(c, reversed)
	}
	op := **planned
	op.From = hop.From
	op.To = hop.To
	op.Into = hop.Into
	// From one end the search may see every relationship, and remembers each. From both it sees about the root of that.
	const rememberCost = 25.0
	seen := s.population(schema.Target{Edge: true})
	if !op.Into {
		op.Direct = nil
	} else if op.Direct != nil {
		seen = math.Sqrt(seen)
	}
	return &op, s.allNodes(), s.population(s.anchor(hop.To, s.graph)), seen * rememberCost
}

func (s *search) planSelection(c *connection, reversed bool) *Shortest {
	sel := c.shortest
	op := &Shortest{Selector: sel.pattern.Selector, Junctions: slices.Clone(sel.junctions), Reversed: reversed}
	for _, l := range sel.legs {
		if group, ok := l.element.(*syntax.Group); ok {
			op.Steps = append(op.Steps, s.planGroup(group, reversed, groupNeeds(group)))
		} else {
			op.Steps = append(op.Steps, s.planLeg(sel, l, reversed))
		}
	}
	if reversed {
		slices.Reverse(op.Steps)
		slices.Reverse(op.Junctions)
	}
	for _, e := range sel.nodeWhere {
		// The steps test the nodes that they lead to, which leaves the first.
		first := *e.(*syntax.Comprehension)
		first.List = &syntax.List{Items: []Expr{s.Ref(op.Junctions[0].Var)}}
		op.Junctions[0].Where = syntax.Conjoin(append(syntax.Conjuncts(op.Junctions[0].Where), &first))
	}
	if len(sel.verify) > 0 {
		op.Verify = argument()
		for _, path := range pathsOf(sel.pattern) {
			op.Verify = s.over(op.Verify, path, 1, 1)
		}
		op.Verify = s.over(op.Verify, &Filter{sel.verify}, otherShare, 1)
	}

	l := sel.legs[0]
	rel, isRel := l.element.(*syntax.RelPattern)
	count, isLiteral := op.Selector.Count.(*syntax.Literal)
	once := op.Selector.Count == nil || isLiteral && count.Value.Int() == 1
	if len(sel.legs) == 1 && isRel && rel.Bounds() != nil && rel.Bounds().Min <= 1 && once && op.Verify == nil && s.optimized() {
		op.Direct = &Direct{l.each, sel.node, syntax.Conjoin(l.where), syntax.Conjoin(sel.nodeWhere)}
		op.Types, op.Direction = l.types, rel.Direction
		if reversed {
			op.Direction = op.Direction.Reverse()
		}
	}
	return op
}

func (s *search) planLeg(sel *selection, l leg, reversed bool) *Step {
	rel := l.element.(*syntax.RelPattern)
	step := &Step{From: s.fresh(types.Node), To: sel.node, Rels: []Var{l.each}, All: rel.Var.ID}
	if step.Single = rel.Bounds() == nil; step.Single {
		step.Bounds = syntax.Bounds{Min: 1, Max: 1}
	} else {
		step.Bounds = *rel.Bounds()
	}
	hop := Hop{From: step.From, To: step.To, Types: l.types, Direction: rel.Direction}
	if reversed {
		hop.Direction = hop.Direction.Reverse()
	}
	degree, _ := s.fan(schema.Target{}, l.types, hop.Direction, schema.Target{})
	step.Plan = s.over(argument(), &Expand{hop, l.each}, degree, expandCost)
	if where := slices.Concat(l.where, sel.nodeWhere); len(where) > 0 {
		for _, e := range where {
			s.price(e)
		}
		step.Plan = s.over(step.Plan, &Filter{where}, degree*otherShare, degree)
	}
	return step
}
