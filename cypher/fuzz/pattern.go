package fuzz

import (
	"fmt"
	"slices"
	"strings"
)

// maxRows is about the most rows that a pattern may grow a query to.
const maxRows = 150

// pattern is one path pattern, written from each end.
type pattern struct {
	forwards, backwards string
	// selectable is set if a selector can go before the pattern, and has paths of several lengths to choose from.
	selectable bool
}

func (p *pattern) append(forwards, backwards string) {
	p.forwards, p.backwards = p.forwards+forwards, backwards+p.backwards
}

// The directions, in the order of their chances.
const (
	right = iota
	left
	either
)

func arrow(direction int, filler string) string {
	return [...]string{"-", "<-", "-"}[direction] + filler + [...]string{"->", "-", "-"}[direction]
}

func opposite(direction int) int { return [...]int{left, right, either}[direction] }

// pattern writes a path pattern whose inline predicates see only outer and their own element. If it is
// to be mirrored, it reuses no list of relationships, whose order would change.
func (b *builder) pattern(outer []variable, mirrored bool) (p pattern) {
	defer b.enter()()
	known := ofKind(b.scope, nodeKind)
	var first string
	if len(known) > 0 && (b.rows*float64(b.options.Nodes) > maxRows || !b.chance(30)) {
		first = "(" + b.recent(known).name + ")"
	} else {
		first = b.node(outer, nil)
		b.rows *= float64(b.options.Nodes) * 0.7
	}
	p.append(first, first)
	used := map[string]bool{}
	for _, percent := range []int{80, 35, 15} {
		b.maybe(percent, func() {
			switch n := b.below(100); {
			case n < 66 || b.rows > maxRows:
				b.relationship(&p, outer, used)
			case b.options.Portable && !b.quantified, !b.options.Portable && n < 78:
				b.variableLength(&p, outer, used, mirrored)
			case n%2 == 0:
				b.quantifiedRelationship(&p, outer)
			default:
				b.group(&p, outer)
			}
			next := b.node(outer, ofKind(b.scope, nodeKind))
			p.append(next, next)
		})
	}
	p.selectable = p.selectable && len(used) == 0
	return p
}

// node writes a node pattern, which may be an equijoin with one of known.
func (b *builder) node(outer, known []variable) string {
	defer b.enter()()
	if len(known) > 0 && b.chance(12) {
		return "(" + pick(b, known).name + b.labelTest(15, labels) + ")"
	}
	var name string
	if !b.chance(20) {
		name = b.declare(nodeKind, true)
	}
	test := b.labelTest(30, labels)
	if len(test) == len(":A") && test != ":%" {
		test = ":" + b.dynamic(test[1:])
	}
	return "(" + name + test + b.inline(outer, name, nodeKind) + ")"
}

func (b *builder) labelTest(percent int, names []string) (text string) {
	b.maybe(percent, func() {
		forms := []string{":1", ":1", ":1", ":1", ":2", ":1|2", ":1|3", ":2|3", ":!3", ":%", ":!2|3", ":(1|2)&!3", ":!(1&2)", ":1|!%", ":1&2"}
		text = strings.NewReplacer("1", names[0], "2", names[1], "3", names[2]).Replace(pick(b, forms))
	})
	return text
}

// dynamic writes a label, now and then as an expression.
func (b *builder) dynamic(label string) string {
	if b.nesting == 0 && b.chance(12) {
		return "$('" + label + "')"
	}
	return label
}

func (b *builder) bothLabels(first, second string) string {
	if b.options.Portable {
		return first + "&" + second
	}
	return first + ":" + second
}

// inline writes the property map or the WHERE of an element.
func (b *builder) inline(outer []variable, name string, k kind) (text string) {
	b.maybe(4, func() {
		p := pick(b, properties)
		text = " {" + p.key + ": " + b.seeing(outer, func() string { return b.expr(p.kind, 0) }) + "}"
	})
	b.maybe(6, func() {
		if name != "" {
			text += " WHERE " + b.seeing(append(slices.Clone(outer), variable{name: name, kind: k}), b.simplePredicate)
		}
	})
	return text
}

func (b *builder) relationship(p *pattern, outer []variable, used map[string]bool) {
	direction := b.below(3)
	var name string
	if known := filter(ofKind(outer, relKind), func(v variable) bool { return !used[v.name] }); len(known) > 0 && b.chance(15) {
		name = pick(b, known).name
		used[name] = true
	} else if b.chance(55) {
		name = b.declare(relKind, true)
	}
	filler := name + b.labelTest(35, relTypes) + b.inline(outer, name, relKind)
	if filler != "" {
		filler = "[" + filler + "]"
	}
	b.rows *= degree(direction)
	p.append(arrow(direction, filler), arrow(opposite(direction), filler))
}

