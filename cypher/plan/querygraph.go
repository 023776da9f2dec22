package plan

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
)

// queryGraph is what one or more MATCH clauses ask for, in no order.
type queryGraph struct {
	nodes       []Var
	connections []*connection
	predicates  []*predicate
	paths       []*Path
	hints       []*syntax.Hint
	// labels holds the labels that predicates ask of each node, and the type of each relationship.
	labels map[Var][]schema.Target
}

type connectionKind uint8

const (
	single    connectionKind = iota // one relationship
	trail                           // one relationship, repeated
	repeated                        // a quantified path pattern
	selective                       // a whole pattern with a selector
	versioned                       // from a temporal node to each of its versions
)

// connection is whatever leads from one node of a pattern to the next.
type connection struct {
	kind        connectionKind
	left, right Var
	rel         Var // the relationship, or the list of them; 0 if selective
	direction   graph.Direction
	types       []string
	bounds      syntax.Bounds

	each  Var    // of a trail
	where []Expr // on each

	group    *syntax.Group
	steps    [2]*Step // of the group: forwards and backwards
	shortest *selection

	binds []Var // beside left and right
	needs []Var // what its own predicates use from outside it
	// disjoint holds the connections that must not use the same relationships.
	disjoint []*connection
}

// maxElements bounds the patterns of one query graph, since the search is more than linear in them.
const maxElements = 4 * limit.DefaultNesting

// matches plans the MATCH clauses at the start of clauses as one, as far as that is sound, and returns the rest.
func (b *pipeline) matches(clauses []syntax.Clause) []syntax.Clause {
	mostClauses := invariants.Size("plan.mostMergedClauses", 1, 8)
	var matches []*syntax.Match
	for _, clause := range clauses {
		m, ok := clause.(*syntax.Match)
		if !ok || m.Optional || len(matches) == mostClauses || len(matches) > 0 && (!b.mergeable(m) || !b.mergeable(matches[0])) {
			break
		}
		matches = append(matches, m)
	}
	rest := clauses[len(matches):]
	b.solve(b.graphOf(matches...), b.goalOf(rest))
	return rest
}

// mergeable reports whether the rows of m depend only on what it says, not on which clause comes first.
func (b *pipeline) mergeable(m *syntax.Match) bool {
	if !b.optimized() || len(m.Hints) > 0 || b.IsVolatile(m.Where) {
		return false
	}
	for _, pattern := range m.Patterns {
		if pattern.Selector.Kind != syntax.AllPaths || b.IsVolatile(pattern.Where) {
			return false
		}
		for _, element := range pattern.Elements {
			f := syntax.FillerOf(element)
			if rel, ok := element.(*syntax.RelPattern); ok && rel.Bounds() != nil {
				return false
			}
			if f == nil || b.IsVolatile(f.Properties) || b.IsVolatile(f.Where) {
				return false
			}
		}
	}
	return true
}

// gatherer flattens patterns into a queryGraph.
type gatherer struct {
	*pipeline
	graph      *queryGraph
	conditions []Expr
	seen       map[Var]bool
}

func (b *pipeline) newGatherer() *gatherer {
	return &gatherer{pipeline: b, graph: &queryGraph{labels: map[Var][]schema.Target{}}, seen: map[Var]bool{}}
}

func (b *pipeline) graphOf(matches ...*syntax.Match) *queryGraph {
	g := b.newGatherer()
	for _, m := range matches {
		g.match(m)
	}
	return g.finish()
}

func (g *gatherer) match(m *syntax.Match) {
	m = g.withVersions(m)
	first := len(g.graph.connections)
	firstNode := len(g.graph.nodes)
	firstCondition := len(g.conditions)
	where := syntax.Conjuncts(m.Where)
	for _, pattern := range m.Patterns {
		if pattern.Selector.Kind == syntax.AllPaths {
			g.elements(pattern.Elements)
			g.conditions = append(g.conditions, syntax.Conjuncts(pattern.Where)...)
		} else {
			where = g.selective(pattern, where)
		}
		g.graph.paths = append(g.graph.paths, pathsOf(pattern)...)
		if len(g.graph.nodes)+len(g.graph.connections) > maxElements {
			status.Abort(status.Errorf(status.LimitExceeded, "a MATCH can have %d nodes and relationships. Split it with WITH", maxElements).At(m.At))
		}
	}
	g.conditions = append(g.conditions, where...)
	if g.optimized() { // a hint steers choices, and without the optimizer there are none
		g.graph.hints = append(g.graph.hints, m.Hints...)
	}
	markDisjoint(g.graph.connections[first:])
	for _, e := range g.conditions[firstCondition:] {
		for _, term := range splitCondition(e) {
			if v, label := LabelTest(term); slices.Contains(g.graph.nodes[firstNode:], v) && !g.has(v) {
				g.addTarget(v, schema.Target{Name: label})
			}
		}
	}
	if g.optimized() {
		g.pushIntoTrails(g.graph.connections[first:], where)
	}
}

