package fuzz

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/value"
)

// Options says what a [Generator] may use.
type Options struct {
	// Nodes is the size of the graph, which has half as many relationships again. Zero means 10.
	Nodes int
	// LongStrings adds strings of 100 KB that differ only at their ends.
	LongStrings bool
	// Portable keeps to what Neo4j 5 accepts too: no maps as properties, no [*] beside a
	// quantifier, no :A:B beside a label expression, and no sorting by a path that was grouped.
	Portable bool
}

// Generator makes the same things, in the same order, from the same seed. It is for one goroutine.
type Generator struct {
	options Options
	seeds   *rand.Rand
	mixed   []value.Value
}

// New returns a generator.
func New(seed uint64, options Options) *Generator {
	if options.Nodes == 0 {
		options.Nodes = 10
	}
	return &Generator{options, rand.New(rand.NewPCG(seed, 1)), mixedValues(options)}
}

// Query is a statement, and what its answer leaves open.
type Query struct {
	Text       string
	Parameters map[string]value.Value
	// Writes is set if the query has an updating clause.
	Writes bool
	// Equivalents are queries whose rows, taken together, are this query's.
	Equivalents []string

	ordered bool // the order of the rows is part of the answer
	// blurred is set if values of mixed types are grouped or sorted, when either of 1 and 1.0 may stand for both.
	blurred bool
	columns []kind

	parts   []uint64
	rebuild func(muted map[uint64]bool) Query
}

// String returns the text and the parameters, for a report.
func (q Query) String() string {
	if len(q.Parameters) == 0 {
		return q.Text
	}
	return fmt.Sprintf("%s\n// parameters: %.500s", q.Text, value.Map(q.Parameters))
}

// builder writes one query.
type builder struct {
	*Generator
	choices
	query   Query
	clauses []string
	scope   []variable
	names   int
	// rows estimates how many rows reach the next clause. Patterns stay small once it is large.
	rows float64
	// nesting counts the subqueries that the builder is inside.
	nesting int
	// anonymous is set once there may be entities without an id, which cannot be put in order.
	anonymous bool
	// quantified says which of the two ways to repeat a relationship a portable query uses.
	quantified bool
	// pending is the name that a template has introduced and not yet bound.
	pending string
}

func (g *Generator) build(write func(*builder)) Query {
	seed := g.seeds.Uint64()
	var rebuild func(muted map[uint64]bool) Query
	rebuild = func(muted map[uint64]bool) Query {
		b := &builder{Generator: g, choices: choices{current: newPart(seed), muted: muted}, rows: 1}
		b.query.Parameters = map[string]value.Value{}
		b.quantified = b.chance(60)
		write(b)
		b.query.Text = b.text()
		b.query.parts = b.parts
		b.query.rebuild = rebuild
		return b.query
	}
	return rebuild(nil)
}

func (b *builder) add(words ...string) { b.clauses = append(b.clauses, strings.Join(words, " ")) }

func (b *builder) text() string { return strings.Join(b.clauses, "\n") }

// nested returns on one line the clauses that write adds, and forgets their variables.
func (b *builder) nested(write func()) string {
	clauses := b.clauses
	scope := b.scope
	rows := b.rows
	b.clauses, b.scope = nil, slices.Clone(scope)
	b.nesting++
	write()
	b.nesting--
	text := strings.Join(b.clauses, " ")
	b.clauses = clauses
	b.scope = scope
	b.rows = rows
	return text
}

// Read returns a query that changes nothing.
func (g *Generator) Read() Query {
	return g.build(func(b *builder) {
		switch n := b.below(100); {
		case n < 82:
			b.maybe(15, b.reading)
			b.match("MATCH")
			b.readings(45, 30, 15)
			b.finish()
		case n < 88:
			b.query.columns = b.scalarKinds()
			text, _ := b.union(b.query.columns)
			b.add(text)
		case n < 92:
			b.count()
		default:
			b.hinted()
			b.readings(30)
			b.finish()
		}
	})
}

// Update returns a query that writes, with reads before and after. Run [Dump] to see what it did.
func (g *Generator) Update() Query {
	return g.build(func(b *builder) {
		b.query.Writes = true
		b.maybe(90, func() { b.match("MATCH") })
		b.readings(25)
		b.update()
		b.maybe(35, b.update)
		b.maybe(45, func() {
			b.with()
			b.reading()
			b.maybe(25, b.update)
		})
		if !b.endsInUpdate() || b.chance(85) {
			b.finish()
		}
	})
}

// Partition returns a query whose Equivalents keep the rows for which a predicate is true, false and null.
func (g *Generator) Partition() Query {
	return g.build(func(b *builder) {
		b.maybe(30, b.reading)
		b.add("MATCH", b.pattern(b.scope, false).forwards)
		before, p := b.text(), b.predicate()
		b.add("RETURN", b.columnsOf(b.scope))
		for _, form := range []string{"%s", "NOT (%s)", "(%s AND true) IS NULL"} {
			b.query.Equivalents = append(b.query.Equivalents, before+"\nWHERE "+fmt.Sprintf(form, p)+"\n"+b.clauses[len(b.clauses)-1])
		}
	})
}

// Mirror returns a query whose one Equivalent has its pattern written backwards.
func (g *Generator) Mirror() Query {
	return g.build(func(b *builder) {
		b.maybe(40, func() { b.match("MATCH") })
		before, known := b.text(), len(b.scope)
		keyword := b.oneOf("MATCH", "MATCH", "OPTIONAL MATCH")
		p := b.pattern(b.scope, true)
		if p.selectable && b.chance(30) {
			selector := b.oneOf("ALL SHORTEST ", "SHORTEST 2 GROUPS ")
			p.forwards, p.backwards = selector+p.forwards, selector+p.backwards
		}
		// A predicate on a new list would read it from the other end.
		ordered := func(v variable) bool { return v.kind == nodesKind || v.kind == relsKind }
		visible := slices.Concat(b.scope[:known], filter(b.scope[known:], func(v variable) bool { return !ordered(v) }))
		where := b.seeing(visible, func() string { return b.where(40) })
		mirrored := namesOf(b.scope)
		for i, v := range b.scope {
			if i >= known && ordered(v) {
				mirrored[i] = "reverse(" + v.name + ")"
			}
		}
		b.add(keyword, p.forwards+where, "RETURN", b.columnsOf(b.scope))
		b.query.Equivalents = []string{before + "\n" + keyword + " " + p.backwards + where + " RETURN " + strings.Join(append(mirrored, "1"), ", ")}
	})
}

// columnsOf returns vars as they are, and a constant in case there are none.
func (b *builder) columnsOf(vars []variable) string {
	for _, v := range vars {
		b.query.columns = append(b.query.columns, v.kind)
	}
	return strings.Join(append(namesOf(vars), "1"), ", ")
}
