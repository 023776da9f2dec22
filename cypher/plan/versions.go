package plan

import (
	"slices"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/types"
)

// Relationships belong to a temporal node, and not to one of its versions. So where a pattern names a
// temporal label, the node and the version get a variable each: the pattern is matched on the node,
// and the query's own variable takes each version. No other pattern is touched, nor
// the inside of a repetition or a shortest path, which leads from node to node.

// Versions ties Version to each version of Node. It binds whichever of the two is not bound.
type Versions struct {
	Node, Version           Var
	NodeBound, VersionBound bool
}

func (o *Versions) parts() Parts {
	switch {
	case !o.NodeBound:
		return binding(o.Node)
	case !o.VersionBound:
		return binding(o.Version)
	default:
		return Parts{}
	}
}

func (o *Versions) describe(p *Plan) (string, string) {
	name := "Versions(All)"
	if o.VersionBound {
		name = map[bool]string{false: "NodeOfVersion", true: "Versions(Into)"}[o.NodeBound]
	}
	return name, p.name(o.Version) + " of " + p.name(o.Node)
}

// withVersions returns m with its temporal nodes apart from their versions, and connects the two in the graph.
func (g *gatherer) withVersions(m *syntax.Match) *syntax.Match {
	if g.repetition || g.Query.ValidTime != nil || !g.Schema.HasTemporalNodes() {
		return m
	}
	split := *m
	named := g.temporalLabels(m)
	nodes := map[Var]Var{}
	split.Patterns = nil
	var versions []*syntax.Pattern
	for _, pattern := range m.Patterns {
		own := *pattern
		own.Elements = slices.Clone(pattern.Elements)
		for i, last := 0, len(own.Elements)-1; last > 0 && i <= last; i += 2 {
			n := nodeAt(own.Elements, i)
			v := n.Var.ID
			isEnd := v == nodeAt(pattern.Elements, 0).Var.ID || v == nodeAt(pattern.Elements, last).Var.ID
			if !named[v] && !g.mayBeVersion(v) || pattern.Selector.Kind != syntax.AllPaths && !isEnd {
				continue
			}
			if nodes[v] == 0 {
				nodes[v] = g.fresh(types.Node)
				g.graph.connections = append(g.graph.connections, &connection{kind: versioned, left: nodes[v], right: v})
			}
			own.Elements[i] = &syntax.NodePattern{Filler: syntax.Filler{Source: n.Source, Var: g.Ref(nodes[v])}}
			versions = append(versions, &syntax.Pattern{Source: n.Source, Elements: []syntax.Element{n}})
			for _, term := range n.Labels.Split(syntax.LabelAnd) {
				if term.Op == syntax.LabelName {
					g.addTarget(nodes[v], schema.Target{Name: term.Name}) // for the estimates
				}
			}
		}
		split.Patterns = append(split.Patterns, &own)
	}
	split.Patterns, split.Hints = append(versions, split.Patterns...), g.joinsOnNodes(m.Hints, nodes)
	return &split
}

// joinsOnNodes returns hints with each join on a version turned into one on its node, where the parts of the pattern meet.
func (p *planner) joinsOnNodes(hints []*syntax.Hint, nodes map[Var]Var) (moved []*syntax.Hint) {
	for _, hint := range hints {
		own := *hint
		own.Vars = slices.Clone(hint.Vars)
		for i, v := range own.Vars {
			if own.Kind == syntax.JoinHint && nodes[v.ID] != 0 {
				own.Vars[i] = &syntax.Variable{Source: v.Source, Name: v.Name, ID: nodes[v.ID]}
			}
		}
		moved = append(moved, &own)
	}
	return moved
}

// temporalLabels returns the variables for which m names a temporal label.
func (g *gatherer) temporalLabels(m *syntax.Match) map[Var]bool {
	named := map[Var]bool{}
	conditions := syntax.Conjuncts(m.Where)
	for _, pattern := range m.Patterns {
		conditions = append(conditions, syntax.Conjuncts(pattern.Where)...)
		for i := 0; i < len(pattern.Elements); i += 2 {
			n := nodeAt(pattern.Elements, i)
			conditions = append(conditions, g.conditionsOf(&n.Filler, n.Var.ID, n.Labels)...)
		}
	}
	for _, e := range conditions {
		if test, ok := e.(*syntax.HasLabels); ok && isVariable(test.Subject) && g.namesTemporal(test.Labels) {
			named[test.Subject.(*syntax.Variable).ID] = true
		}
	}
	return named
}

func (p *planner) namesTemporal(l *syntax.Labels) bool {
	return l.Dynamic != nil || l.Op == syntax.LabelName && p.Schema.IsTemporal(schema.Target{Name: l.Name}) ||
		l.Op != syntax.LabelNot && slices.ContainsFunc(l.Terms, p.namesTemporal)
}

// mayBeVersion reports whether a variable of an earlier clause may hold a past version: it was declared
// with a temporal label, or with none and it may come from anywhere.
func (g *gatherer) mayBeVersion(v Var) bool {
	if len(g.Targets[v]) > 0 {
		return slices.ContainsFunc(g.Targets[v], g.Schema.IsTemporal)
	}
	return g.has(v) || g.seen[v]
}

// followVersions offers the way to solve a connection from a node to its versions, if one end is bound.
func (s *search) followVersions(p *partial, c *connection, flag int, offer func(*partial)) {
	const versionsOfEach = 2
	op := &Versions{c.left, c.right, s.isBound(p, c.left), s.isBound(p, c.right)}
	rows, label := p.node.Rows, s.anchor(c.right, s.graph)
	switch {
	case op.NodeBound && op.VersionBound:
		offer(s.then(p, op, rows/s.population(label), rows*propertyCost, flag))
	case op.VersionBound && s.leafHint(c.left) < 0:
		offer(s.then(p, op, rows, rows*propertyCost, flag))
	case op.NodeBound && s.leafHint(c.right) < 0:
		offer(s.testLabel(s.then(p, op, rows*versionsOfEach, rows*seekCost, flag), c.right, label, rows*versionsOfEach))
	}
}
