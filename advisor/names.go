package advisor

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/types"
)

// nameUse is a label, type or key in a tree.
type nameUse struct {
	space  graph.Namespace
	name   *string
	at     status.Position
	writes bool
}

// eachName visits the names in q. In a tree that has not been checked, it takes every variable for an entity.
func (a *analysis) eachName(q *syntax.Query, visit func(nameUse)) {
	writes := false // of the clause whose patterns are being visited
	var labels func(space graph.Namespace, l *syntax.Labels, writes bool)
	labels = func(space graph.Namespace, l *syntax.Labels, writes bool) {
		if l != nil && l.Op == syntax.LabelName {
			visit(nameUse{space, &l.Name, l.At, writes})
		} else if l != nil {
			for _, term := range l.Terms {
				labels(space, term, writes)
			}
		}
	}
	is := func(e syntax.Expr, t types.Type) bool {
		v, ok := e.(*syntax.Variable)
		return ok && (v.ID == 0 || a.Plan.Vars[v.ID].Type.Is(t))
	}
	written := func(target syntax.Expr) { // any key of a path may be the property
		for property, ok := target.(*syntax.Property); ok; property, ok = property.Subject.(*syntax.Property) {
			visit(nameUse{graph.PropertyKeys, &property.Key, property.At, true})
		}
	}
	assignments := func(items ...*syntax.Assignment) {
		for _, item := range items {
			labels(graph.Labels, item.Labels, item.Op == syntax.AddLabels)
			if item.Op == syntax.SetProperty {
				written(item.Target)
			}
		}
	}
	syntax.Inspector{Clause: func(c syntax.Clause) {
		writes = syntax.IsUpdate(c)
		switch c := c.(type) {
		case *syntax.Set:
			assignments(c.Items...)
		case *syntax.MergeNodes:
			assignments(c.Resolve...)
		case *syntax.Attach:
			written(c.Path)
		case *syntax.Merge:
			assignments(slices.Concat(c.OnCreate, c.OnMatch)...)
		}
	}, Element: func(element syntax.Element) {
		f, space := syntax.FillerOf(element), graph.Labels
		if _, isRel := element.(*syntax.RelPattern); isRel {
			space = graph.RelTypes
		} else if f == nil {
			return
		}
		labels(space, f.Labels, writes)
		if m, ok := f.Properties.(*syntax.Map); ok {
			for i := range m.Keys {
				visit(nameUse{graph.PropertyKeys, &m.Keys[i], m.Values[i].Pos(), writes})
			}
		}
	}, Expr: func(e *syntax.Expr) {
		switch e := (*e).(type) {
		case *syntax.Property:
			if is(e.Subject, types.Entity) {
				visit(nameUse{graph.PropertyKeys, &e.Key, e.At, false})
			}
		case *syntax.HasLabels:
			if is(e.Subject, types.Node) {
				labels(graph.Labels, e.Labels, false)
			}
		}
	}}.Query(q)
}
