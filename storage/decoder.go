package storage

import (
	"encoding/binary"
	"math"
	"unsafe"

	"github.com/settdb/sett/cypher/graph"
)

// decoder reads stored bytes. Once it meets something malformed, it is empty, returns zeros, and
// finish reports it. What it returns may share data, which therefore must never change.
type decoder struct {
	data   []byte
	failed bool
}

func (d *decoder) fail() { d.data, d.failed = nil, true }

// finish checks that all was read, and was well-formed.
func (d *decoder) finish(what string) error {
	if d.failed || len(d.data) > 0 {
		return damaged("%s cannot be decoded", what)
	}
	return nil
}

func (d *decoder) take(n int) []byte {
	if n > len(d.data) {
		d.fail()
		return nil
	}
	taken := d.data[:n:n]
	d.data = d.data[n:]
	return taken
}

func (d *decoder) byte() byte {
	if b := d.take(1); b != nil {
		return b[0]
	}
	return 0
}

// below reads a byte that must be less than limit.
func (d *decoder) below(limit byte) byte {
	b := d.byte()
	if b >= limit {
		d.fail()
		return 0
	}
	return b
}

func (d *decoder) uvarint() uint64 {
	n, size := binary.Uvarint(d.data)
	if size <= 0 {
		d.fail()
		return 0
	}
	d.data = d.data[size:]
	return n
}

func (d *decoder) varint() int64 {
	n := d.uvarint()
	return int64(n>>1) ^ -int64(n&1)
}

func (d *decoder) ordered() (n uint64) {
	for _, b := range d.take(int(d.below(9))) {
		n = n<<8 | uint64(b)
	}
	return n
}

func (d *decoder) float() float64 {
	if b := d.take(8); b != nil {
		return math.Float64frombits(binary.LittleEndian.Uint64(b))
	}
	return 0
}

// count reads how many items follow. Each takes a byte at least, which bounds what callers allocate.
func (d *decoder) count() int {
	n := d.uvarint()
	if n > uint64(len(d.data)) {
		d.fail()
		return 0
	}
	return int(n)
}

func (d *decoder) bytes() []byte      { return d.take(d.count()) }
func (d *decoder) string() string     { return asString(d.bytes()) }
func (d *decoder) id() graph.ID       { return graph.ID(d.uvarint()) }
func (d *decoder) token() graph.Token { return graph.Token(d.uvarint()) }

func (d *decoder) tokens() []graph.Token {
	switch n := d.count(); n {
	case 0:
		return nil
	case 1:
		return oneToken(d.token())
	default:
		tokens := make([]graph.Token, n)
		for i := range tokens {
			tokens[i] = d.token()
		}
		return tokens
	}
}

func appendUint[T ~int | ~uint32 | ~uint64](b []byte, n T) []byte {
	return binary.AppendUvarint(b, uint64(n))
}

func appendBytes[T string | []byte](b []byte, s T) []byte { return append(appendUint(b, len(s)), s...) }

func appendTokens(b []byte, tokens []graph.Token) []byte {
	b = appendUint(b, len(tokens))
	for _, t := range tokens {
		b = appendUint(b, t)
	}
	return b
}

var smallTokens = func() (all [1024]graph.Token) {
	for i := range all {
		all[i] = graph.Token(i)
	}
	return all
}()

// oneToken returns a slice of t alone, which most often takes no memory.
func oneToken(t graph.Token) []graph.Token {
	if int(t) < len(smallTokens) {
		return smallTokens[t : t+1 : t+1]
	}
	return []graph.Token{t}
}

// asString and asBytes convert without a copy, for bytes that never change again.
func asString(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }
func asBytes(s string) []byte  { return unsafe.Slice(unsafe.StringData(s), len(s)) }
