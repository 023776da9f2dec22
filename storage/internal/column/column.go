package column

import (
	"bytes"
	"math"
	"unsafe"

	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage/internal/bitpack"
	"github.com/settdb/sett/storage/internal/codec"
)

// form is how a column holds its values. The first five are stored, and their numbers are part of the format.
type form uint8

const (
	numbers form = iota
	plainStrings
	codedStrings
	values
	codedValues

	// These two are numbers on the scales that are read most.
	integers
	floats
)

// Column is a decoded column. It is safe for concurrent use.
type Column struct {
	slots   bitpack.Slots
	numbers bitpack.Ints // by index: a value in units, or a code
	unit    int64
	form    form
	// Copies makes each value a copy, so that whoever keeps one does not keep the whole column. Decode leaves it as it is.
	Copies bool

	offsets bitpack.Ints // by index, or by code: where an entry starts in entries
	entries []byte

	scale   codec.Scale
	valueOf func(int64) value.Value
}

// Decode reads what a [Builder] made. It reports false if data is malformed.
func (c *Column) Decode(data []byte) bool {
	d := codec.NewDecoder(data)
	*c = Column{Copies: c.Copies, form: form(d.Below(byte(codedValues) + 1))}
	c.slots = bitpack.DecodeSlots(&d)
	if c.form == numbers {
		c.decodeNumbers(&d)
		return d.Done()
	}
	entries := c.slots.Len()
	if c.isCoded() {
		entries = d.UintBelow(entries + 1)
		c.numbers = bitpack.DecodeInts(&d, c.slots.Len())
		if !c.numbers.AllBelow(c.slots.Len(), uint64(entries)) {
			return false
		}
	}
	c.offsets = bitpack.DecodeInts(&d, entries+1)
	c.entries = d.Rest()
	return !d.Failed() && c.offsets.AreOffsets(entries, uint64(len(c.entries)))
}

func (c *Column) decodeNumbers(d *codec.Decoder) {
	c.scale, c.valueOf = d.Scale()
	c.unit = int64(d.Uvarint())
	c.numbers = bitpack.DecodeInts(d, c.slots.Len())
	switch c.scale {
	case codec.IntScale:
		c.form = integers
	case codec.FloatScale:
		c.form = floats
	}
}

// Bytes returns the memory that the column takes beyond the data that it was decoded from.
func (c *Column) Bytes() int64 { return int64(unsafe.Sizeof(*c)) + c.slots.Bytes() }

func (c *Column) isCoded() bool { return c.form == codedStrings || c.form == codedValues }

func (c *Column) number(i int) int64 { return int64(c.numbers.At(i)) * c.unit }

func (c *Column) entry(i int) []byte {
	if c.isCoded() {
		i = int(c.numbers.At(i))
	}
	end := c.offsets.At(i + 1)
	return c.entries[c.offsets.At(i):end:end]
}

// Value returns the value of a slot. It is null if the slot has none, and also if null is what was stored, or something
// that cannot be decoded: [Column.AppendStored] tells those apart.
func (c *Column) Value(slot int) value.Value {
	i := c.slots.Index(slot)
	switch {
	case i < 0:
		return value.Value{}
	case c.form == integers:
		return value.Int(c.number(i))
	case c.form == floats:
		return value.Float(math.Float64frombits(uint64(c.number(i))))
	case c.form == numbers:
		return c.valueOf(c.number(i))
	}
	entry := c.entry(i)
	if c.Copies {
		entry = bytes.Clone(entry)
	}
	if c.form <= codedStrings {
		return value.String(codec.AsString(entry))
	}
	d := codec.NewDecoder(entry)
	v := d.Value()
	if d.Done() {
		return v
	}
	return value.Value{}
}

// Integer returns the value of a slot in a column of integers. It reports false if the slot has none, or the column is of another kind.
func (c *Column) Integer(slot int) (int64, bool) {
	i := c.slots.Index(slot)
	if i < 0 || c.form != integers {
		return 0, false
	}
	return c.number(i), true
}

// AppendStored appends the stored form of a slot's value, if it has one.
func (c *Column) AppendStored(b []byte, slot int) []byte {
	i := c.slots.Index(slot)
	switch {
	case i < 0:
		return b
	case c.form == plainStrings || c.form == codedStrings:
		return codec.AppendText(b, c.entry(i))
	case c.form == values || c.form == codedValues:
		return append(b, c.entry(i)...)
	default:
		return c.scale.AppendStored(b, c.number(i))
	}
}

// Prefetch loads what a read of a slot would load first, and returns a number that means nothing.
func (c *Column) Prefetch(slot int) uint64 {
	i := c.slots.Index(slot)
	switch {
	case i < 0:
		return 0
	case c.form == plainStrings || c.form == values:
		return c.offsets.At(i)
	default:
		return c.numbers.At(i)
	}
}