func degree(direction int) float64 {
	if direction == either {
		return 3
	}
	return 1.4
}

// repetition chooses a direction and bounds. With no upper bound it must keep to one direction and one
// type, or the trails would be too many.
func (b *builder) repetition(p *pattern) (direction, lower, upper int) {
	direction, lower = b.below(3), pick(b, []int{1, 0, 1, 0, 2})
	upper = max(1, lower+b.below(3))
	if direction == either {
		upper = min(upper, 2)
	} else if b.chance(25) {
		upper = -1
	}
	b.rows *= 3.5 * degree(direction)
	p.selectable = true
	return direction, lower, upper
}

func (b *builder) variableLength(p *pattern, outer []variable, used map[string]bool, mirrored bool) {
	direction, lower, upper := b.repetition(p)
	var filler string
	if known := filter(ofKind(outer, relsKind), func(v variable) bool { return !used[v.name] }); len(known) > 0 && !mirrored && b.chance(40) {
		filler = pick(b, known).name
		used[filler] = true
	} else if b.chance(50) {
		filler = b.declare(relsKind, true)
	}
	switch {
	case upper < 0:
		filler += b.oneOf(":S", ":T") + map[int]string{0: "*0..", 1: "*", 2: "*2.."}[lower]
	case lower == upper:
		filler += b.oneOf("", ":R", ":R|S") + fmt.Sprint("*", lower)
	default:
		filler += b.oneOf("", "", ":R", ":R|S") + fmt.Sprintf("*%d..%d", lower, upper)
	}
	b.maybe(10, func() { filler += " {b: true}" })
	p.append(arrow(direction, "["+filler+"]"), arrow(opposite(direction), "["+filler+"]"))
}

func quantifier(lower, upper int) string {
	switch {
	case upper < 0:
		return map[int]string{0: "*", 1: "+", 2: "{2,}"}[lower]
	case lower == upper:
		return fmt.Sprintf("{%d}", lower)
	case lower == 0:
		return fmt.Sprintf("{,%d}", upper)
	default:
		return fmt.Sprintf("{%d,%d}", lower, upper)
	}
}

func (b *builder) repeatedTypes(upper int) string {
	if upper < 0 {
		return b.oneOf(":S", ":T")
	}
	return b.labelTest(35, relTypes)
}

func (b *builder) quantifiedRelationship(p *pattern, outer []variable) {
	direction, lower, upper := b.repetition(p)
	var name string
	if b.chance(60) {
		name = b.declare(relsKind, true)
	}
	filler := "[" + name + b.repeatedTypes(upper) + b.inline(outer, name, relKind) + "]"
	p.append(arrow(direction, filler)+quantifier(lower, upper), arrow(opposite(direction), filler)+quantifier(lower, upper))
}

// group writes a quantified path pattern.
func (b *builder) group(p *pattern, outer []variable) {
	direction, lower, upper := b.repetition(p)
	inside := slices.Clone(outer)
	member := func(single, list kind) (name string) {
		if b.chance(60) {
			name = b.declare(list, true)
			inside = append(inside, variable{name: name, kind: single})
		}
		return name
	}
	var body pattern
	node := func() {
		text := "(" + member(nodeKind, nodesKind) + b.labelTest(15, labels) + ")"
		body.append(text, text)
	}
	step := func(direction int) {
		filler := "[" + member(relKind, relsKind) + b.repeatedTypes(upper) + "]"
		body.append(arrow(direction, filler), arrow(opposite(direction), filler))
		node()
	}
	node()
	step(direction)
	if direction != either && upper > 0 && upper < 3 {
		b.maybe(30, func() { step(b.below(2)) })
	}
	var where string
	b.maybe(35, func() { where = " WHERE " + b.seeing(inside, b.simplePredicate) })
	end := where + ")" + quantifier(lower, upper) + " "
	p.append(" ("+body.forwards+end, " ("+body.backwards+end)
}

// link writes a short pattern from a node in scope. Its other elements are named only if named is set.
func (b *builder) link(named bool) string {
	known := ofKind(b.scope, nodeKind)
	from := b.recent(known).name
	rel := ""
	to := ""
	length := b.oneOf("", "", "", "", "*1..2", "*0..1")
	if b.options.Portable && b.quantified {
		length = ""
	}
	if named && length == "" {
		rel = b.declare(relKind, true)
	}
	if b.chance(20) {
		to = pick(b, known).name
	} else if named {
		to = b.declare(nodeKind, true)
	}
	return "(" + from + ")" + arrow(b.below(3), "["+rel+b.oneOf("", "", ":R", ":R|S")+length+"]") + "(" + to + b.labelTest(25, labels) + ")"
}
