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
}

// columns holds the values of one property, apart by how they are packed.
type columns struct{ ints, floats, strings, values *settv1.ImportColumn }

func (b *batch) add(r *row, edge bool, size int) {
	if b.message == nil {
		*b = batch{message: new(settv1.ImportRows), names: map[*plan]uint32{}, columns: map[string]*columns{}}
	}
	m := b.message
	names, known := b.names[r.plan]
	if !known {
		names = uint32(len(m.Names))
		b.names[r.plan], m.Names = names, append(m.Names, &settv1.ImportNames{Names: r.plan.names})
	}
	for _, p := range r.properties {
		b.addValue(p)
	}
	m.Rows, b.bytes = append(m.Rows, names), b.bytes+size
	if edge {
		m.Starts, m.Ends = append(m.Starts, r.start), append(m.Ends, r.end)
	} else if r.past {
		m.VersionsOf = append(m.VersionsOf, r.start)
	}
}

// takes reports whether a row can join the others. Past versions go in messages of their own.
func (b *batch) takes(r *row) bool { return r.past == (len(b.message.GetVersionsOf()) > 0) }

func (b *batch) addValue(p property) {
	all := b.columns[p.key]
	if all == nil {
		all = new(columns)
		b.columns[p.key] = all
	}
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
