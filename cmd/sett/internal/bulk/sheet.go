package bulk

import (
	"bufio"
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/settdb/sett/cmd/sett/internal/render"
	"github.com/settdb/sett/cypher/value"
	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/plainjson"
	"github.com/settdb/sett/service/wire"
)

// sheet writes nodes or relationships as CSV. Each common property has a column of its most common type. Whatever
// such a column could not hold exactly, or a spreadsheet could run, goes as JSON in the last, :PROPERTIES.
type sheet struct {
	out     *bufio.Writer // it keeps the first error for Flush
	columns []*settv1.PropertyUse
}

// mostColumns keeps a graph with very many keys from making rows that are nearly all commas.
const mostColumns = 200

// columnTypes has the header's name for the kinds that have their own spelling. The others are "json".
var columnTypes = map[string]string{
	value.KindString.String(): "string", value.KindInt.String(): "long", value.KindFloat.String(): "double", value.KindBool.String(): "boolean",
	value.KindDate.String(): "date", value.KindTime.String(): "time", value.KindLocalTime.String(): "localtime",
	value.KindDateTime.String(): "datetime", value.KindLocalDateTime.String(): "localdatetime", value.KindDuration.String(): "duration",
}

func newSheet(out *bufio.Writer, lead string, uses []*settv1.PropertyUse) *sheet {
	s, taken := &sheet{out: out}, map[string]bool{}
	slices.SortStableFunc(uses, func(a, b *settv1.PropertyUse) int { return cmp.Compare(b.GetCount(), a.GetCount()) })
	for _, use := range uses {
		if key := use.GetKey(); !taken[key] && len(s.columns) < mostColumns && plainName(key) {
			s.columns, taken[key] = append(s.columns, use), true
		}
	}
	slices.SortFunc(s.columns, func(a, b *settv1.PropertyUse) int { return cmp.Compare(a.GetKey(), b.GetKey()) })
	for _, c := range s.columns {
		lead += "," + c.GetKey() + ":" + cmp.Or(columnTypes[c.GetKind()], "json")
	}
	_, _ = out.WriteString(lead + ",:PROPERTIES\n")
	return s
}

// plainName reports whether a name can stand as it is in a header, or among labels.
func plainName(name string) bool {
	return name != "" && name == strings.TrimSpace(name) && name[0] != '-' &&
		!strings.ContainsFunc(name, func(r rune) bool {
			return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("_-. ", r)
		})
}

// noID leaves a cell for an id empty.
const noID = -1

// write takes the properties that have a column out of the map.
func (s *sheet) write(names []string, properties map[string]*settv1.Value, ids ...int64) {
	b := s.out.AvailableBuffer()
	for _, id := range ids {
		if id != noID {
			b = strconv.AppendInt(b, id, 10)
		}
		b = append(b, ',')
	}
	if slices.ContainsFunc(names, func(name string) bool { return !plainName(name) }) {
		b = append(b, render.Quoted(string(plainjson.AppendStrings(nil, names)))...)
	} else if len(names) > 0 {
		b = append(b, render.Quoted(strings.Join(names, ";"))...)
	}
	for _, c := range s.columns {
		b = append(b, ',')
		if m := properties[c.GetKey()]; m != nil {
			if text, fits := cellOf(m, c.GetKind()); fits {
				b = append(b, render.Quoted(text)...)
				delete(properties, c.GetKey())
			}
		}
	}
	b = append(b, ',')
	if len(properties) > 0 {
		b = append(b, render.Quoted(typedJSON(&settv1.Value{Kind: &settv1.Value_MapValue{MapValue: &settv1.MapValue{Entries: properties}}}))...)
	}
	_, _ = s.out.Write(append(b, '\n'))
}

func typedJSON(m *settv1.Value) string { return string(plainjson.Style{Typed: true}.Append(nil, m)) }

// cellOf returns a value's text in a column of a kind, and whether that reads back as the value and is safe.
func cellOf(m *settv1.Value, kind string) (string, bool) {
	if columnTypes[kind] == "" {
		return typedJSON(m), true
	}
	v, err := wire.Decode(m)
	if err != nil || v.Kind().String() != kind {
		return "", false
	}
	text := v.Text()
	switch v.Kind() {
	case value.KindString:
		return text, !render.CouldBeFormula(text) && !strings.ContainsFunc(text, func(r rune) bool { return r != '\n' && plainjson.Steers(r) })
	case value.KindInt, value.KindFloat:
		return typedJSON(m), !math.IsNaN(v.Float()) && !math.IsInf(v.Float(), 0)
	default:
		return v.String(), !render.CouldBeFormula(v.String())
	}
}
