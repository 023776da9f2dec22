package trigger

import (
	"fmt"
	"slices"

	"github.com/settdb/sett/cypher/check"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/types"
)

// cycleWarning describes a shortest way in which t may come to fire itself, or is empty.
func (r *Runner) cycleWarning(s *schema.Schema, t *schema.Trigger) string {
	if t.Disabled {
		return ""
	}
	seen := map[*schema.Trigger]bool{}
	for paths := [][]string{{t.Name}}; len(paths) > 0; paths = paths[1:] {
		path := slices.Clip(paths[0])
		q, err := r.host.Prepare(s.Trigger(path[len(path)-1]).Body)
		if err != nil {
			continue // it cannot run
		}
		raises := effectsOf(q)
		for _, next := range s.Triggers {
			switch {
			case next.Disabled || seen[next] || !raises.fire(next):
			case next == t:
				return fmt.Sprintf("the trigger `%s` may fire itself: %s. Unless its changes come to an end, the cascade fails beyond a depth of %d",
					t.Name, spellChain(append(path, t.Name)), t.CascadeLimit)
			default:
				seen[next], paths = true, append(paths, append(path, next.Name))
			}
		}
	}
	return ""
}

// effect is an event that a body may raise. A target without a name is any label, or any type.
type effect struct {
	target schema.Target
	event  schema.Event
}

type effects map[effect]bool

func (all effects) fire(t *schema.Trigger) bool {
	return slices.ContainsFunc(t.Events, func(e schema.Event) bool {
		return all[effect{t.Target, e}] || all[effect{schema.Target{Edge: t.Target.Edge}, e}]
	})
}

func (all effects) add(event schema.Event, targets ...schema.Target) {
	for _, target := range targets {
		all[effect{target, event}] = true
	}
}

var anyNode, anyEdge = schema.Target{}, schema.Target{Edge: true}

// targetsOf returns what an entity that matches some labels may be. It is nil if there are none.
func targetsOf(l *syntax.Labels, edge bool) (targets []schema.Target) {
	switch {
	case l == nil:
	case l.Op == syntax.LabelName:
		targets = []schema.Target{{Edge: edge, Name: l.Name}}
	case l.Op == syntax.LabelAnd || l.Op == syntax.LabelOr:
		for _, term := range l.Terms {
			targets = append(targets, targetsOf(term, edge)...)
		}
	default:
		targets = []schema.Target{{Edge: edge}}
	}
	return targets
}

func targetsIn(element syntax.Element) []schema.Target {
	_, edge := element.(*syntax.RelPattern)
	if f := syntax.FillerOf(element); f != nil {
		return targetsOf(f.Labels, edge)
	}
	return nil
}

// body reads the effects of a query off its text. It takes a node to have just the labels that its patterns name.
type body struct {
	effects
	query *check.Query
	named map[string][]schema.Target // by variable
}

func effectsOf(q *check.Query) effects {
	b := body{effects{}, q, map[string][]schema.Target{}}
	syntax.Inspector{Element: func(element syntax.Element) {
		if f := syntax.FillerOf(element); f != nil && f.Var != nil {
			b.named[f.Var.Name] = append(b.named[f.Var.Name], targetsIn(element)...)
		}
	}}.Query(q.Query)
	syntax.Inspector{Clause: b.clause}.Query(q.Query)
	return b.effects
}

func (b body) clause(c syntax.Clause) {
	anything := false
	switch c := c.(type) {
	case *syntax.Create:
		b.create(c.Patterns)
	case *syntax.Merge:
		b.create(c.Patterns)
		b.assign(slices.Concat(c.OnCreate, c.OnMatch))
	case *syntax.Set:
		b.assign(c.Items)
	case *syntax.Delete:
		for _, target := range c.Targets {
			b.add(schema.OnDelete, b.subject(target)...)
		}
		if c.Detach {
			b.add(schema.OnDelete, anyEdge)
		}
	case *syntax.Foreach, *syntax.CallSubquery: // their clauses are visited
	case *syntax.CallProcedure:
		anything = b.query.Procedures[c].Writes
	default:
		anything = syntax.IsUpdate(c)
	}
	for i := 0; anything && i < len(schema.Events); i++ {
		b.add(schema.Events[i], anyNode, anyEdge)
	}
}

func (b body) create(patterns []*syntax.Pattern) {
	for _, p := range patterns {
		for _, element := range p.Elements {
			b.add(schema.OnCreate, targetsIn(element)...)
		}
	}
}

func (b body) assign(items []*syntax.Assignment) {
	for _, a := range items {
		b.add(schema.OnUpdate, b.subject(a.Target)...)
		if a.Op == syntax.AddLabels {
			b.add(schema.OnCreate, targetsOf(a.Labels, false)...)
		} else {
			b.add(schema.OnDelete, targetsOf(a.Labels, false)...)
		}
	}
}

// subject returns what the entity may be that an expression is, or is a property of.
func (b body) subject(e syntax.Expr) []schema.Target {
	switch e := e.(type) {
	case *syntax.Property:
		return b.subject(e.Subject)
	case *syntax.Subscript:
		return b.subject(e.Subject)
	case *syntax.Variable:
		switch t := b.query.Vars[e.ID].Type; {
		case len(b.named[e.Name]) > 0:
			return b.named[e.Name]
		case t.Is(types.Node):
			return []schema.Target{anyNode}
		case t.Is(types.Relationship):
			return []schema.Target{anyEdge}
		}
	}
	return []schema.Target{anyNode, anyEdge}
}