func (g *gatherer) elements(elements []syntax.Element) {
	for i, element := range elements {
		if n, ok := element.(*syntax.NodePattern); ok {
			g.addNode(n.Var.ID)
			g.conditions = append(g.conditions, g.conditionsOf(&n.Filler, n.Var.ID, n.Labels)...)
			continue
		}
		c := g.connection(element)
		c.left, c.right = nodeAt(elements, i-1).Var.ID, nodeAt(elements, i+1).Var.ID
		g.graph.connections = append(g.graph.connections, c)
	}
}

func (g *gatherer) addNode(v Var) {
	if !g.seen[v] {
		g.seen[v], g.graph.nodes = true, append(g.graph.nodes, v)
		g.certain[v] = g.certain[v] || !g.has(v)
	}
}

func (g *gatherer) connection(element syntax.Element) *connection {
	c := &connection{rel: relsOf(element)}
	c.binds = []Var{c.rel}
	if group, ok := element.(*syntax.Group); ok {
		c.kind = repeated
		c.group = group
		c.bounds = group.Repeat
		for _, l := range group.Lists {
			c.binds = append(c.binds, l.List)
		}
		c.types, c.needs = groupTypes(group), groupNeeds(group)
		return c
	}
	r := element.(*syntax.RelPattern)
	var otherTypes *syntax.Labels
	c.direction = r.Direction
	c.types, otherTypes = typesOf(r.Labels)
	if r.Bounds() == nil {
		if !g.has(c.rel) && !g.seen[c.rel] {
			g.declareTargets(&r.Filler, true)
		}
		g.seen[c.rel] = true
		if len(c.types) == 1 {
			g.graph.labels[c.rel] = []schema.Target{{Edge: true, Name: c.types[0]}}
		}
		g.conditions = append(g.conditions, g.conditionsOf(&r.Filler, c.rel, otherTypes)...)
		return c
	}
	c.kind = trail
	c.bounds = *r.Bounds()
	c.each = r.Each.ID
	c.where = g.conditionsOf(&r.Filler, c.each, otherTypes)
	c.needs = without(syntax.FreeVars(c.where...), c.each)
	return c
}

// typesOf returns the types that l lists, or else l itself, to be tested on each relationship.
func typesOf(l *syntax.Labels) ([]string, *syntax.Labels) {
	names, ok := l.Names(syntax.LabelOr)
	if !ok {
		return nil, l
	}
	slices.Sort(names)
	return slices.Compact(names), nil
}

// conditionsOf returns what an element's labels, properties and WHERE ask of the variable v.
func (p *planner) conditionsOf(f *syntax.Filler, v Var, labels *syntax.Labels) []Expr {
	var conditions []Expr
	subject := p.Ref(v)
	if labels != nil {
		conditions = append(conditions, &syntax.HasLabels{Source: f.Source, Subject: subject, Labels: labels})
	}
	if m, ok := f.Properties.(*syntax.Map); ok {
		for i, key := range m.Keys {
			at := syntax.Source{At: m.Values[i].Pos()}
			property := &syntax.Property{Source: at, Subject: subject, Key: key}
			conditions = append(conditions, &syntax.Binary{Source: at, Op: syntax.Equal, Left: property, Right: m.Values[i]})
		}
	}
	return append(conditions, syntax.Conjuncts(f.Where)...)
}

func (p *planner) declareTargets(f *syntax.Filler, edge bool) {
	for _, term := range f.Labels.Split(syntax.LabelAnd) {
		if term.Op == syntax.LabelName {
			p.addTarget(f.Var.ID, schema.Target{Edge: edge, Name: term.Name})
		}
	}
}

func (p *planner) addTarget(v Var, target schema.Target) {
	if !slices.Contains(p.Targets[v], target) {
		p.Targets[v] = append(p.Targets[v], target)
	}
}

func markDisjoint(connections []*connection) {
	for _, c := range connections {
		for _, other := range connections {
			overlap := c.types == nil || other.types == nil ||
				slices.ContainsFunc(c.types, func(t string) bool { return slices.Contains(other.types, t) })
			if c != other && overlap && c.kind != selective && other.kind != selective {
				c.disjoint = append(c.disjoint, other)
			}
		}
	}
}

// finish turns the conditions into predicates, tests of labels first.
func (g *gatherer) finish() *queryGraph {
	var labelTests, others []Expr
	for _, condition := range g.conditions {
		for _, e := range g.splitChains(splitCondition(condition)) {
			v, label := LabelTest(e)
			target := schema.Target{Name: label}
			switch {
			case v == 0 || !slices.Contains(g.graph.nodes, v):
				others = append(others, e)
			case !slices.Contains(g.graph.labels[v], target):
				g.graph.labels[v], labelTests = append(g.graph.labels[v], target), append(labelTests, e)
			}
		}
	}
	for _, e := range append(labelTests, others...) {
		g.graph.predicates = append(g.graph.predicates, g.newPredicate(e, g.graph))
	}
	for _, c := range g.graph.connections {
		for _, e := range c.where {
			g.price(e)
		}
	}
	return g.graph
}

func without(vars []Var, drop ...Var) []Var {
	return slices.DeleteFunc(vars, func(v Var) bool { return slices.Contains(drop, v) })
}
