package fuzz

import (
	"slices"
	"strings"
)

var (
	passedKinds = []kind{intKind, intKind, stringKind, mixedKind, floatKind, boolKind, intsKind, dateKind, bagKind, nodeKind}
	finalKinds  = append([]kind{mapKind, wordsKind, roughKind, instantKind, durationKind, mixedKind, nodesKind, relsKind}, passedKinds...)
)

// aggregates are by the kind that they give. Adding 0.0 turns -0.0 into 0.0, with which it would tie.
var aggregates = []struct {
	kind     kind
	template string
}{
	{intKind, "count(*)"}, {intKind, "count(*)"}, {intKind, "count(#mixed)"}, {intKind, "count(DISTINCT #mixed)"},
	{intKind, "count(DISTINCT #node)"}, {intKind, "count(#rel)"}, {intKind, "sum(#int)"}, {intKind, "sum(DISTINCT #int)"},
	{intKind, "min(#int)"}, {intKind, "max(#int) - count(*)"}, {intKind, "size(collect(#string))"},
	{intKind, "percentileDisc(#int, 0.5)"}, {floatKind, "max(#float) + 0.0"}, {stringKind, "min(#string)"},
	{dateKind, "max(#date)"}, {mixedKind, "min(#mixed)"}, {mixedKind, "max(#mixed)"}, {boolKind, "count(#int) > 1"},
	{bagKind, "collect(#int)"}, {bagKind, "collect(DISTINCT #int)"}, {wordsKind, "collect(#string)"},
	{roughKind, "avg(#int)"}, {roughKind, "sum(#float)"}, {roughKind, "stDev(#int)"}, {roughKind, "stDevP(#float)"},
	{roughKind, "percentileCont(#float, 0.25)"},
}

func (b *builder) with() {
	if len(b.scope) > 0 && b.chance(20) {
		k := pick(b, passedKinds[:8])
		b.add("WITH *,", b.expr(k, 2), "AS", b.declare(k, false)+b.where(40))
		return
	}
	if b.chance(8) {
		b.collectInOrder()
		return
	}
	b.project("WITH", false)
}

// collectInOrder shows that collect() keeps the order of its rows.
func (b *builder) collectInOrder() {
	keys := filter(ofKind(b.scope, nodeKind, relKind, intKind, stringKind), func(variable) bool { return b.chance(50) })
	item := b.fresh(intKind).name
	b.add("WITH", b.itemsOf(keys)+b.expr(intKind, 1), "AS", item, "ORDER BY", item+b.oneOf("", " DESC"),
		"WITH", b.itemsOf(keys)+"collect("+b.oneOf("", "DISTINCT ")+item+")[..4] AS")
	b.scope = keys
	b.clauses[len(b.clauses)-1] += " " + b.declare(intsKind, true)
}

func (b *builder) finish() {
	b.project("RETURN", true)
	for _, v := range b.scope {
		b.query.columns = append(b.query.columns, v.kind)
	}
}

