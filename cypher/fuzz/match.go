package fuzz

import (
	"fmt"
	"slices"
	"strings"
)

func (b *builder) match(keyword string) {
	outer, alone := slices.Clone(b.scope), !b.chance(18)
	named := func() (text string) {
		p := b.pattern(outer, false)
		text = p.forwards
		if p.selectable && alone && (b.quantified || !b.options.Portable) {
			b.maybe(25, func() { text = b.oneOf("ALL SHORTEST ", "SHORTEST 2 GROUPS ") + text })
		}
		b.maybe(15, func() { text = b.declare(pathKind, true) + " = " + text })
		return text
	}
	text := named()
	b.maybe(100, func() {
		if !alone && b.rows < maxRows {
			// A relationship bound before may appear in only one of the patterns.
			outer = filter(outer, func(v variable) bool { return v.kind != relKind && v.kind != relsKind })
			text += ", " + named()
		}
	})
	b.add(keyword, text+b.where(40))
}

func (b *builder) optionalMatch() {
	known := len(b.scope)
	b.match("OPTIONAL MATCH")
	for i := known; i < len(b.scope); i++ {
		b.scope[i].certain = false
	}
}

func (b *builder) where(percent int) (text string) {
	b.maybe(percent, func() { text = " WHERE " + b.predicate() })
	return text
}

// valueJoin matches nodes by an id or a property that equals something in scope.
func (b *builder) valueJoin() {
	if known := ofKind(b.scope, nodeKind, relKind); len(known) > 0 && b.chance(30) {
		other, function := pick(b, known), b.oneOf("id", "elementId")
		v := b.declare(other.kind, true)
		pattern := "(" + v + b.labelTest(30, labels) + ")"
		if other.kind == relKind {
			pattern = "(" + b.declare(nodeKind, true) + ")" + arrow(b.below(3), "["+v+b.labelTest(30, relTypes)+"]") + "()"
		}
		test := b.oneOf("= X", "IN [X, X]")
		b.add("MATCH", pattern, "WHERE", function+"("+v+")", strings.ReplaceAll(test, "X", function+"("+other.name+")"))
		return
	}
	p := pick(b, properties)
	other := b.expr(p.kind, 0)
	v := b.declare(nodeKind, true)
	b.rows *= float64(b.options.Nodes) / 4
	b.add("MATCH", "("+v+b.labelTest(50, labels)+")", "WHERE", v+"."+p.key, "=", other)
}

// shortest matches between two nodes. Where the engine may choose among paths, no variable keeps the choice.
func (b *builder) shortest() {
	var from string
	end := func() string {
		if known := filter(ofKind(b.scope, nodeKind), func(v variable) bool { return v.name != from }); len(known) > 0 && (b.rows > maxRows/10 || b.chance(40)) {
			return pick(b, known).name
		}
		b.rows *= float64(b.options.Nodes) / 2
		name := b.declare(nodeKind, true)
		b.add("MATCH", "("+name+b.labelTest(60, labels)+")")
		return name
	}
	from = end()
	keyword := b.oneOf("MATCH", "MATCH", "OPTIONAL MATCH")
	path := b.fresh(pathKind)
	var text, selector string
	if b.chance(45) {
		to := end()
		selector = b.oneOf("shortestPath", "allShortestPaths")
		length := b.oneOf("*", "*..3", "*0..4", "*1..2")
		where := b.oneOf("", "", "", " WHERE all(x IN relationships(%s) WHERE x.i <> 0)", " WHERE none(x IN nodes(%s) WHERE x.j = 0)", " WHERE length(%s) > 1")
		if where != "" {
			length, where = "*..3", fmt.Sprintf(where, path.name)
		}
		if length != "*0..4" {
			b.add("WITH * WHERE", from, "<>", to)
		}
		text = selector + "((" + from + ")" + arrow(b.below(3), "["+b.oneOf("", "", ":R|S", ":R")+length+"]") + "(" + to + "))" + where
	} else {
		selector = b.oneOf("ANY SHORTEST", "ALL SHORTEST", "SHORTEST 2", "SHORTEST 2 GROUPS", "SHORTEST 1", "ANY", "ANY 2")
		direction, bounds := b.below(3), b.oneOf("{1,3}", "{,2}", "{2,3}")
		if direction != either && b.options.Nodes <= 10 && b.chance(40) {
			bounds = b.oneOf("+", "*")
		}
		step := arrow(direction, "["+b.labelTest(30, relTypes)+"]")
		middle := b.oneOf(step+bounds, " (()"+step+"(:A|B))"+bounds+" ", step+bounds+"(:A)--", "-->()"+step+bounds)
		var to string
		known := ofKind(b.scope, nodeKind)
		if b.chance(25) {
			to = pick(b, known).name
		} else {
			to = b.declare(nodeKind, false)
		}
		text = selector + " (" + from + ")" + middle + "(" + to + b.labelTest(30, labels) + ")"
		b.rows *= 5
	}
	b.add(keyword, path.name, "=", text)
	kept := b.itemsOf(b.scope)
	switch selector {
	case "allShortestPaths", "ALL SHORTEST", "SHORTEST 2 GROUPS":
		b.scope = append(b.scope, path)
	case "ANY", "ANY 2":
		b.add("WITH", kept+path.name, "IS NULL AS", b.declare(boolKind, true))
	default:
		b.add("WITH", kept+"length("+path.name+") AS", b.declare(intKind, false))
	}
}

// itemsOf lists vars, each followed by a comma.
func (*builder) itemsOf(vars []variable) (text string) {
	for _, v := range vars {
		text += v.name + ", "
	}
	return text
}

// hinted writes a MATCH with a hint that needs no index.
func (b *builder) hinted() {
	first := b.declare(nodeKind, true)
	middle := b.declare(nodeKind, true)
	last := b.declare(nodeKind, true)
	label := b.label()
	pattern := "(" + first + ":" + label + ")" + arrow(b.below(3), "["+b.declare(relKind, true)+"]") + "(" + middle + ")" +
		arrow(b.below(3), b.oneOf("", "[:R]", "[*1..2]")) + "(" + last + b.labelTest(40, labels) + ")"
	b.rows *= float64(b.options.Nodes) * 4
	b.quantified = false
	b.add("MATCH", pattern, b.oneOf("USING JOIN ON "+middle, "USING JOIN ON "+middle, "USING SCAN "+first+":"+label)+b.where(40))
}

// count writes a query that statistics might answer.
func (b *builder) count() {
	node := func(name string) string { return "(" + name + b.labelTest(40, labels) + ")" }
	pattern, counted := node("n"), b.oneOf("*", "n", "n.i", "DISTINCT n")
	b.maybe(65, func() {
		pattern += arrow(b.below(3), "[r"+b.labelTest(60, relTypes)+"]") + node(b.oneOf("", "", "m", "n"))
		counted = b.oneOf(counted, "r")
	})
	b.add(b.oneOf("MATCH", "OPTIONAL MATCH"), pattern, "RETURN count("+counted+") AS total")
}
