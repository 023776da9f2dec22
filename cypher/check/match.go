package check

import (
	"maps"
	"slices"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/types"
)

// matcher checks the patterns of one MATCH. It declares all their variables before it checks any
// predicate, since a predicate can use a variable that is declared to its right.
type matcher struct {
	*checker
	lastOuter syntax.Var                // variables up to this one were bound before the clause
	grouped   map[string]bool           // the names declared in quantified patterns
	inside    map[syntax.Element]*scope // the variables of each quantified pattern, as single elements
}

func (c *checker) match(clause *syntax.Match) {
	m := &matcher{c, c.lastVar(), map[string]bool{}, map[syntax.Element]*scope{}}
	for _, pattern := range clause.Patterns {
		m.selector(pattern, len(clause.Patterns))
		m.declarePattern(pattern)
	}
	for _, pattern := range clause.Patterns {
		m.predicates(pattern.Elements)
		c.where(&pattern.Where)
		if pattern.Var != nil && pattern.Where != nil && slices.Contains(syntax.FreeVars(pattern.Where), pattern.Var.ID) {
			fail(pattern.Where, status.UndefinedVariable, "`%[1]s` is not defined inside its own parentheses. Write (%[1]s = ... WHERE ...)", pattern.Var.Name)
		}
	}
	for _, hint := range clause.Hints {
		for _, v := range hint.Vars {
			c.resolve(v)
		}
	}
	c.where(&clause.Where)
}

func (m *matcher) selector(pattern *syntax.Pattern, patterns int) {
	switch s := &pattern.Selector; {
	case s.Kind == syntax.AllPaths:
	case !s.Kind.IsFunction():
		if patterns > 1 {
			fail(pattern, status.InvalidClauseComposition, "a pattern with ANY or SHORTEST must be the only one in its MATCH. Give it a MATCH of its own")
		}
		m.rowCount(&s.Count, "the number of paths", 1)
	default:
		rel, ok := pattern.Elements[len(pattern.Elements)/2].(*syntax.RelPattern)
		if !ok || len(pattern.Elements) != 3 || rel.Repeat != nil {
			fail(pattern, status.InvalidRelationshipPattern, "shortestPath and allShortestPaths take one relationship, as in (a)-[*]->(b). For other patterns, use ANY SHORTEST")
		}
		if rel.Var != nil {
			m.mustBeNew(rel.Var)
		}
	}
}

func (m *matcher) declarePattern(pattern *syntax.Pattern) {
	canBeEmpty := !slices.ContainsFunc(pattern.Elements, func(e syntax.Element) bool {
		g, ok := e.(*syntax.Group)
		return !ok || g.Repeat.Min > 0
	})
	if canBeEmpty {
		fail(pattern, status.InvalidRelationshipPattern, "this pattern can repeat zero times and then has no node. Raise the lower bound, or put a node beside it")
	}
	pattern.Elements = withJunctions(pattern.Elements)
	m.declareElements(pattern.Elements)
	for _, v := range []*syntax.Variable{pattern.InnerVar, pattern.Var} {
		if v != nil && v.Name == "" {
			m.declare(v, types.Path)
		} else if v != nil {
			m.declareNew(v, types.Path)
		}
	}
}

// withJunctions puts an anonymous node wherever a quantified pattern has none beside it.
func withJunctions(elements []syntax.Element) []syntax.Element {
	var joined []syntax.Element
	junction := func(g *syntax.Group) {
		joined = append(joined, &syntax.NodePattern{Filler: syntax.Filler{Source: g.Source}})
	}
	for i, element := range elements {
		g, isGroup := element.(*syntax.Group)
		if isGroup && len(joined)%2 == 0 {
			junction(g)
		}
		joined = append(joined, element)
		if isGroup && i == len(elements)-1 {
			junction(g)
		}
	}
	return joined
}

func (m *matcher) declareElements(elements []syntax.Element) {
	seen := map[syntax.Var]bool{}
	for _, element := range elements {
		switch e := element.(type) {
		case *syntax.NodePattern:
			m.element(&e.Filler, types.Node)
		case *syntax.Group:
			m.declareGroup(e)
		case *syntax.RelPattern:
			m.declareRel(e)
			if e.Bounds() == nil && seen[e.Var.ID] {
				fail(e.Var, status.RelationshipUniquenessViolation, "a path cannot use the relationship `%s` twice", e.Var.Name)
			}
			seen[e.Var.ID] = true
		}
	}
}

// element declares the variable of a node or relationship, or joins it to one that exists.
func (m *matcher) element(f *syntax.Filler, t types.Type) {
	switch {
	case f.Var == nil:
		f.Var = m.anonymous(f, t)
	case m.grouped[f.Var.Name]:
		m.notGrouped(f.Var)
	case m.scope.lookup(f.Var.Name) == 0:
		m.declare(f.Var, t)
	case !m.resolve(f.Var).May(t):
		fail(f.Var, status.VariableTypeConflict, "`%s` is of type %s, so it cannot stand for a %s in a pattern", f.Var.Name, m.typeOf(f.Var.ID), t)
	}
}

func (m *matcher) notGrouped(v *syntax.Variable) {
	fail(v, status.VariableAlreadyBound, "`%s` is used both inside and outside a quantified pattern. Give one of them another name", v.Name)
}