// project writes a WITH or a RETURN, and leaves its columns in scope.
func (b *builder) project(keyword string, final bool) {
	aggregating := b.chance(30)
	distinct := !aggregating && b.chance(22)
	grouping := aggregating || distinct
	var items []string
	var columns []variable
	item := func(text string, v variable) {
		if grouping && v.kind == floatKind {
			text, v = "("+text+" + 0.0)", b.fresh(floatKind)
		}
		if text != v.name {
			text += " AS " + v.name
		}
		items, columns = append(items, text), append(columns, v)
	}
	keep := map[bool]int{false: 70, true: 35}[final || aggregating]
	for _, v := range b.scope {
		b.maybe(keep, func() {
			if grouping && !v.kind.exact() {
				return
			}
			alias := v
			if keyword == "RETURN" && !final || b.chance(10) {
				alias.name = b.fresh(v.kind).name
			}
			item(v.name, alias)
		})
	}
	kinds := map[bool][]kind{false: passedKinds, true: finalKinds}[final]
	for _, percent := range []int{65, 30, 15} {
		b.maybe(percent, func() {
			if k := pick(b, kinds); k.exact() || !grouping {
				if text := b.expr(k, 2); text != "" {
					item(text, b.alias(k, columns))
				}
			}
		})
	}
	if aggregating {
		b.rows = min(b.rows, float64(1+10*len(items)))
		for _, percent := range []int{100, 35} {
			b.maybe(percent, func() {
				if a := pick(b, aggregates); b.canExpand(a.template) && (final || slices.Contains(passedKinds, a.kind)) {
					v := b.fresh(a.kind)
					items, columns = append(items, b.expand(a.template, 1)+" AS "+v.name), append(columns, v)
				}
			})
		}
	}
	if len(items) == 0 {
		item("1", b.fresh(intKind))
	}
	if distinct {
		keyword += " DISTINCT"
	}
	// Unless rows were merged, ORDER BY and WHERE still see the variables that were dropped.
	visible := columns
	if !grouping {
		visible = append(filter(b.scope, func(v variable) bool { return !slices.Contains(namesOf(columns), v.name) }), columns...)
	}
	var order, where string
	b.scope = columns
	b.maybe(30, func() { order = b.orderBy(grouping, visible) })
	if keyword, _, _ := strings.Cut(keyword, " "); keyword == "WITH" {
		where = b.seeing(visible, func() string { return b.where(25) })
	}
	if len(ofKind(columns, mixedKind, mapKind)) > 0 && (grouping || order != "") {
		b.query.blurred = true
	}
	if final {
		b.query.ordered = order != ""
	}
	b.add(keyword, strings.Join(items, ", ")+order+where)
}

// alias names a new column, now and then after a variable that it takes the place of.
func (b *builder) alias(k kind, columns []variable) variable {
	v := b.fresh(k)
	if dropped := filter(b.scope, func(v variable) bool { return !slices.Contains(namesOf(columns), v.name) }); b.nesting == 0 && len(dropped) > 0 && b.chance(10) {
		v.name = pick(b, dropped).name
	}
	return v
}

// orderBy sorts by everything in scope, so that rows that tie are the same. It writes nothing if it cannot.
func (b *builder) orderBy(grouping bool, visible []variable) string {
	var keys []string
	for _, v := range b.scope {
		if !v.kind.exact() || v.kind == mapKind || v.kind.refers() && b.anonymous || v.kind == pathKind && grouping && b.options.Portable {
			return ""
		}
		direction := b.oneOf("", "", " DESC")
		ids := func(list string) string { return "[x IN " + list + " | x.id]" + direction }
		key := v.name + direction
		switch v.kind {
		case nodeKind, relKind:
			key = v.name + ".id" + direction
			if b.chance(40) {
				key = v.name + "." + pick(b, properties).key + direction + ", " + key
			}
		case nodesKind, relsKind:
			key = ids(v.name)
		case pathKind:
			key = ids("nodes("+v.name+")") + ", " + ids("relationships("+v.name+")")
		case floatKind:
			key += ", toString(" + v.name + ")" + direction // parts -0.0 from 0.0
		}
		keys = slices.Insert(keys, b.below(len(keys)+1), key)
	}
	b.maybe(25, func() {
		if len(ofKind(visible, nodeKind, relKind)) > 0 {
			first := b.seeing(visible, func() string { return b.propertyOf(pick(b, []kind{intKind, stringKind, dateKind})) })
			keys = slices.Insert(keys, 0, first+b.oneOf("", " DESC"))
		}
	})
	return " ORDER BY " + strings.Join(keys, ", ") + b.window()
}

func (b *builder) window() (text string) {
	b.maybe(20, func() { text = " SKIP " + b.oneOf("1", "0", "2") })
	b.maybe(60, func() { text += " LIMIT " + b.oneOf("1", "2", "3", "5", "8", "1 + 2", "4", "3", "2", "0") })
	return text
}
