package bulk

import (
	"encoding/base64"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/settdb/sett/cypher/csv"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/service/plainjson"
	"github.com/settdb/sett/service/wire"
)

// cellType says what the text of a cell is converted to. A nil one keeps it.
type cellType struct {
	name cellKind
	kind value.Kind // of a temporalCell
	item *cellType  // of a listCell
}

type cellKind uint8

const (
	stringCell cellKind = iota
	intCell
	floatCell
	boolCell
	temporalCell
	dayOrInstantCell // Gremlin's Date
	pointCell
	bytesCell
	jsonCell
	documentCell // JSON if it starts like an object or an array, and otherwise text
	listCell
	vectorCell
)

var headerTypes = map[string]cellType{
	"string": {}, "char": {}, "text": {},
	"int": {name: intCell}, "integer": {name: intCell}, "long": {name: intCell}, "short": {name: intCell}, "byte": {name: intCell},
	"float": {name: floatCell}, "double": {name: floatCell}, "boolean": {name: boolCell}, "bool": {name: boolCell},
	"date": {name: temporalCell, kind: value.KindDate}, "duration": {name: temporalCell, kind: value.KindDuration},
	"time": {name: temporalCell, kind: value.KindTime}, "localtime": {name: temporalCell, kind: value.KindLocalTime},
	"datetime": {name: temporalCell, kind: value.KindDateTime}, "timestamp": {name: temporalCell, kind: value.KindDateTime},
	"localdatetime": {name: temporalCell, kind: value.KindLocalDateTime},
	"point":         {name: pointCell}, "geo": {name: pointCell}, "binary": {name: bytesCell},
	"json": {name: jsonCell}, "map": {name: jsonCell}, "document": {name: documentCell}, "vector": {name: vectorCell},
}

// headerType returns the type with a name in lower case, or nil.
func headerType(name string, gremlin bool) *cellType {
	if item, isList := strings.CutSuffix(name, "[]"); isList {
		if t := headerType(item, gremlin); t != nil {
			return &cellType{name: listCell, item: t}
		}
	}
	if gremlin && name == "date" {
		return &cellType{name: dayOrInstantCell}
	}
	if t, known := headerTypes[name]; known {
		return &t
	}
	return nil
}

// declaredType returns the type for one that the schema spells, such as LIST<INT> or VECTOR(3).
func declaredType(spelling string) *cellType {
	if item, isList := strings.CutPrefix(spelling, "LIST"); isList {
		return &cellType{name: listCell, item: declaredType(strings.TrimSuffix(strings.TrimPrefix(item, "<"), ">"))}
	}
	name, _, _ := strings.Cut(spelling, "(")
	return headerType(strings.ToLower(name), false)
}

// cellReader converts the cells of one column.
type cellReader struct {
	notation  *csv.Notation
	separator string // between the items of a list
}

var booleans = map[string]bool{"true": true, "t": true, "yes": true, "y": true, "1": true, "false": false, "f": false, "no": false, "n": false, "0": false}

// convert returns cell as t. What JSON has given a type keeps it, unless it is a number or list that t spells out.
func (r cellReader) convert(t *cellType, cell value.Value) (value.Value, error) {
	switch kind := cell.Kind(); {
	case t == nil || kind == value.KindNull:
		return cell, nil
	case kind == value.KindString:
		return r.parse(t, cell.Text())
	case kind == value.KindList && (t.name == listCell || t.name == vectorCell):
		return r.list(t, cell.List())
	case kind == value.KindInt && (t.name <= temporalCell || t.name == dayOrInstantCell):
		return r.parse(t, cell.String())
	case kind == value.KindFloat && t.name == intCell:
		return cellReader{notation: &csv.Notation{DecimalMark: '.'}}.parse(t, strconv.FormatFloat(cell.Float(), 'f', -1, 64))
	case t.name == intCell, t.name == floatCell && kind != value.KindFloat, t.name == boolCell && kind != value.KindBool:
		return cell, fmt.Errorf("%.60s is a %s, which is not the column's type", cell, kind)
	default:
		return cell, nil
	}
}

func (r cellReader) parse(t *cellType, text string) (value.Value, error) {
	if t.name == stringCell {
		return value.String(text), nil
	}
	trimmed := strings.TrimSpace(text)
	if trimmed == "" {
		return value.Null(), nil
	}
	switch t.name {
	case intCell:
		n, err := r.notation.Int(trimmed)
		return value.Int(n), err
	case floatCell:
		f, err := r.notation.Float(trimmed)
		return value.Float(f), err
	case boolCell:
		b, known := booleans[strings.ToLower(trimmed)]
		if !known {
			return value.Null(), fmt.Errorf("%.60q is not a boolean. Write true or false", text)
		}
		return value.Bool(b), nil
	case temporalCell:
		return r.notation.Temporal(t.kind, trimmed)
	case dayOrInstantCell:
		if strings.Contains(trimmed, ":") {
			return r.notation.Temporal(value.KindDateTime, trimmed)
		}
		return r.notation.Temporal(value.KindDate, trimmed)
	case pointCell:
		return parsePoint(trimmed)
	case bytesCell:
		b, err := base64.StdEncoding.DecodeString(trimmed)
		if err != nil {
			return value.Null(), fmt.Errorf("%.60q is not base64", text)
		}
		return value.Bytes(b), nil
	case listCell, vectorCell:
		return r.parseList(t, text)
	default:
		if t.name == documentCell && trimmed[0] != '{' && trimmed[0] != '[' {
			return value.String(text), nil
		}
		return parseJSON(trimmed)
	}
}

// The server applies its own limit on nesting. This is the highest that it can have.
var jsonLimits = plainjson.Limits{Nesting: 10_000}

func parseJSON(text string) (value.Value, error) {
	m, err := plainjson.ParseValue([]byte(text), jsonLimits)
	v := value.Null()
	if err == nil {
		v, err = wire.Decode(m)
	}
	if err != nil {
		return v, errors.New(status.Of(err).Message)
	}
	return v, nil
}

// parseList takes a JSON array, or items with a separator between them, which a backslash escapes.
func (r cellReader) parseList(t *cellType, text string) (value.Value, error) {
	if strings.HasPrefix(strings.TrimSpace(text), "[") {
		if v, err := parseJSON(text); err == nil {
			return r.list(t, v.List())
		}
	}
	var items []value.Value
	held := ""
	for item := range strings.SplitSeq(text, r.separator) {
		if before, escaped := strings.CutSuffix(item, `\`); escaped {
			held += before + r.separator
		} else {
			items, held = append(items, value.String(held+item)), ""
		}
	}
	if held != "" { // the text ends in a backslash, which escapes nothing
		items = append(items, value.String(strings.TrimSuffix(held, r.separator)+`\`))
	}
	return r.list(t, items)
}

func (r cellReader) list(t *cellType, cells []value.Value) (_ value.Value, err error) {
	item, items := t.item, make([]value.Value, len(cells))
	if t.name == vectorCell {
		item = &cellType{name: floatCell}
	}
	for i, cell := range cells {
		if items[i], err = r.convert(item, cell); err != nil {
			return value.Null(), fmt.Errorf("item %d: %w", i+1, err)
		}
	}
	if t.name == listCell {
		return value.List(items...), nil
	}
	floats := make([]float32, len(items))
	for i, v := range items {
		if floats[i] = float32(v.Float()); v.IsNull() || math.IsNaN(v.Float()) || math.IsInf(float64(floats[i]), 0) {
			return value.Null(), fmt.Errorf("item %d: a vector holds only finite numbers that fit a 32-bit float", i+1)
		}
	}
	return value.Vector(floats), nil
}
