package bulk

import (
	"github.com/settdb/sett/cypher/value"
	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/wire"
)

// batchBytes is how much of a file goes into one message.
const batchBytes = 128 << 10

// batch packs rows into a message, by column.
type batch struct {
	message *settv1.ImportRows
	bytes   int
	names   map[*plan]uint32
	columns map[string]*columns

	// These spare most rows the maps: the plan of the last one, and the columns of its properties by their place.
	lastPlan    *plan
	lastColumns []*columns
}

// columns holds the values of one property, apart by how they are packed.
type columns struct {
	key                           string
	ints, floats, strings, values *settv1.ImportColumn
}

func (b *batch) add(r *row, edge bool, size int) {
	if b.message == nil {
		*b = batch{message: new(settv1.ImportRows), names: map[*plan]uint32{}, columns: map[string]*columns{}}
	}
	m := b.message
	for i, p := range r.properties {
		b.addValue(b.columnsOf(i, p.key), p)
	}
	m.Rows, b.bytes = append(m.Rows, b.namesOf(r.plan)), b.bytes+size
	if edge {
		m.Starts, m.Ends = append(m.Starts, r.start), append(m.Ends, r.end)
	} else if r.past {
		m.VersionsOf = append(m.VersionsOf, r.start)
	}
}

// takes reports whether a row can join the others. Past versions go in messages of their own.
func (b *batch) takes(r *row) bool { return r.past == (len(b.message.GetVersionsOf()) > 0) }

// namesOf returns the place of a plan's names in the message.
func (b *batch) namesOf(p *plan) uint32 {
	m := b.message
	if p == b.lastPlan {
		return m.Rows[len(m.Rows)-1]
	}
	b.lastPlan = p
	names, known := b.names[p]
	if !known {
		names = uint32(len(m.Names))
		b.names[p], m.Names = names, append(m.Names, &settv1.ImportNames{Names: p.names})
	}
	return names
}

// columnsOf returns the columns of a key that has some place among the properties of its row.
func (b *batch) columnsOf(place int, key string) *columns {
	if place == len(b.lastColumns) {
		b.lastColumns = append(b.lastColumns, nil)
	}
	if last := b.lastColumns[place]; last != nil && last.key == key {
		return last
	}
	if b.columns[key] == nil {
		b.columns[key] = &columns{key: key}
	}
	b.lastColumns[place] = b.columns[key]
	return b.lastColumns[place]
}

func (b *batch) addValue(all *columns, p property) {
	inRow := func(c **settv1.ImportColumn) *settv1.ImportColumn {
		if *c == nil {
			*c = &settv1.ImportColumn{Key: p.key}
			b.message.Columns = append(b.message.Columns, *c)
		}
		(*c).Rows = append((*c).Rows, uint32(len(b.message.Rows)))
		return *c
	}
	switch v := p.value; v.Kind() {
	case value.KindInt:
		c := inRow(&all.ints)
		c.Ints = append(c.Ints, v.Int())
	case value.KindFloat:
		c := inRow(&all.floats)
		c.Floats = append(c.Floats, v.Float())
	case value.KindString:
		c := inRow(&all.strings)
		c.Strings = append(c.Strings, v.Text())
	default:
		c := inRow(&all.values)
		c.Values = append(c.Values, wire.Encode(v))
	}
}
