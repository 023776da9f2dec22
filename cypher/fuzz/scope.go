package fuzz

import (
	"slices"
	"strconv"
)

// kind is the type of an expression, spelt as in a template. A value of any kind may be null.
type kind string

const (
	intKind      kind = "int"
	floatKind    kind = "float" // one that every engine computes to the same bits
	stringKind   kind = "string"
	boolKind     kind = "bool"
	dateKind     kind = "date"
	instantKind  kind = "instant"
	durationKind kind = "duration"
	mixedKind    kind = "mixed"
	intsKind     kind = "ints"
	mapKind      kind = "map"
	bagKind      kind = "bag"   // a list of integers in no set order
	wordsKind    kind = "words" // a list of strings in no set order
	roughKind    kind = "rough" // a float whose last digits depend on the library or on the order of rows
	nodeKind     kind = "node"
	relKind      kind = "rel"
	pathKind     kind = "path"
	nodesKind    kind = "nodes"
	relsKind     kind = "rels"
)

// exact reports whether values of the kind can be grouped and sorted.
func (k kind) exact() bool { return k != bagKind && k != wordsKind && k != roughKind }

// refers reports whether values of the kind hold nodes or relationships.
func (k kind) refers() bool {
	return k == nodeKind || k == relKind || k == pathKind || k == nodesKind || k == relsKind
}

type variable struct {
	name    string
	kind    kind
	certain bool // never null
}

func (b *builder) fresh(k kind) variable {
	b.names++
	return variable{name: string(k[0]) + strconv.Itoa(b.names), kind: k}
}

func (b *builder) declare(k kind, certain bool) string {
	v := b.fresh(k)
	v.certain = certain
	b.scope = append(b.scope, v)
	return v.name
}

func filter(vars []variable, keep func(variable) bool) []variable {
	return slices.DeleteFunc(slices.Clone(vars), func(v variable) bool { return !keep(v) })
}

func ofKind(vars []variable, kinds ...kind) []variable {
	return filter(vars, func(v variable) bool { return slices.Contains(kinds, v.kind) })
}

func namesOf(vars []variable) []string {
	names := make([]string, len(vars))
	for i, v := range vars {
		names[i] = v.name
	}
	return names
}

// recent picks one of vars, the last more often than the others.
func (b *builder) recent(vars []variable) variable {
	if b.chance(70) {
		return pick(b, vars)
	}
	return vars[len(vars)-1]
}

// seeing runs write with only vars in scope.
func (b *builder) seeing(vars []variable, write func() string) string {
	defer func(scope []variable) { b.scope = scope }(b.scope)
	b.scope = slices.Clone(vars)
	return write()
}
