package fuzz

import (
	"slices"
	"strings"
)

func (b *builder) update() {
	entities := ofKind(b.scope, nodeKind, relKind)
	switch n := b.below(100); {
	case n < 20 || len(entities) == 0 && n < 60:
		b.create()
	case n < 40 || len(entities) == 0:
		b.merge()
	case n < 65:
		b.add(b.change(b.recent(entities)))
	case n < 77:
		b.delete(b.recent(entities))
	case n < 88:
		b.foreach(b.recent(entities))
	default:
		b.updateInCall(b.recent(entities))
	}
}

// updateInCall writes a subquery that updates. Each run of it sees what the earlier ones did.
func (b *builder) updateInCall(v variable) {
	call := func(body string) { b.add("WITH * CALL (" + v.name + ") { " + body + " }") }
	switch n := b.below(4); {
	case n == 1 && b.rows < 30:
		b.anonymous, b.rows = true, b.rows*5
		call("MATCH (counted:C) WITH count(counted) AS total CREATE (:C {j: total})")
	case n == 2 && v.kind == nodeKind:
		other := b.fresh(nodeKind)
		call("MATCH (" + v.name + ")" + arrow(b.below(3), "") + "(" + other.name + ") " + b.change(other))
	case n == 3 && v.kind == nodeKind:
		call("MATCH (" + v.name + ")" + arrow(b.below(3), "[doomed]") + "() DELETE doomed")
		b.keep(filter(b.scope, func(v variable) bool { return v.kind == nodeKind || !v.kind.refers() }))
	default:
		call(b.change(v))
	}
}

// keep drops every variable but vars.
func (b *builder) keep(vars []variable) {
	items := b.itemsOf(vars)
	b.scope = vars
	b.add("WITH", items+"1 AS", b.declare(intKind, true))
}

// snapshot puts a value in a variable, so that the write that uses it cannot change it for later rows.
func (b *builder) snapshot(k kind) string {
	text := b.expr(k, 1)
	name := b.fresh(k).name
	b.add("WITH", b.itemsOf(b.scope)+text, "AS", name)
	b.scope = append(b.scope, variable{name: name, kind: k})
	return name
}

// storable writes an expression that a property can hold: a list with a null in it is not one.
func (b *builder) storable(k kind) string {
	if k == intsKind || k == mixedKind && !b.options.Portable {
		return b.literal(k)
	}
	return b.seeing(b.scope, func() string {
		b.nesting += 2 // a subquery here would see a part of the clause's own writes
		defer func() { b.nesting -= 2 }()
		return b.expr(k, 1)
	})
}

func (b *builder) newContent() string {
	var entries []string
	for _, p := range properties {
		b.maybe(25, func() { entries = append(entries, p.key+": "+b.storable(p.kind)) })
	}
	if len(entries) == 0 {
		return ""
	}
	return " {" + strings.Join(entries, ", ") + "}"
}

func (b *builder) certainNodes() []variable {
	return filter(ofKind(b.scope, nodeKind), func(v variable) bool { return v.certain })
}

func (b *builder) create() {
	b.anonymous = true
	var made []variable
	name := func(k kind) string {
		v := b.fresh(k)
		v.certain = true
		made = append(made, v)
		return v.name
	}
	node := func(reuse int) string {
		if known := b.certainNodes(); len(known) > 0 && b.chance(reuse) {
			return "(" + pick(b, known).name + ")"
		}
		return "(" + name(nodeKind) + b.oneOf(":A", "", ":B", ":"+b.bothLabels("A", "C")) + b.newContent() + ")"
	}
	text := node(0)
	b.maybe(65, func() {
		made = nil
		// One end is new or the query is small, so that the trails of later patterns stay few.
		text = node(70) + arrow(b.below(2), "["+name(relKind)+":R"+b.newContent()+"]") + node(map[bool]int{true: 50}[b.rows < 20])
	})
	b.add("CREATE", text)
	b.scope = append(b.scope, made...)
	b.rows *= 5 // later patterns have more to match
}

