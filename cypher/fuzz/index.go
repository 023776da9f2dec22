package fuzz

import (
	"fmt"
	"slices"
	"strings"
)

// IndexKind is a way in which B-tree indexes differ.
type IndexKind string

// The kinds of index.
const (
	Single    IndexKind = "single"
	Composite IndexKind = "composite"
	Nested    IndexKind = "nested"
	Unique    IndexKind = "unique"
	Sparse    IndexKind = "sparse"
	Partial   IndexKind = "partial"
)

// IndexKinds lists every kind.
var IndexKinds = []IndexKind{Single, Composite, Nested, Unique, Sparse, Partial}

// Index is an index that can be built on any generated graph, and that no generated update violates.
type Index struct {
	Name string
	// DDL creates the index.
	DDL string

	edge      bool
	target    string
	keys      []property
	condition string // of a partial index, without the variable
}

// Index returns an index on nodes, or else on relationships.
func (g *Generator) Index(k IndexKind, edge bool) (ix Index) {
	g.build(func(b *builder) {
		ix = Index{Name: fmt.Sprintf("%s_%x", k, b.below(1<<30)), edge: edge, target: b.oneOf("A", "A", "A", "B")}
		on := ":" + ix.target
		if edge {
			ix.target = b.oneOf("R", "R", "R", "S")
			on = "[:" + ix.target + "]"
		}
		key := func() property {
			if b.chance(50) {
				return property{"m", mixedKind}
			}
			return pick(b, properties)
		}
		ix.keys = []property{key()}
		var modifier, where string
		switch k {
		case Single:
		case Composite:
			for range 1 + b.below(2) {
				ix.keys = slices.Insert(ix.keys, b.below(len(ix.keys)+1), pick(b, slices.DeleteFunc(slices.Clone(properties[:4]),
					func(p property) bool { return slices.Contains(ix.keys, p) })))
			}
		case Nested:
			ix.keys = []property{{"doc.m", mixedKind}}
		case Unique:
			modifier, ix.keys = "UNIQUE SPARSE ", append(ix.keys[:b.below(2)], property{"id", intKind})
		case Sparse:
			modifier = "SPARSE "
			if ix.keys[0].key != "j" && b.chance(40) {
				ix.keys = append(ix.keys, property{"j", intKind})
			}
		case Partial:
			ix.condition = b.oneOf("b = true", "i > 0", "i <= 2", "s IS NOT NULL", "f IS NULL", "j IN [0, 1, 2]", "s STARTS WITH 'a'", "m <> 1", "m >= 1")
			where = " WHERE " + ix.condition
		}
		ix.DDL = fmt.Sprintf("CREATE %sINDEX %s ON %s(%s)%s", modifier, ix.Name, on, ix.keyList(), where)
	})
	return ix
}

// Indexes returns one index of each kind on nodes, and one of each on relationships. No two have the
// same target and properties.
func (g *Generator) Indexes() (all []Index) {
	for _, k := range IndexKinds {
		for _, edge := range []bool{false, true} {
			ix := g.Index(k, edge)
			for slices.ContainsFunc(all, func(other Index) bool { return other.target == ix.target && slices.Equal(other.keys, ix.keys) }) {
				ix = g.Index(k, edge)
			}
			all = append(all, ix)
		}
	}
	return all
}

func (ix Index) keyList() string {
	keys := make([]string, len(ix.keys))
	for i, p := range ix.keys {
		keys[i] = p.key
	}
	return strings.Join(keys, ", ")
}

// Lookup returns a read that ix may serve. It runs without the index too. If the index is sure to be
// usable, the query has an Equivalent that insists on it with a hint.
func (g *Generator) Lookup(ix Index) Query {
	return g.build(func(b *builder) {
		b.maybe(15, b.unwind)
		b.maybe(10, func() { b.add("MATCH", b.node(b.scope, nil)) })
		outer := b.scope
		var v, pattern string
		if ix.edge {
			v = b.declare(relKind, true)
			pattern = "(" + b.declare(nodeKind, true) + ")" + arrow(b.below(3), "["+v+":"+ix.target+"]") + "()"
		} else {
			v = b.declare(nodeKind, true)
			pattern = "(" + v + ":" + ix.target + ")"
		}
		var terms []string
		usable := ix.condition == "" && len(ix.keys) == 1 && ix.keys[0].key != "doc.m"
		for i, p := range ix.keys {
			if i > 0 && b.chance(35) {
				break
			}
			form := pick(b, seekForms)
			if i < len(ix.keys)-1 && b.chance(70) {
				form = seekForms[b.below(2)]
			}
			usable = usable && form == seekForms[0] && len(outer) == 0
			terms = append(terms, b.seeing(outer, func() string { return b.compare(form, v+"."+p.key, p.kind) }))
		}
		if ix.condition != "" && !b.chance(15) {
			terms = append(terms, v+"."+ix.condition)
		}
		b.rows *= float64(b.options.Nodes) / 4
		b.add(b.oneOf("MATCH", "MATCH", "MATCH", "OPTIONAL MATCH"), pattern)
		hintAt := len(b.clauses)
		b.add("WHERE", strings.Join(terms, " AND "))
		switch n := b.below(10); {
		case n < 4:
			b.add("RETURN", b.columnsOf(b.scope))
		case n < 7:
			direction := b.oneOf("", " DESC")
			var keys []string
			for _, p := range ix.keys {
				keys = append(keys, v+"."+p.key+direction)
			}
			b.query.ordered = true
			b.add("RETURN", v+".id", "ORDER BY", strings.Join(append(keys, v+".id"), ", ")+b.window())
		default:
			b.readings(50)
			b.finish()
		}
		if usable {
			hint := fmt.Sprintf("USING INDEX %s:%s(%s)", v, ix.target, ix.keyList())
			b.query.Equivalents = []string{strings.Join(slices.Insert(slices.Clone(b.clauses), hintAt, hint), "\n")}
		}
	})
}

// Churn returns an update that moves entities into ix, out of it, or within it.
func (g *Generator) Churn(ix Index) Query {
	return g.build(func(b *builder) {
		b.query.Writes = true
		v, pattern := variable{name: "x", kind: nodeKind}, "(x)"
		if ix.edge {
			v.kind, pattern = relKind, "(a)-[x]->(b)"
		}
		b.add("MATCH", pattern, fmt.Sprintf("WHERE x.id %% 5 = %d", b.below(5)))
		key := pick(b, ix.keys)
		switch n := b.below(10); {
		case n < 3 && key.key == "doc.m":
			b.add("SET x.doc =", b.document())
		case n < 3 && key.key != "id":
			b.add("SET x."+key.key, "=", b.literal(key.kind))
		case n < 7:
			b.add(b.change(v))
		case n < 8:
			b.add("DETACH DELETE x")
		default:
			// The new ids are as unique as the old, unless the same offset is drawn twice.
			content := strings.Replace(b.content(0), "id: 0", fmt.Sprint("id: x.id + ", 1000*(1+b.below(1<<30))), 1)
			if ix.edge {
				b.add("CREATE (b)-[:" + ix.target + " " + content + "]->(a)")
			} else {
				b.add("CREATE (:" + ix.target + " " + content + ")")
			}
		}
	})
}
