package tck

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/settdb/sett/cypher/value"
)

// This file reads the TCK's notation for values. It shares no code with the parser under test.

var notationToken = regexp.MustCompile("^\\s*('(?:[^'\\\\]|\\\\.)*'|`[^`]*`|-?[\\d.]+(?:[eE][-+]?\\d+)?|-?Inf|[\\pL_][\\pL\\w]*|\\S)")

type notation struct {
	rest  string
	nodes value.ID
}

func parseRow(cells []string) (row []value.Value, err error) {
	row = make([]value.Value, len(cells))
	for i := 0; err == nil && i < len(cells); i++ {
		row[i], err = parseValue(cells[i])
	}
	return row, err
}

func parseValue(text string) (v value.Value, err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("cannot read the value %s: %v", text, r)
		}
	}()
	n := &notation{rest: text}
	v = n.value()
	n.expect("")
	return v, nil
}

func (n *notation) peek() string {
	if m := notationToken.FindStringSubmatch(n.rest); m != nil {
		return m[1]
	}
	return ""
}

func (n *notation) next() string {
	token := n.peek()
	n.rest = n.rest[len(notationToken.FindString(n.rest)):]
	return token
}

func (n *notation) take(token string) bool { return n.peek() == token && n.next() == token }

func (n *notation) expect(tokens ...string) {
	for _, token := range tokens {
		if !n.take(token) {
			panic(fmt.Sprintf("expected %q before %q", token, n.rest))
		}
	}
}

func (n *notation) name() string { return strings.Trim(n.next(), "`") }

func (n *notation) value() value.Value {
	switch token := n.peek(); {
	case token == "{":
		return n.properties()
	case token == "(":
		return n.node()
	case token == "<":
		return n.path()
	case token == "[" && strings.HasPrefix(strings.TrimSpace(n.rest), "[:"):
		return n.relationship().Value()
	case n.take("["):
		var items []value.Value
		for ; !n.take("]"); n.take(",") {
			items = append(items, n.value())
		}
		return value.List(items...)
	default:
		return scalar(n.next())
	}
}

func scalar(token string) value.Value {
	switch {
	case token == "null":
		return value.Null()
	case token == "true" || token == "false":
		return value.Bool(token == "true")
	case token[0] == '\'':
		return value.String(strings.NewReplacer(`\\`, `\`, `\'`, `'`, `\"`, `"`, `\n`, "\n", `\t`, "\t").Replace(token[1 : len(token)-1]))
	}
	if i, err := strconv.ParseInt(token, 10, 64); err == nil {
		return value.Int(i)
	}
	f, err := strconv.ParseFloat(token, 64)
	if err != nil {
		panic(err)
	}
	return value.Float(f)
}

func (n *notation) properties() value.Value {
	entries := map[string]value.Value{}
	if n.take("{") {
		for ; !n.take("}"); n.take(",") {
			key := n.name()
			n.expect(":")
			entries[key] = n.value()
		}
	}
	return value.Map(entries)
}

func (n *notation) node() value.Value {
	n.nodes++
	node := value.Node{ID: n.nodes}
	for n.expect("("); n.take(":"); {
		node.Labels = append(node.Labels, n.name())
	}
	node.Properties = n.properties()
	n.expect(")")
	return node.Value()
}

func (n *notation) relationship() value.Relationship {
	n.expect("[", ":")
	rel := value.Relationship{Type: n.name(), Properties: n.properties()}
	n.expect("]")
	return rel
}

func (n *notation) path() value.Value {
	n.expect("<")
	elements := []value.Value{n.node()}
	for !n.take(">") {
		backwards := n.take("<")
		n.expect("-")
		rel := n.relationship()
		n.expect("-")
		rel.Start, rel.End = n.nodes+1, n.nodes
		if !backwards {
			n.expect(">")
			rel.Start, rel.End = rel.End, rel.Start
		}
		elements = append(elements, rel.Value(), n.node())
	}
	return value.Path(elements...)
}

func canonicalRow(row []value.Value, anyListOrder bool) string {
	return strings.Join(canonicalAll(row, anyListOrder), " | ")
}

func canonicalAll(values []value.Value, anyListOrder bool) []string {
	texts := make([]string, len(values))
	for i, v := range values {
		texts[i] = canonical(v, anyListOrder)
	}
	return texts
}

// canonical returns the same text for two values if the TCK takes them to be the same. It writes
// times and durations as strings.
func canonical(v value.Value, anyListOrder bool) string {
	switch v.Kind() {
	case value.KindNull, value.KindBool, value.KindInt:
		return fmt.Sprint(v.Go())
	case value.KindFloat:
		if f := v.Float(); f == 0 || math.IsNaN(f) {
			return fmt.Sprint("float ", math.Abs(f))
		}
		return fmt.Sprint("float ", v.Float())
	case value.KindString:
		return strconv.Quote(v.Text())
	case value.KindList:
		items := canonicalAll(v.List(), anyListOrder)
		if anyListOrder {
			slices.Sort(items)
		}
		return "[" + strings.Join(items, ", ") + "]"
	case value.KindMap:
		return fmt.Sprintf("{%q: %s}", v.Keys(), canonicalRow(v.Values(), anyListOrder))
	case value.KindNode:
		return fmt.Sprintf("(%q %s)", slices.Sorted(slices.Values(v.Node().Labels)), canonical(v.Node().Properties, anyListOrder))
	case value.KindRelationship:
		return fmt.Sprintf("[%q %s]", v.Relationship().Type, canonical(v.Relationship().Properties, anyListOrder))
	case value.KindPath:
		texts := canonicalAll(v.Path(), anyListOrder)
		for i := 1; i < len(texts); i += 2 {
			if v.Path()[i].Relationship().Start != v.Path()[i-1].ID() {
				texts[i] += " backwards"
			}
		}
		return "<" + strings.Join(texts, " ") + ">"
	default:
		return strconv.Quote(v.String())
	}
}