func (m *matcher) declareRel(r *syntax.RelPattern) {
	if r.Bounds() == nil {
		m.element(&r.Filler, types.Relationship)
		return
	}
	r.Each = m.anonymous(r, types.Relationship)
	if r.Length != nil {
		if r.Where != nil {
			fail(r.Where, status.InvalidRelationshipPattern, "a variable-length relationship cannot have WHERE. Use a quantifier: -[r WHERE ...]->%s", r.Length.Quantifier())
		}
		for _, term := range r.Labels.Split(syntax.LabelOr) {
			if term.Op != syntax.LabelName && term.Dynamic == nil {
				fail(term, status.InvalidRelationshipPattern, "the types of a variable-length relationship can only be joined with |. Use a quantifier: -[:...]->%s", r.Length.Quantifier())
			}
		}
		m.element(&r.Filler, types.ListOf(types.Relationship))
		return
	}
	m.inside[r] = &scope{}
	if r.Var == nil {
		r.Var = m.anonymous(r, types.ListOf(types.Relationship))
		return
	}
	r.Each.Name, m.query.Vars[r.Each.ID].Name = r.Var.Name, r.Var.Name
	m.inside[r].bind(r.Var.Name, r.Each.ID)
	r.Var.ID = m.expose(r.Each)
}

// expose declares the list that a variable of a quantified pattern is outside it.
func (m *matcher) expose(each *syntax.Variable) syntax.Var {
	if m.scope.lookup(each.Name) != 0 {
		m.notGrouped(each)
	}
	list := reference(each)
	m.declare(list, types.ListOf(m.typeOf(each.ID)))
	m.grouped[each.Name] = true
	return list.ID
}

func (m *matcher) declareGroup(g *syntax.Group) {
	if len(g.Elements) == 1 {
		if _, isNode := g.Elements[0].(*syntax.NodePattern); isNode {
			fail(g, status.InvalidRelationshipPattern, "a quantified pattern needs at least one relationship")
		}
	}
	for _, element := range g.Elements {
		if r, ok := element.(*syntax.RelPattern); syntax.FillerOf(element) == nil || ok && r.Bounds() != nil {
			fail(g, status.InvalidRelationshipPattern, "a quantified pattern cannot hold another one, or a variable-length relationship")
		}
	}
	outer, grouped := m.scope, maps.Clone(m.grouped)
	m.scope, m.grouped = &scope{}, nil
	m.declareElements(g.Elements)
	m.inside[g] = m.scope
	m.scope, m.grouped = outer, grouped

	for _, element := range g.Elements {
		v := syntax.FillerOf(element).Var
		if v.Name != "" && !slices.ContainsFunc(g.Lists, func(l syntax.GroupVariable) bool { return l.Each == v.ID }) {
			g.Lists = append(g.Lists, syntax.GroupVariable{Each: v.ID, List: m.expose(v)})
		}
	}
	g.Rels = m.anonymous(g, types.ListOf(types.Relationship))
}

func (m *matcher) predicates(elements []syntax.Element) {
	for _, element := range elements {
		if m.inside[element] == nil {
			m.filler(syntax.FillerOf(element))
			continue
		}
		// Inside, the clause's other variables are out of reach: they may be bound later.
		outer := m.scope
		m.scope = &scope{vars: m.inside[element].vars, parent: outer}
		var exprs []syntax.Expr
		if g, ok := element.(*syntax.Group); ok {
			for _, inner := range g.Elements {
				exprs = append(exprs, m.filler(syntax.FillerOf(inner))...)
			}
			m.where(&g.Where)
			exprs = append(exprs, g.Where)
		} else {
			exprs = m.filler(syntax.FillerOf(element))
		}
		m.scope = outer
		m.onlyLocal(exprs, m.inside[element])
	}
}

func (m *matcher) onlyLocal(exprs []syntax.Expr, local *scope) {
	for _, e := range exprs {
		for _, id := range syntax.FreeVars(e) {
			if name := m.query.Vars[id].Name; id > m.lastOuter && local.lookup(name) != id {
				fail(e, status.UndefinedVariable, "inside a quantified pattern, `%s` can be used only if an earlier clause binds it. Match it in a MATCH of its own", name)
			}
		}
	}
}

// filler checks the predicates of one element, and returns them.
func (m *matcher) filler(f *syntax.Filler) []syntax.Expr {
	if _, isParameter := f.Properties.(*syntax.Parameter); isParameter {
		fail(f.Properties, status.InvalidParameterUse, "a parameter cannot be the properties of a pattern in MATCH or MERGE. Write a map: {id: $param.id}")
	}
	m.dynamicLabels(f.Labels)
	if f.Properties != nil {
		m.expr(&f.Properties)
	}
	m.where(&f.Where)
	exprs := []syntax.Expr{f.Properties, f.Where}
	f.Labels.Operands(func(e *syntax.Expr) { exprs = append(exprs, *e) })
	return exprs
}

func (c *checker) dynamicLabels(l *syntax.Labels) {
	l.Operands(func(e *syntax.Expr) { c.expect(e, types.String|types.List, "a dynamic label or type") })
}
