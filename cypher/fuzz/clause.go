package fuzz

import (
	"slices"
	"strings"
)

// readings adds up to one clause for each chance.
func (b *builder) readings(percents ...int) {
	for _, percent := range percents {
		b.maybe(percent, b.reading)
	}
}

func (b *builder) reading() {
	switch n := b.below(100); {
	case n < 28 || b.rows > 2*maxRows:
		b.with()
	case n < 40:
		b.unwind()
	case n < 54:
		b.match("MATCH")
	case n < 72:
		b.optionalMatch()
	case n < 78:
		b.valueJoin()
	case n < 88 && b.rows < maxRows/2:
		b.shortest()
	case b.nesting < 2:
		b.call()
	default:
		b.unwind()
	}
}

func (b *builder) unwind() {
	b.rows *= 2
	switch lists := ofKind(b.scope, nodesKind, relsKind, pathKind); {
	case len(lists) > 0 && b.chance(60):
		list, item := b.expr(nodesKind, 0), nodeKind
		if list == "" || b.chance(50) && len(ofKind(lists, relsKind, pathKind)) > 0 {
			list, item = b.expr(relsKind, 0), relKind
		}
		b.add("UNWIND", list, "AS", b.declare(item, true))
	case b.chance(30):
		b.add("UNWIND", b.expand("[#mixed, #mixed, #anyconst]", 0), "AS", b.declare(mixedKind, false))
	default:
		b.add("UNWIND", b.expand(b.oneOf("[1, 2]", "#ints", "#bag", "[#int, #int]"), 1), "AS", b.declare(intKind, false))
	}
}

// call writes a CALL subquery that returns rows.
func (b *builder) call() {
	imported := filter(b.scope, func(variable) bool { return !b.chance(35) })
	head, opening := "CALL ("+strings.Join(namesOf(imported), ", ")+")", ""
	scoped := !b.chance(30)
	if !scoped {
		head = "CALL"
		if len(imported) > 0 {
			opening = "WITH " + strings.Join(namesOf(imported), ", ")
		}
	}
	if b.chance(15) {
		head = "OPTIONAL " + head
	}
	var results []variable
	body := b.nested(func() {
		b.scope = imported
		if opening == "" && b.chance(25) {
			var text string
			text, results = b.union(b.scalarKinds())
			b.add(text)
			return
		}
		if opening != "" {
			b.add(opening)
		}
		b.match("MATCH")
		b.readings(20)
		b.project("RETURN", false)
		results = b.scope
	})
	for _, v := range results {
		v.certain = false
		b.scope = append(b.scope, v)
	}
	b.rows *= 4
	b.add(head, "{", body, "}")
}

func (b *builder) scalarKinds() []kind {
	kinds := []kind{pick(b, []kind{intKind, stringKind, mixedKind, boolKind, intsKind})}
	b.maybe(40, func() { kinds = append(kinds, pick(b, []kind{intKind, dateKind, stringKind})) })
	return kinds
}

// union writes a query of several parts, and returns its columns too.
func (b *builder) union(kinds []kind) (_ string, results []variable) {
	for _, k := range kinds {
		results = append(results, b.fresh(k))
	}
	separator := b.oneOf(" UNION ALL ", " UNION ")
	b.query.blurred = b.query.blurred || separator == " UNION " && slices.Contains(kinds, mixedKind)
	branch := func() string {
		return b.nested(func() {
			b.maybe(85, func() { b.match("MATCH") })
			var items []string
			for _, v := range results {
				items = append(items, b.expr(v.kind, 1)+" AS "+v.name)
			}
			b.add("RETURN", strings.Join(items, ", "))
		})
	}
	text := branch() + separator + branch()
	b.maybe(20, func() { text += separator + branch() })
	return text, results
}

// subquery writes the body of EXISTS, COUNT or COLLECT, which returns one integer if sorted is set.
func (b *builder) subquery(sorted bool) string {
	return b.nested(func() {
		if !sorted && len(ofKind(b.scope, nodeKind)) > 0 && !b.chance(50) {
			b.add(b.link(true) + b.where(40))
			return
		}
		b.match("MATCH")
		b.maybe(15, b.optionalMatch)
		b.maybe(10, b.unwind)
		if sorted || b.chance(40) {
			name := b.fresh(intKind).name
			b.add(b.oneOf("RETURN", "RETURN DISTINCT"), b.expr(intKind, 1), "AS", name, "ORDER BY", name+b.oneOf("", " DESC")+b.window())
		}
	})
}