func (b *builder) merge() {
	b.anonymous = true
	key := func() (text string) {
		b.maybe(80, func() {
			if b.chance(60) {
				text = " {i: coalesce(" + b.snapshot(intKind) + ", 7)}"
			} else {
				text = " {s: " + b.literal(stringKind) + "}"
			}
		})
		return text
	}
	var text, target string
	if known := b.certainNodes(); len(known) > 0 && b.chance(55) {
		from, to := pick(b, known).name, pick(b, known).name
		if b.rows > 20 || b.chance(50) {
			content := key()
			to = b.declare(nodeKind, true) + ":" + b.label() + content
			target = b.declare(relKind, true)
			text = "(" + from + ")" + arrow(right, "["+target+":R]") + "(" + to + ")"
		} else {
			content := key()
			target = b.declare(relKind, true)
			text = "(" + from + ")" + arrow(b.below(2), "["+target+":R"+content+"]") + "(" + to + ")"
		}
	} else {
		content := key()
		target = b.declare(nodeKind, true)
		text = "(" + target + ":" + b.label() + content + ")"
	}
	b.maybe(40, func() { text += " ON CREATE SET " + target + ".m = " + b.literal(mixedKind) })
	b.maybe(40, func() { text += " ON MATCH SET " + target + ".j = coalesce(" + target + ".j, 0) + 1" })
	b.rows *= 5
	b.add("MERGE", text)
}

// change writes a SET or a REMOVE that reads nothing but its target, which may come in several rows.
func (b *builder) change(v variable) string {
	defer b.enter()()
	return b.seeing([]variable{v}, func() string {
		assignment := func() string {
			p := pick(b, properties)
			if p.kind == intKind { // an expression applied again and again could overflow
				return v.name + "." + p.key + " = " + b.oneOf(b.literal(intKind), v.name+"."+p.key+" + 1", v.name+".id % 3")
			}
			if p.kind == boolKind || p.kind == mixedKind {
				return v.name + "." + p.key + " = " + b.seeing(nil, func() string { return b.storable(p.kind) })
			}
			return v.name + "." + p.key + " = " + b.literal(p.kind)
		}
		switch n := b.below(100); {
		case n < 34:
			return "SET " + assignment()
		case n < 40:
			return "SET " + v.name + "[" + b.oneOf("'i'", "toLower('J')") + "] = " + b.literal(intKind)
		case n < 48:
			return "SET " + assignment() + ", " + assignment()
		case n < 56:
			return "REMOVE " + v.name + "." + pick(b, properties).key
		case n < 64:
			return "SET " + v.name + " += " + b.expand("{i: #digit, s: null, m: #anyconst}", 0)
		case n < 70:
			return "SET " + v.name + " = " + b.expand("{id: "+v.name+".id, j: #digit, m: #anyconst}", 0)
		case n < 76 && !b.options.Portable:
			return "SET " + v.name + ".doc = " + b.document()
		case v.kind == relKind:
			return "SET " + v.name + "." + pick(b, properties).key + " = null"
		default:
			return b.oneOf("SET ", "REMOVE ") + v.name + ":" + b.dynamic(b.label())
		}
	})
}

// delete drops every entity from the scope too, since any may be the one deleted.
func (b *builder) delete(v variable) {
	switch {
	case v.kind == relKind:
		b.add("DELETE", v.name)
	case b.chance(20):
		b.add("WITH * WHERE NOT EXISTS { (" + v.name + ")--() } DELETE " + v.name)
	default:
		b.add("DETACH DELETE", v.name)
	}
	b.keep(filter(b.scope, func(v variable) bool { return !v.kind.refers() }))
}

func (b *builder) foreach(v variable) {
	item, list := b.fresh(intKind), b.snapshot(intsKind)
	var body string
	switch lists := ofKind(b.scope, nodesKind, relsKind); {
	case len(lists) > 0 && b.chance(60):
		l := pick(b, lists)
		list, item.kind = l.name, map[kind]kind{nodesKind: nodeKind, relsKind: relKind}[l.kind]
		body = b.change(item)
	case b.chance(50):
		b.anonymous, b.rows = true, b.rows*5
		body = b.oneOf("CREATE", "MERGE") + " (:" + b.label() + " {i: coalesce(" + item.name + ", 7)})"
	default:
		body = b.change(v)
	}
	b.add("FOREACH (" + item.name + " IN " + list + " | " + body + ")")
}

// endsInUpdate reports whether the query is whole without a RETURN.
func (b *builder) endsInUpdate() bool {
	first, _, _ := strings.Cut(b.clauses[len(b.clauses)-1], " ")
	return slices.Contains([]string{"CREATE", "MERGE", "SET", "REMOVE", "FOREACH"}, first)
}
