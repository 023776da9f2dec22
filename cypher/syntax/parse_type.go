package syntax

import (
	"strings"

	"github.com/settdb/sett/cypher/types"
)

// The types that are more than a set of kinds.
const (
	ListTypeName     = "LIST"
	PropertyTypeName = "PROPERTY VALUE"
)

// typeNames lists each type's spellings, the canonical one first. Where one spelling begins with
// another, the longer is taken.
var typeNames = []struct {
	kinds     types.Type
	spellings []string
}{
	{types.Null, []string{"NULL"}},
	{types.Null, []string{"NOTHING"}},
	{types.Bool, []string{"BOOLEAN", "BOOL"}},
	{types.String, []string{"STRING", "VARCHAR"}},
	{types.Int, []string{"INTEGER", "INT", "SIGNED INTEGER"}},
	{types.Float, []string{"FLOAT"}},
	{types.Bytes, []string{"BYTES"}},
	{types.Date, []string{"DATE"}},
	{types.LocalTime, []string{"LOCAL TIME", "TIME WITHOUT TIME ZONE", "TIME WITHOUT TIMEZONE"}},
	{types.Time, []string{"ZONED TIME", "TIME WITH TIME ZONE", "TIME WITH TIMEZONE"}},
	{types.LocalDateTime, []string{"LOCAL DATETIME", "TIMESTAMP WITHOUT TIME ZONE", "TIMESTAMP WITHOUT TIMEZONE"}},
	{types.DateTime, []string{"ZONED DATETIME", "TIMESTAMP WITH TIME ZONE", "TIMESTAMP WITH TIMEZONE"}},
	{types.Duration, []string{"DURATION"}},
	{types.Point, []string{"POINT"}},
	{types.Node, []string{"NODE", "VERTEX", "ANY NODE", "ANY VERTEX"}},
	{types.Relationship, []string{"RELATIONSHIP", "EDGE", "ANY RELATIONSHIP", "ANY EDGE"}},
	{types.Map, []string{"MAP", "ANY MAP"}},
	{types.Path, []string{"PATH"}},
	{types.List, []string{ListTypeName, "ARRAY"}},
	{types.Any, []string{PropertyTypeName, "ANY PROPERTY VALUE"}},
	{types.Any, []string{"ANY", "ANY VALUE"}},
}

func (p *parser) typeUnion() []TypeName {
	defer p.nest()()
	union := p.typeAlternative()
	for p.atSymbol("|") && p.index != p.bar && p.typeAhead(1) > 0 {
		p.advance(1)
		union = append(union, p.typeAlternative()...)
	}
	return union
}

// typeAhead returns how many words the name of the type n places ahead has: 0 if there is none.
func (p *parser) typeAhead(n int) int {
	_, words := p.matchType(n)
	return words
}

func (p *parser) matchType(n int) (t TypeName, longest int) {
	p.index += n
	defer func() { p.index -= n }()
	for _, entry := range typeNames {
		for _, spelling := range entry.spellings {
			if words := strings.Fields(spelling); len(words) > longest && p.atKeyword(words...) {
				t, longest = TypeName{Name: entry.spellings[0], Kinds: entry.kinds}, len(words)
			}
		}
	}
	return t, longest
}

func (p *parser) typeAlternative() []TypeName {
	t, words := p.matchType(0)
	if words == 0 {
		p.missing("a type")
	}
	p.advance(words)
	t.NotNull = t.Name == "NOTHING"
	union := []TypeName{t}
	if t.Name == ListTypeName || t.Name == "ANY" && p.atSymbol("<") && p.typeAhead(1) > 0 {
		p.expectSymbol("<")
		inner := p.typeUnion()
		if t.Name == ListTypeName {
			union[0].Items = inner
		} else {
			union = inner
		}
		p.expectSymbol(">")
	}
	for ; ; p.link() {
		switch {
		case p.atKeyword("NOT", "NULL") || p.atSymbol("!"):
			if p.atKeyword("NOT") {
				p.advance(1)
			}
			p.advance(1)
			for i := range union {
				union[i].NotNull = true
			}
		case p.atKeyword("LIST") || p.atKeyword("ARRAY"):
			p.advance(1)
			union = []TypeName{{Name: ListTypeName, Kinds: types.List, Items: union}}
		default:
			return union
		}
	}
}
