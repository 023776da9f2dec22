package record

import (
	"fmt"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/codec"
)

// Row is a record whose values are left in their stored form. It is how records get into columns, and out of them.
type Row struct {
	Labels     []graph.Token // a relationship's type is the only item
	Start, End graph.ID
	Fields     []Field // ascending by key
}

// Field is a property whose value is in the stored form. A null stands for a value that is stored apart.
type Field struct {
	Key   graph.Token
	Value []byte
}

// DecodeHead reads what comes before the properties of a record that [Encode] wrote. It reuses the array of r.Labels.
func (r *Row) DecodeHead(e graph.Entity, d *codec.Decoder) {
	d.Below(1) // no flag is defined
	r.Labels = r.Labels[:0]
	if e == graph.Node {
		for range d.Count() {
			r.Labels = append(r.Labels, d.Token())
		}
		return
	}
	r.Labels = append(r.Labels, d.Token())
	r.Start = d.ID()
	r.End = d.ID()
}

// Decode reads what [Encode] wrote. The row shares data, and reuses its own arrays.
func (r *Row) Decode(e graph.Entity, id graph.ID, data []byte) error {
	d := codec.NewDecoder(data)
	r.DecodeHead(e, &d)
	r.Fields = DecodeFields(r.Fields[:0], &d)
	if !d.Done() {
		return d.Finish(fmt.Sprint(e, " ", id))
	}
	return nil
}

// AppendFields appends the number of fields and each of them, as a record has them.
func AppendFields(b []byte, fields []Field) []byte {
	b = codec.AppendUint(b, len(fields))
	for _, f := range fields {
		b = append(codec.AppendUint(b, f.Key), f.Value...)
	}
	return b
}

// DecodeFields appends what AppendFields wrote.
func DecodeFields(fields []Field, d *codec.Decoder) []Field {
	last := graph.NoToken
	for n := d.Count(); n > 0 && !d.Failed(); n-- {
		f := Field{Key: d.Token(), Value: d.Stored()}
		if f.Key <= last {
			d.Fail()
		}
		last = f.Key
		fields = append(fields, f)
	}
	return fields
}

// SeekField moves a decoder of what AppendFields wrote to the value of a key, and reports whether there is one.
func SeekField(d *codec.Decoder, key graph.Token) bool {
	for n := d.Count(); n > 0 && !d.Failed(); n-- {
		if own := d.Token(); own >= key {
			return own == key
		}
		d.Stored()
	}
	return false
}

// SkipHead moves past what [Row.DecodeHead] reads.
func SkipHead(e graph.Entity, d *codec.Decoder) {
	d.Byte()
	numbers := 3
	if e == graph.Node {
		numbers = d.Count()
	}
	for range numbers {
		d.Uvarint()
	}
}

// DecodeRel describes the relationship whose record is data. If that is empty, so is the result.
func DecodeRel(data []byte) graph.Rel {
	d := codec.NewDecoder(data)
	d.Byte()
	return graph.Rel{Type: d.Token(), Start: d.ID(), End: d.ID()}
}
