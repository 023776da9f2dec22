package plan

import (
	"maps"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/check"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
)

// aspect is a side of the graph that an operator can read or write.
type aspect uint8

const (
	nodeSet    aspect = iota // which nodes there are, by label
	relSet                   // which relationships there are, by type
	labelled                 // which labels a node has
	propertied               // what a property holds, by key
	existing                 // whether an entity that is bound is still there
	aspectCount
)

// facet is an aspect under one name, or under any.
type facet struct {
	aspect aspect
	name   string
	any    bool
}

// facets is a set that also remembers which aspects it touches at all.
type facets struct {
	set     map[facet]bool
	touches [aspectCount]bool
}

func (f *facets) add(a aspect, name string) { f.put(facet{a, name, false}) }

func (f *facets) addAny(aspects ...aspect) {
	for _, a := range aspects {
		f.put(facet{aspect: a, any: true})
	}
}

// addNamed is add, or addAny for an empty name.
func (f *facets) addNamed(a aspect, name string) { f.put(facet{a, name, name == ""}) }

func (f *facets) put(x facet) {
	if f.set == nil {
		f.set = map[facet]bool{}
	}
	f.set[x], f.touches[x.aspect] = true, true
}

func (f *facets) addAll(other facets) {
	for x := range maps.Keys(other.set) {
		f.put(x)
	}
}

// meets reports whether f and other share a facet of an aspect from least up.
func (f *facets) meets(other facets, least aspect) bool {
	for x := range other.set {
		if x.aspect >= least && (f.set[x] || f.set[facet{aspect: x.aspect, any: true}] || x.any && f.touches[x.aspect]) {
			return true
		}
	}
	return false
}

// effects is what operators read and write.
type effects struct{ reads, writes facets }

// conflicts reports whether the order of e and later matters. Creating things does not conflict with creating others.
func (e *effects) conflicts(later *effects) bool {
	return e.reads.meets(later.writes, nodeSet) || e.writes.meets(later.reads, nodeSet) || e.writes.meets(later.writes, labelled)
}

func (e *effects) include(other *effects) {
	e.reads.addAll(other.reads)
	e.writes.addAll(other.writes)
}

// effectsOf returns what op does, with the plans inside it.
func (p *planner) effectsOf(op Op) *effects {
	e := &effects{}
	p.addEffects(e, op)
	for _, inner := range p.Inner(op) {
		p.Walk(inner, func(n *Node) { p.addEffects(e, n.Op) })
	}
	if len(e.reads.set) > 0 || len(e.writes.set) > 0 {
		e.reads.addAny(existing)
	}
	return e
}

func (p *planner) addEffects(e *effects, op Op) {
	for _, expr := range op.parts().Exprs {
		syntax.Walk(expr, func(expr Expr) bool {
			p.addExprReads(&e.reads, expr)
			return true
		})
	}
	switch op := op.(type) {
	case *Create:
		addCreation(&e.writes, op)
	case *Merge:
		addCreation(&e.writes, &op.Create)
		addAssignments(&e.writes, op.OnCreate)
		addAssignments(&e.writes, op.OnMatch)
	case *Set:
		addAssignments(&e.writes, op.Items)
		if op.SkipViolations {
			e.reads.addAny(nodeSet, relSet, labelled, propertied)
		}
		p.addCopies(&e.reads, op.Items)
	case *Delete:
		e.reads.addAny(relSet)
		e.writes.addAny(existing)
	case *MergeNodes, *DetachDocument, *Attach:
		addReshaping(e)
	case *Call:
		e.reads.addAny(nodeSet, relSet, labelled, propertied)
		if op.Procedure.Writes {
			e.writes.addAny(nodeSet, relSet, labelled, propertied, existing)
		}
	case *Produce:
		for _, column := range op.Columns {
			if p.mayHoldEntity(column.ID) {
				e.reads.addAny(labelled, propertied)
			}
		}
	default:
		addMatchReads(&e.reads, op)
	}
	if w := &e.writes; (w.touches[propertied] || w.touches[labelled] || w.touches[existing]) && p.Schema.HasTemporalNodes() {
		w.add(propertied, schema.ValidFrom) // a change begins a new version
		w.add(propertied, schema.IngestionTime)
	}
}

func (p *planner) mayHoldEntity(v Var) bool {
	t := p.Vars[v].Type
	const holders = types.Entity | types.Path | types.Map
	return t != check.Stored && (t&holders != 0 || t.Item()&holders != 0)
}

