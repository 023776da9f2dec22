package bulk

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/value"
	settv1 "github.com/settdb/sett/proto/sett/v1"
)

// row is a record, converted. It is reused for the next.
type row struct {
	plan       *plan
	start, end int64
	// past is set for a past version of the node start.
	past       bool
	properties []property
}

type property struct {
	key   string
	value value.Value
}

// plan is how the rows of a header are converted that have the same labels, or type.
type plan struct {
	spelling string // of the cells that gave the names
	names    []string
	declared map[string]*cellType
	types    []*cellType // by column
}

// declarations holds the types that the schema declares, by label or type and then by property.
type declarations map[string]map[string]*cellType

func declarationsOf(types []*settv1.MapValue) declarations {
	all := declarations{}
	for _, t := range types {
		properties := map[string]*cellType{}
		for _, p := range t.GetEntries()["properties"].GetListValue().GetValues() {
			entries := p.GetMapValue().GetEntries()
			properties[entries["name"].GetStringValue()] = declaredType(entries["type"].GetStringValue())
		}
		all[t.GetEntries()["name"].GetStringValue()] = properties
	}
	return all
}

func (t *table) planOf(rec *record) (*plan, *cellFault) {
	const plansKept = 4096
	h, spelling := rec.header, ""
	for n, i := range h.names {
		if cell := rec.cells[i]; n == 0 && cell.Kind() == value.KindString {
			spelling = cell.Text()
		} else {
			spelling += "\x00" + cell.String()
		}
	}
	if h.latest != nil && h.latest.spelling == spelling {
		return h.latest, nil
	}
	if h.latest = h.plans[spelling]; h.latest != nil {
		return h.latest, nil
	}
	p := &plan{spelling: strings.Clone(spelling), declared: map[string]*cellType{}}
	for _, i := range h.names {
		names, err := t.namesIn(rec.cells[i])
		if err != nil {
			return nil, &cellFault{i, err}
		}
		p.names = append(p.names, names...)
	}
	declared := t.nodeTypes
	if t.Edges {
		declared = t.edgeTypes
	}
	if !t.Edges || len(p.names) == 0 {
		p.names = slices.Concat(t.Names, h.labels, p.names)
	}
	if t.Edges && len(p.names) != 1 {
		return nil, faultf(append(h.names, 0)[0], "a relationship has one type, but this has %d", len(p.names))
	}
	for _, name := range p.names {
		for key, typ := range declared[name] {
			p.declared[key] = cmp.Or(p.declared[key], typ)
		}
	}
	for _, c := range h.columns {
		p.types = append(p.types, cmp.Or(c.typ, p.declared[c.key]))
	}
	if len(h.plans) == plansKept {
		clear(h.plans)
	}
	h.plans[p.spelling], h.latest = p, p
	return p, nil
}

// namesIn returns the labels or the type in a cell. A JSON array can hold names that the separator could not.
func (t *table) namesIn(cell value.Value) (names []string, err error) {
	text := strings.TrimSpace(cell.Text())
	if strings.HasPrefix(text, "[") {
		if list, err := parseJSON(text); err == nil {
			cell = list
		}
	}
	switch cell.Kind() {
	case value.KindNull:
	case value.KindString:
		names = []string{text}
		if !t.Edges {
			names = strings.Split(text, t.options.ListDelimiter)
		}
		for i := range names {
			names[i] = strings.Clone(strings.TrimSpace(names[i]))
		}
		names = slices.DeleteFunc(names, func(name string) bool { return name == "" })
	case value.KindList:
		for _, item := range cell.List() {
			names = append(names, item.Text())
			if item.Text() == "" {
				return nil, fmt.Errorf("%.60s cannot be a label or type", item)
			}
		}
	default:
		return nil, fmt.Errorf("%.60s cannot be a label or type", cell)
	}
	return names, nil
}

// convert fills in the names and properties of r. It goes through all the cells even after a fault, since each
// may show how its column is spelt.
func (t *table) convert(rec *record, r *row) (fault *cellFault) {
	if r.plan, fault = t.planOf(rec); fault != nil {
		return fault
	}
	r.properties = r.properties[:0]
	for i := range rec.header.columns {
		c := &rec.header.columns[i]
		var err error
		reader := (cellReader{c.notation, t.options.ListDelimiter})
		if c.key != "" {
			err = r.add(c.key, reader, r.plan.types[i], rec.cells[i])
		} else if c.role == asProperties {
			err = r.addAll(reader, rec.cells[i], rec.file.header == nil)
		}
		if err != nil && fault == nil {
			fault = &cellFault{i, err}
		}
	}
	return fault
}

func (r *row) add(key string, reader cellReader, t *cellType, cell value.Value) error {
	v, err := reader.convert(t, cell)
	if err == nil && !v.IsNull() {
		r.properties = append(r.properties, property{key, v})
	}
	return err
}

// addAll adds the entries of an object. Unless guided, it takes them as they are, which an export relies on.
func (r *row) addAll(reader cellReader, cell value.Value, guided bool) error {
	object, err := reader.convert(&cellType{name: jsonCell}, cell)
	if err != nil || object.IsNull() {
		return err
	}
	if object.Kind() != value.KindMap {
		return errors.New("the properties must be a JSON object")
	}
	for i, key := range object.Keys() {
		v, t := object.Values()[i], r.plan.declared[key]
		// JSON says what a value is, so only text that stands for another type is converted.
		if !guided || v.Kind() != value.KindString || t != nil && (t.name == documentCell || t.name == jsonCell) {
			t = nil
		}
		if err := r.add(key, reader, t, v); err != nil {
			return fmt.Errorf("in `%s`: %w", key, err)
		}
	}
	return nil
}
