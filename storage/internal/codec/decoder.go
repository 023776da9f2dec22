package codec

import (
	"encoding/binary"
	"math"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/damage"
)

// Decoder reads stored bytes. Once it meets something malformed, it is empty, returns zeros, and
// Finish reports it. What it returns may share the bytes.
type Decoder struct {
	data   []byte
	failed bool
}

// NewDecoder returns a decoder at the start of data.
func NewDecoder(data []byte) Decoder { return Decoder{data: data} }

// Fail marks the data as malformed.
func (d *Decoder) Fail() {
	d.data = nil
	d.failed = true
}

// Failed reports whether the decoder has met something malformed.
func (d *Decoder) Failed() bool { return d.failed }

// More reports whether there is anything left to read.
func (d *Decoder) More() bool { return len(d.data) > 0 }

// Rest returns what has not been read.
func (d *Decoder) Rest() []byte { return d.data }

// Done reports whether all was read, and was well-formed.
func (d *Decoder) Done() bool { return !d.failed && len(d.data) == 0 }

// Finish returns an error that names what was being read, unless the decoder is Done.
func (d *Decoder) Finish(what string) error {
	if !d.Done() {
		return damage.Errorf("%s cannot be decoded", what)
	}
	return nil
}

// Take reads n bytes.
func (d *Decoder) Take(n int) []byte {
	if n > len(d.data) {
		d.Fail()
		return nil
	}
	taken := d.data[:n:n]
	d.data = d.data[n:]
	return taken
}

// Byte reads one byte.
func (d *Decoder) Byte() byte {
	if b := d.Take(1); b != nil {
		return b[0]
	}
	return 0
}

// Below reads a byte that must be less than limit.
func (d *Decoder) Below(limit byte) byte {
	b := d.Byte()
	if b >= limit {
		d.Fail()
		return 0
	}
	return b
}

// Bool reads what AppendBool wrote.
func (d *Decoder) Bool() bool { return d.Below(2) == 1 }

// Uvarint reads what AppendUint wrote.
func (d *Decoder) Uvarint() uint64 {
	n, size := binary.Uvarint(d.data)
	if size <= 0 {
		d.Fail()
		return 0
	}
	d.data = d.data[size:]
	return n
}

// UintBelow reads what AppendUint wrote of a number that must be less than limit.
func (d *Decoder) UintBelow(limit int) int {
	n := d.Uvarint()
	if n >= uint64(limit) {
		d.Fail()
		return 0
	}
	return int(n)
}

// Varint reads what binary.AppendVarint wrote.
func (d *Decoder) Varint() int64 {
	n := d.Uvarint()
	return int64(n>>1) ^ -int64(n&1)
}

// Ordered reads what AppendOrdered wrote.
func (d *Decoder) Ordered() (n uint64) {
	for _, b := range d.Take(int(d.Below(9))) {
		n = n<<8 | uint64(b)
	}
	return n
}

func (d *Decoder) float() float64 {
	if b := d.Take(8); b != nil {
		return math.Float64frombits(binary.LittleEndian.Uint64(b))
	}
	return 0
}

// Count reads how many items follow. Each takes a byte at least, which bounds what callers allocate.
func (d *Decoder) Count() int {
	n := d.Uvarint()
	if n > uint64(len(d.data)) {
		d.Fail()
		return 0
	}
	return int(n)
}

// Bytes reads what AppendBytes wrote.
func (d *Decoder) Bytes() []byte { return d.Take(d.Count()) }

// Text is Bytes as a string.
func (d *Decoder) Text() string { return AsString(d.Bytes()) }

// ID reads the id of a node or relationship.
func (d *Decoder) ID() graph.ID { return graph.ID(d.Uvarint()) }

// Token reads the token of a name.
func (d *Decoder) Token() graph.Token { return graph.Token(d.Uvarint()) }

// Tokens reads what AppendTokens wrote.
func (d *Decoder) Tokens() []graph.Token {
	switch n := d.Count(); n {
	case 0:
		return nil
	case 1:
		return OneToken(d.Token())
	default:
		tokens := make([]graph.Token, n)
		for i := range tokens {
			tokens[i] = d.Token()
		}
		return tokens
	}
}
