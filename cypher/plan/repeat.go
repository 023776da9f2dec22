package plan

import (
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/syntax"
)

// groupTypes returns the types that the relationships of g can have, or nil for any.
func groupTypes(g *syntax.Group) (all []string) {
	for i := 1; i < len(g.Elements); i += 2 {
		types, _ := typesOf(g.Elements[i].(*syntax.RelPattern).Labels)
		if types == nil {
			return nil
		}
		all = append(all, types...)
	}
	return all
}

// groupNeeds returns the variables from outside g that its predicates use.
func groupNeeds(g *syntax.Group) []Var {
	exprs, own := []Expr{g.Where}, []Var(nil)
	for _, element := range g.Elements {
		f := syntax.FillerOf(element)
		exprs, own = append(exprs, f.Properties, f.Where), append(own, f.Var.ID)
		f.Labels.Operands(func(e *Expr) { exprs = append(exprs, *e) })
	}
	return without(syntax.FreeVars(exprs...), own...)
}

func (s *search) groupStep(c *connection, reversed bool) *Step {
	step := &c.steps[0]
	if reversed {
		step = &c.steps[1]
	}
	if *step == nil {
		*step = s.planGroup(c.group, reversed, c.needs)
	}
	return *step
}

// planGroup plans one repetition of g, from its first node or, if reversed, from its last.
func (b *pipeline) planGroup(g *syntax.Group, reversed bool, needs []Var) *Step {
	step := &Step{From: nodeAt(g.Elements, 0).Var.ID, To: nodeAt(g.Elements, len(g.Elements)-1).Var.ID, Bounds: g.Repeat, Lists: g.Lists, All: g.Rels.ID}
	if reversed {
		step.From, step.To = step.To, step.From
	}
	for i := 1; i < len(g.Elements); i += 2 {
		step.Rels = append(step.Rels, relsOf(g.Elements[i]))
	}
	inner := b.newPipeline(func(v Var) bool { return v == step.From || slices.Contains(needs, v) })
	b.certain[step.From], inner.repetition = true, true
	inner.solve(inner.graphOf(&syntax.Match{Patterns: []*syntax.Pattern{{Elements: g.Elements}}, Where: g.Where}), nil)
	step.Plan = inner.node
	return step
}

// onEach reads all(x IN list WHERE ...) and none(...), where list is one of lists or is function(p)
// for one of paths. It returns the same test of the single item v, which all items pass only if each does.
func (p *planner) onEach(e Expr, function string, paths, lists []Var, v Var) Expr {
	test, ok := e.(*syntax.Comprehension)
	if !ok || test.Quantifier != syntax.All && test.Quantifier != syntax.None || p.IsVolatile(e) {
		return nil
	}
	list, among := test.List, lists
	if call, ok := list.(*syntax.Call); ok && strings.EqualFold(p.Query.Functions[call].Name, function) {
		list, among = call.Args[0], paths
	}
	if subject, ok := list.(*syntax.Variable); !ok || !slices.Contains(among, subject.ID) {
		return nil
	}
	single := *test
	single.List = &syntax.List{Source: test.Source, Items: []Expr{p.Ref(v)}}
	return &single
}

// pushIntoTrails copies the tests that WHERE makes of every relationship of a trail into the trail,
// so that it stops at the first relationship that fails.
func (g *gatherer) pushIntoTrails(connections []*connection, where []Expr) {
	for _, c := range connections {
		if c.kind != trail {
			continue
		}
		var paths []Var
		for _, path := range g.graph.paths {
			if slices.Contains(path.Rels, c.rel) {
				paths = append(paths, path.Var)
			}
		}
		for _, e := range where {
			test := g.onEach(e, "relationships", paths, []Var{c.rel}, c.each)
			if needs := without(syntax.FreeVars(test), c.each); test != nil && !slices.ContainsFunc(needs, func(v Var) bool { return !g.has(v) }) {
				c.where, c.needs = append(c.where, test), append(c.needs, needs...)
			}
		}
	}
}
