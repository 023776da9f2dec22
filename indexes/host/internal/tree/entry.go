package tree

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"slices"

	"github.com/settdb/sett/cypher/compare"
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage"
)

// A B-tree holds one entry for each entity. These forms are part of the data format:
//
//	key, id -> nothing
//	key     -> id        in a unique index, if the values equal themselves (no null or NaN)
//
// The second form makes an equality seek and a uniqueness check one point read. The key is the
// provider's keys of the values, joined. One of longKey bytes or more is cut to that length and
// followed by its SHA-256, which still identifies it but no longer orders it; a seek orders such
// entries from their records.
const (
	longKey = 256
	idSize  = 8
)

// entry is an entity's place in a B-tree. Its slices are reused from one entity to the next.
type entry struct {
	present bool
	direct  bool // it has the second form
	key     []byte
	values  []value.Value
}

// read sets e to the entry of an entity.
func (e *entry) read(b *Index, names graph.Names, s storage.State) error {
	err := e.readUncut(b, names, s)
	e.key = cut(e.key)
	return err
}

func (e *entry) readUncut(b *Index, names graph.Names, s storage.State) (err error) {
	e.present = false
	e.direct = false
	e.key = e.key[:0]
	if !b.Covers(names, s) {
		return nil
	}
	if b.Missing != nil {
		return b.Missing
	}
	for i, f := range b.conditions {
		if v, err := f.Read(names, s); err != nil || !b.Where[i].Holds(v) {
			return err
		}
	}
	if e.values, err = b.Values(e.values[:0], names, s); err != nil || b.Sparse && slices.ContainsFunc(e.values, value.Value.IsNull) {
		return err
	}
	e.present, e.key = true, b.appendKey(e.key, e.values)
	e.direct, err = b.claims(names, s, e.values)
	return err
}

func (e *entry) same(other *entry) bool {
	return e.present == other.present && e.direct == other.direct && bytes.Equal(e.key, other.key)
}

// stored returns the entry as its space holds it. Both slices are valid until the next read.
func (e *entry) stored(id graph.ID) (key, val []byte) {
	e.key = slices.Grow(e.key, idSize)
	both := appendID(e.key, id)
	if e.direct {
		return e.key, both[len(e.key):]
	}
	return both, nil
}

// parseEntry is the reverse of stored.
func parseEntry(key, val []byte) (entryKey []byte, id graph.ID) {
	if len(val) == 0 {
		key, val = key[:len(key)-idSize], key[len(key)-idSize:]
	}
	return key, parseID(val)
}

func (b *Index) appendKey(dst []byte, values []value.Value) []byte {
	for _, v := range values {
		dst = b.provider.AppendKey(dst, v)
	}
	return dst
}

// cut shortens a long key in place.
func cut(key []byte) []byte {
	if len(key) < longKey {
		return key
	}
	sum := sha256.Sum256(key)
	return append(key[:longKey], sum[:]...)
}

func selfEqual(values []value.Value) bool {
	return !slices.ContainsFunc(values, func(v value.Value) bool { return !compare.Equal(v, v).Bool() })
}

func appendID(dst []byte, id graph.ID) []byte { return binary.BigEndian.AppendUint64(dst, uint64(id)) }

func parseID(b []byte) graph.ID { return graph.ID(binary.BigEndian.Uint64(b)) }
