package fuzz

import (
	"regexp"
	"slices"
	"strings"
)

var placeholder = regexp.MustCompile(`#[a-z]+`)

// expr writes an expression that nests at most depth templates. For the kinds that refer to entities
// it returns "" if none is in scope.
func (b *builder) expr(k kind, depth int) string {
	defer b.enter()()
	if depth > 0 && len(templates[k]) > 0 && b.chance(map[bool]int{false: 55, true: 95}[k == boolKind]) {
		if template := pick(b, templates[k]); b.canExpand(template) {
			return b.expand(template, depth-1)
		}
	}
	return b.leaf(k)
}

func (b *builder) leaf(k kind) string {
	vars := ofKind(b.scope, k)
	if paths := ofKind(b.scope, pathKind); len(paths) > 0 && (k == nodesKind || k == relsKind) && (len(vars) == 0 || b.chance(50)) {
		return map[kind]string{nodesKind: "nodes(", relsKind: "relationships("}[k] + pick(b, paths).name + ")"
	}
	switch {
	case len(vars) > 0 && (k.refers() || b.chance(55)):
		return b.recent(vars).name
	case k.refers():
		return ""
	case len(leaves[k]) > 0:
		if template := pick(b, leaves[k]); b.canExpand(template) {
			return b.expand(template, 0)
		}
		return b.expand(leaves[k][0], 0)
	case len(ofKind(b.scope, nodeKind, relKind)) > 0 && b.chance(75):
		return b.propertyOf(k)
	default:
		return b.literal(k)
	}
}

// propertyOf reads a property of an entity in scope.
func (b *builder) propertyOf(k kind) string {
	var keys []string
	for _, p := range properties {
		if p.kind == k || k == bagKind && p.kind == intsKind {
			keys = append(keys, p.key)
		}
	}
	switch {
	case k == intKind:
		keys = append(keys, "id")
	case k == mixedKind && !b.options.Portable:
		keys = append(keys, "m", "doc.m")
	}
	return b.recent(ofKind(b.scope, nodeKind, relKind)).name + "." + pick(b, keys)
}

// canExpand reports whether the scope has what a template needs.
func (b *builder) canExpand(template string) bool {
	has := func(kinds ...kind) bool { return len(ofKind(b.scope, kinds...)) > 0 }
	return !slices.ContainsFunc(placeholder.FindAllString(template, -1), func(name string) bool {
		switch name {
		case "#node", "#rel", "#path":
			return !has(kind(name[1:]))
		case "#nodes", "#rels":
			return !has(kind(name[1:]), pathKind)
		case "#entity", "#stored":
			return !has(nodeKind, relKind)
		case "#link", "#walk":
			return !has(nodeKind) || b.nesting > 1
		case "#subquery", "#sorted":
			return b.nesting > 1 || b.rows > 2*maxRows
		default:
			return false
		}
	})
}

// expand fills in the placeholders of a template, from left to right.
func (b *builder) expand(template string, depth int) string {
	defer func(scope []variable, pending string) { b.scope, b.pending = scope, pending }(b.scope, b.pending)
	b.scope = slices.Clone(b.scope)
	return placeholder.ReplaceAllStringFunc(template, func(name string) string {
		switch name {
		case "#new":
			b.pending = b.fresh("x").name
			return b.pending
		case "#asint", "#asnode", "#asrel":
			b.scope = append(b.scope, variable{name: b.pending, kind: kind(name[3:])})
			return ""
		case "#entity":
			return b.recent(ofKind(b.scope, nodeKind, relKind)).name
		case "#stored":
			return b.propertyOf(mixedKind)
		case "#anyconst":
			return b.literal(mixedKind)
		case "#digit":
			return b.literal(intKind)
		case "#labels":
			return ":" + b.oneOf("A", "B", "A|C", "!B", "A&B", "%", b.bothLabels("A", "C"))
		case "#link", "#walk":
			return b.link(name == "#walk")
		case "#subquery", "#sorted":
			return b.subquery(name == "#sorted")
		}
		if options, ok := alternatives[name]; ok {
			return pick(b, options)
		}
		return b.expr(kind(name[1:]), depth)
	})
}

// seekForms are the predicates that an index can serve, or nearly can. P is the property and V a value.
var seekForms = []string{
	"P = V", "P IN [V, V, V]", "P > V", "P >= V", "P < V", "P <= V", "V >= P", "P IS NOT NULL", "P IS NULL", "P <> V",
	"P >= V AND P <= V", "V < P <= V", "P > V AND P >= V", "(P = V OR P = V)", "(P < V OR P > V)", "P IN [V, null]",
	"NOT P < V", "P STARTS WITH V",
}

var seekSlot = regexp.MustCompile(`\b[PV]\b`)

func (b *builder) compare(form, subject string, k kind) string {
	if strings.Contains(form, "STARTS") {
		if k != mixedKind {
			form = "P >= V"
		} else if b.options.Portable || b.chance(60) {
			k = stringKind
		}
		if k == stringKind && !b.chance(50) {
			form = "P STARTS WITH 'a'"
		}
	}
	return seekSlot.ReplaceAllStringFunc(form, func(slot string) string {
		if slot == "P" {
			return subject
		}
		if b.chance(30) {
			return b.expr(k, 0)
		}
		return b.literal(k)
	})
}

// simplePredicate writes a predicate that is about one property.
func (b *builder) simplePredicate() string {
	defer b.enter()()
	if len(ofKind(b.scope, nodeKind, relKind)) == 0 {
		return b.expr(boolKind, 1)
	}
	k := pick(b, properties).kind
	return b.compare(pick(b, seekForms), b.propertyOf(k), k)
}

func (b *builder) predicate() string {
	defer b.enter()()
	switch n := b.below(100); {
	case n < 30:
		return b.simplePredicate()
	case n < 42:
		return "(" + b.simplePredicate() + b.oneOf(" OR ", " OR ", " AND ", " XOR ") + b.predicate() + ")"
	case n < 58:
		if template := pick(b, existences); b.canExpand(template) {
			return b.expand(template, 1)
		}
	}
	return b.expr(boolKind, 2)
}
