package codec

import "github.com/settdb/sett/cypher/value"

// This file works on values in their stored form, for those who move them without needing to know what they are.

// Stored reads what [AppendValue] wrote, and returns those bytes.
func (d *Decoder) Stored() []byte {
	start := d.data
	d.skipValue()
	if d.failed {
		return nil
	}
	size := len(start) - len(d.data)
	return start[:size:size]
}

func (d *Decoder) skipValue() {
	switch tag := d.Byte(); tag {
	case tagNull, tagFalse, tagTrue:
	case tagInt, tagDate:
		d.skipVarints(1)
	case tagFloat:
		d.Take(8)
	case tagString, tagBytes:
		d.Bytes()
	case tagVector:
		d.Take(4 * d.Count())
	case tagList:
		d.skipValues(d.Count())
	case tagMap:
		n := d.Count()
		for range n {
			d.Bytes()
		}
		d.skipValues(n)
	case tagLocalTime, tagLocalDateTime:
		d.skipVarints(2)
	case tagTime:
		d.skipVarints(3)
	case tagDateTime:
		d.skipVarints(3)
		d.Bytes()
	case tagDuration:
		d.skipVarints(4)
	case tagPoint:
		point := value.Point{SRID: int32(d.Varint())}
		d.Take(16)
		if point.HasZ() {
			d.Take(8)
		}
	default:
		d.Fail()
	}
}

func (d *Decoder) skipVarints(n int) {
	for range n {
		d.Uvarint()
	}
}

func (d *Decoder) skipValues(n int) {
	for ; n > 0 && !d.failed; n-- {
		d.skipValue()
	}
}

// IsNull reports whether stored is the form of null.
func IsNull(stored []byte) bool { return len(stored) == 1 && stored[0] == tagNull }

// TextOf returns the bytes of a stored string. It reports false for any other value.
func TextOf(stored []byte) ([]byte, bool) {
	d := NewDecoder(stored)
	if d.Byte() != tagString {
		return nil, false
	}
	text := d.Bytes()
	return text, d.Done()
}

// AppendText appends the stored form of a string.
func AppendText(b, text []byte) []byte { return AppendBytes(append(b, tagString), text) }
