// Package limit meters what a query or transaction may use. It is not part of the supported API.
package limit

import (
	"sync/atomic"

	"github.com/dustin/go-humanize"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
)

// DefaultNesting is how deep an expression, pattern or value may nest unless a flag says otherwise.
const DefaultNesting = 512

// Memory counts the bytes that one transaction holds against its limit. A nil *Memory has no limit.
type Memory struct {
	max  int64
	used atomic.Int64
}

// NewMemory returns a meter that allows maxBytes.
func NewMemory(maxBytes int64) *Memory { return &Memory{max: maxBytes} }

// Grow records that n more bytes are held. It fails, and records nothing, if they pass the limit.
func (m *Memory) Grow(n int64) error {
	if err := m.Fits(n); err != nil || m == nil {
		return err
	}
	m.used.Add(n)
	return nil
}

// Fits checks that n more bytes would stay within the limit. Call it before making a value whose
// size the input decides. A negative n stands for a size that overflowed.
func (m *Memory) Fits(n int64) error {
	if m == nil || n >= 0 && n <= m.max-m.used.Load() {
		return nil
	}
	return status.Errorf(status.LimitExceeded,
		"the query needs more than the %s of memory that --query-memory allows. Collect or sort fewer rows, "+
			"write in batches with CALL { ... } IN TRANSACTIONS, or raise the limit", humanize.IBytes(uint64(m.max)))
}

// Shrink gives back bytes recorded by Grow.
func (m *Memory) Shrink(n int64) {
	if m != nil {
		left := m.used.Add(-n)
		if invariants.Enabled && left < 0 {
			invariants.Violated("%d bytes are given back, and only %d were charged", n, left+n)
		}
	}
}

// Used returns the bytes held now.
func (m *Memory) Used() int64 {
	if m == nil {
		return 0
	}
	return m.used.Load()
}

// ValueBytes is the size of a [value.Value] itself, without what it points at.
const ValueBytes = 16

// SizeOf estimates the bytes that holding v keeps alive. What v shares is counted each time.
func SizeOf(v value.Value) int64 {
	const box = 48
	switch v.Kind() {
	case value.KindNull, value.KindBool, value.KindInt, value.KindFloat:
		return ValueBytes
	case value.KindString:
		return ValueBytes + int64(len(v.Text()))
	case value.KindBytes:
		return ValueBytes + int64(len(v.Bytes()))
	case value.KindList:
		if floats, packed := v.Vector(); packed {
			return ValueBytes + 4*int64(len(floats))
		}
		return ValueBytes + sizeOfAll(v.List())
	case value.KindPath:
		return ValueBytes + sizeOfAll(v.Path())
	case value.KindMap:
		return ValueBytes + box + ValueBytes*int64(v.Len()) + sizeOfAll(v.Values())
	case value.KindNode:
		return sizeOfEntity(v.Node().Properties)
	case value.KindRelationship:
		return sizeOfEntity(v.Relationship().Properties)
	default:
		return ValueBytes + box
	}
}

func sizeOfEntity(properties value.Value) int64 {
	if properties.IsNull() {
		return ValueBytes
	}
	return 4*ValueBytes + SizeOf(properties)
}

func sizeOfAll(values []value.Value) (n int64) {
	for _, v := range values {
		n += SizeOf(v)
	}
	return n
}
