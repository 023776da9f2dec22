package plan

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/syntax"
)

func (b *pipeline) update(clause syntax.Clause) {
	rows := b.node.Rows
	switch c := clause.(type) {
	case *syntax.Create:
		create := b.creation(c.Patterns)
		b.add(&create, rows, writeCost*float64(len(create.Entities)))
		b.namePaths(c.Patterns)
	case *syntax.Merge:
		inner := b.nested()
		inner.solve(inner.graphOf(&syntax.Match{Source: c.Source, Patterns: c.Patterns}), nil)
		merge := &Merge{c.Mode, inner.node, b.creation(c.Patterns), c.OnCreate, c.OnMatch}
		b.add(merge, rows*max(inner.node.Rows, 1), writeCost)
		b.namePaths(c.Patterns)
	case *syntax.Set:
		b.add(&Set{c, b.Query.AtomicUpdates && !c.Remove}, rows, writeCost*float64(len(c.Items)))
	case *syntax.Delete:
		b.add(&Delete{c, b.Query.AtomicUpdates}, rows, writeCost)
		clear(b.certain)
	case *syntax.Foreach:
		if b.Query.AtomicUpdates {
			b.atomicForeach(c)
			return
		}
		inner := b.nested(c.Var.ID)
		inner.clauses(c.Body)
		b.add(&Foreach{c.Var.ID, c.List, inner.node}, rows, inner.node.Cost*(listLength(c.List)-1))
	default:
		b.reshaping(clause)
	}
}

// creation lists the elements of patterns that are not bound yet, each relationship after its nodes.
func (b *pipeline) creation(patterns []*syntax.Pattern) (create Create) {
	made := map[Var]bool{}
	add := func(f *syntax.Filler, from, to Var) {
		if v := f.Var.ID; !b.has(v) && !made[v] {
			made[v], b.certain[v] = true, true
			b.declareTargets(f, from != 0)
			create.Entities = append(create.Entities, Entity{v, f.Labels, f.Properties, from, to})
		}
	}
	for _, pattern := range patterns {
		for i := 0; i < len(pattern.Elements); i += 2 {
			add(&nodeAt(pattern.Elements, i).Filler, 0, 0)
			if i == 0 {
				continue
			}
			rel := pattern.Elements[i-1].(*syntax.RelPattern)
			from, to := nodeAt(pattern.Elements, i-2).Var.ID, nodeAt(pattern.Elements, i).Var.ID
			if rel.Direction == graph.Incoming {
				from, to = to, from
			}
			add(&rel.Filler, from, to)
		}
	}
	return create
}

func nodeAt(elements []syntax.Element, i int) *syntax.NodePattern {
	return elements[i].(*syntax.NodePattern)
}

func (b *pipeline) namePaths(patterns []*syntax.Pattern) {
	for _, pattern := range patterns {
		for _, path := range pathsOf(pattern) {
			b.add(path, b.node.Rows, 1)
		}
	}
}

// pathsOf returns an operator for each name that pattern gives its path.
func pathsOf(pattern *syntax.Pattern) []*Path {
	var paths []*Path
	for _, v := range []*syntax.Variable{pattern.InnerVar, pattern.Var} {
		if v == nil {
			continue
		}
		path := &Path{Var: v.ID, Start: nodeAt(pattern.Elements, 0).Var.ID}
		for i := 1; i < len(pattern.Elements); i += 2 {
			path.Rels = append(path.Rels, relsOf(pattern.Elements[i]))
		}
		paths = append(paths, path)
	}
	return paths
}

// relsOf returns the variable for the relationship, or the relationships, that an element matches.
func relsOf(element syntax.Element) Var {
	if g, ok := element.(*syntax.Group); ok {
		return g.Rels.ID
	}
	return element.(*syntax.RelPattern).Var.ID
}
