package value

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
)

// String formats v for people, in the style of a Cypher literal. Times and durations are in ISO 8601.
// Control characters in strings and names are escaped, so the result is safe on a terminal.
func (v Value) String() string { return string(appendValue(nil, v)) }

func appendValue(b []byte, v Value) []byte {
	switch v.Kind() {
	case KindNull:
		return append(b, "null"...)
	case KindBool:
		return strconv.AppendBool(b, v.Bool())
	case KindInt:
		return strconv.AppendInt(b, v.Int(), 10)
	case KindFloat:
		return appendFloat(b, v.Float())
	case KindString:
		return appendQuoted(b, v.Text(), '\'')
	case KindBytes:
		return fmt.Appendf(b, "bytes(%x)", v.Bytes())
	case KindList:
		b = append(b, '[')
		for i := range v.Len() {
			if i > 0 {
				b = append(b, ", "...)
			}
			b = appendValue(b, v.At(i))
		}
		return append(b, ']')
	case KindMap:
		return appendMap(b, v)
	case KindNode:
		return appendNode(b, v.Node())
	case KindRelationship:
		return appendRelationship(b, v.Relationship())
	case KindPath:
		return appendPath(b, v.Path())
	case KindDuration:
		return appendDuration(b, v.Duration())
	case KindPoint:
		return appendPoint(b, v.Point())
	default:
		return appendTemporal(b, v)
	}
}

// appendFloat writes the shortest text that reads back as the same float, and never as an integer.
// Like Neo4j, it uses an exponent below 0.001 and from ten million up.
func appendFloat(b []byte, f float64) []byte {
	switch {
	case math.IsNaN(f):
		return append(b, "NaN"...)
	case math.IsInf(f, 1):
		return append(b, "Infinity"...)
	case math.IsInf(f, -1):
		return append(b, "-Infinity"...)
	}
	format := byte('f')
	if abs := math.Abs(f); abs != 0 && (abs < 1e-3 || abs >= 1e7) {
		format = 'E'
	}
	digits, exponent, scientific := bytes.Cut(strconv.AppendFloat(nil, f, format, -1, 64), []byte("E"))
	b = append(b, digits...)
	if !bytes.ContainsRune(digits, '.') {
		b = append(b, ".0"...)
	}
	if scientific {
		b = append(b, 'E')
		if exponent[0] == '-' {
			b = append(b, '-')
		}
		b = append(b, bytes.TrimLeft(exponent[1:], "0")...)
	}
	return b
}

func appendQuoted(b []byte, s string, quote rune) []byte {
	b = append(b, byte(quote))
	for _, r := range s {
		switch {
		case r == quote || r == '\\':
			b = append(b, '\\', byte(r))
		case r == '\n':
			b = append(b, `\n`...)
		case r == '\r':
			b = append(b, `\r`...)
		case r == '\t':
			b = append(b, `\t`...)
		case unicode.IsControl(r):
			b = fmt.Appendf(b, `\u%04X`, r)
		default:
			b = append(b, string(r)...)
		}
	}
	return append(b, byte(quote))
}

func appendName(b []byte, name string) []byte {
	odd := func(r rune) bool { return r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r) }
	if name == "" || strings.ContainsFunc(name, odd) {
		return appendQuoted(b, name, '`')
	}
	return append(b, name...)
}

func appendMap(b []byte, v Value) []byte {
	b = append(b, '{')
	for i, key := range v.Keys() {
		if i > 0 {
			b = append(b, ", "...)
		}
		b = appendValue(append(appendName(b, key), ": "...), v.Values()[i])
	}
	return append(b, '}')
}

func appendNode(b []byte, n Node) []byte {
	if n.Properties.IsNull() && len(n.Labels) == 0 {
		return fmt.Appendf(b, "(#%d)", n.ID)
	}
	b = append(b, '(')
	for _, label := range n.Labels {
		b = appendName(append(b, ':'), label)
	}
	if n.Properties.Len() > 0 {
		if len(n.Labels) > 0 {
			b = append(b, ' ')
		}
		b = appendMap(b, n.Properties)
	}
	return append(b, ')')
}

func appendRelationship(b []byte, r Relationship) []byte {
	if r.Type == "" {
		return fmt.Appendf(b, "[#%d]", r.ID)
	}
	b = appendName(append(b, "[:"...), r.Type)
	if r.Properties.Len() > 0 {
		b = appendMap(append(b, ' '), r.Properties)
	}
	return append(b, ']')
}

func appendPath(b []byte, elements []Value) []byte {
	for i, e := range elements {
		switch r := e.Relationship(); {
		case i%2 == 0:
			b = appendValue(b, e)
		case r.Type == "":
			b = append(appendValue(append(b, '-'), e), '-')
		case r.Start == elements[i-1].ID():
			b = append(appendValue(append(b, '-'), e), "->"...)
		default:
			b = append(appendValue(append(b, "<-"...), e), '-')
		}
	}
	return b
}

func appendPoint(b []byte, p Point) []byte {
	b = appendFloat(fmt.Appendf(b, "point({srid: %d, x: ", p.SRID), p.X)
	b = appendFloat(append(b, ", y: "...), p.Y)
	if p.HasZ() {
		b = appendFloat(append(b, ", z: "...), p.Z)
	}
	return append(b, "})"...)
}