func (p *planner) addCopies(reads *facets, items []*syntax.Assignment) {
	for _, a := range items {
		if v, ok := a.Value.(*syntax.Variable); (a.Op == syntax.ReplaceProperties || a.Op == syntax.MergeProperties) &&
			(!ok || p.Vars[v.ID].Type.May(types.Entity)) {
			reads.addAny(propertied)
		}
	}
}

func addMatchReads(reads *facets, op Op) {
	target := func(t schema.Target) {
		if t.Edge {
			reads.addNamed(relSet, t.Name)
			return
		}
		reads.addNamed(nodeSet, t.Name)
		if t.Name != "" {
			reads.add(labelled, t.Name)
		}
	}
	index := func(ix *schema.Index) {
		target(ix.Target)
		for _, path := range ix.Properties {
			reads.add(propertied, path[0])
		}
		for _, condition := range ix.Where {
			reads.add(propertied, condition.Property[0])
		}
	}
	hop := func(h Hop) {
		if h.Types == nil {
			reads.addAny(relSet)
		}
		for _, t := range h.Types {
			reads.add(relSet, t)
		}
	}
	switch op := op.(type) {
	case *Scan:
		target(op.Target)
	case *SeekByID:
		target(schema.Target{Edge: op.Edge})
	case *Count:
		target(op.Target)
		reads.addAny(labelled)
	case *IndexSeek:
		index(op.Index)
	case *TextSearch:
		index(op.Index)
	case *VectorSearch:
		index(op.Index)
	case *Expand:
		hop(op.Hop)
	case *VarExpand:
		hop(op.Hop)
	case *Require, *Endpoints:
		reads.addAny(existing)
	}
}

func (p *planner) addExprReads(reads *facets, e Expr) {
	mayBeEntity := func(subject Expr) bool {
		v, ok := subject.(*syntax.Variable)
		return !ok || p.Vars[v.ID].Type.May(types.Entity)
	}
	switch e := e.(type) {
	case *syntax.Property:
		if mayBeEntity(e.Subject) {
			reads.add(propertied, e.Key)
		}
	case *syntax.Subscript:
		if index, ok := e.Index.(*syntax.Literal); mayBeEntity(e.Subject) && (!ok || index.Value.Kind() == value.KindString) {
			reads.addAny(propertied)
		}
	case *syntax.MapProjection:
		reads.addAny(propertied)
	case *syntax.HasLabels:
		addLabels(reads, labelled, e.Labels)
	case *syntax.Call:
		f := p.Query.Functions[e]
		if f.Reads&builtin.ReadsLabels != 0 {
			reads.addAny(labelled)
		}
		if f.Reads&builtin.ReadsProperties != 0 {
			reads.addAny(propertied)
		}
		if f.Call == nil && f.Aggregate == nil {
			reads.addAny(nodeSet, relSet) // a text score depends on the other entities of its index
		}
	}
}

func addLabels(f *facets, a aspect, l *syntax.Labels) {
	switch {
	case l == nil:
	case l.Op == syntax.LabelName:
		f.add(a, l.Name)
	case len(l.Terms) == 0:
		f.addAny(a)
	default:
		for _, term := range l.Terms {
			addLabels(f, a, term)
		}
	}
}

func addCreation(writes *facets, op *Create) {
	for _, e := range op.Entities {
		if e.From != 0 {
			addLabels(writes, relSet, e.Labels)
			continue
		}
		writes.add(nodeSet, "") // meets only a scan of all nodes
		addLabels(writes, nodeSet, e.Labels)
	}
}

func addAssignments(writes *facets, items []*syntax.Assignment) {
	for _, a := range items {
		switch a.Op {
		case syntax.AddLabels, syntax.RemoveLabels:
			addLabels(writes, labelled, a.Labels)
		case syntax.SetProperty, syntax.RemoveProperty:
			if _, path := PropertyPath(a.Target); len(path) > 0 {
				// Which key is the property depends on whether the variable is the entity or holds it.
				for _, key := range path {
					writes.add(propertied, key)
				}
				continue
			}
			writes.addAny(propertied)
		default:
			if m, ok := a.Value.(*syntax.Map); ok && a.Op == syntax.MergeProperties {
				for _, key := range m.Keys {
					writes.add(propertied, key)
				}
				continue
			}
			writes.addAny(propertied)
		}
	}
}
