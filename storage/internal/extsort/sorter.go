// Package extsort sorts any number of keys with their values in bounded memory. It sorts as many as its memory holds, writes
// them to a temporary file, and at the end merges those stretches.
package extsort

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"slices"
	"unsafe"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/spill"
)

// blockBytes is how much of each stretch is in memory during the merge.
func blockBytes() int { return invariants.Size("extsort.blockBytes", 1, 32<<10) }

// Sorter orders entries by key and then by value. One goroutine uses it at a time.
type Sorter struct {
	file   spill.File
	memory int
	count  int64

	// data holds the entries that are not in the file, each as its key and its value with their lengths.
	data      []byte
	items     []item
	stretches [][]spill.Block
}

// item stands for an entry in memory. Most comparisons need only the first bytes of the key, which it repeats.
type item struct {
	high, low uint64
	offset    int
}

// New returns a sorter that takes about so many bytes. Close it.
func New(memory int64, create func() (spill.Temporary, error)) *Sorter {
	return &Sorter{file: spill.File{Create: create}, memory: invariants.Size("extsort.memory", 256, int(memory))}
}

// Len returns how many entries have been added.
func (s *Sorter) Len() int64 { return s.count }

// Add takes a copy of an entry.
func (s *Sorter) Add(key, value []byte) error {
	var head [16]byte
	copy(head[:], key)
	s.items = append(s.items, item{binary.BigEndian.Uint64(head[:8]), binary.BigEndian.Uint64(head[8:]), len(s.data)})
	s.data = appendEntry(s.data, key, value)
	s.count++
	if len(s.data)+len(s.items)*int(unsafe.Sizeof(item{})) < s.memory {
		return nil
	}
	return s.spill()
}

func appendEntry(b, key, value []byte) []byte {
	return codec.AppendBytes(codec.AppendBytes(b, key), value)
}

func (s *Sorter) entry(it item) (key, value []byte) {
	d := codec.NewDecoder(s.data[it.offset:])
	return d.Bytes(), d.Bytes()
}

func (s *Sorter) sortItems() {
	slices.SortFunc(s.items, func(a, b item) int {
		if a.high != b.high {
			return cmp.Compare(a.high, b.high)
		}
		if a.low != b.low {
			return cmp.Compare(a.low, b.low)
		}
		aKey, aValue := s.entry(a)
		bKey, bValue := s.entry(b)
		return cmp.Or(bytes.Compare(aKey, bKey), bytes.Compare(aValue, bValue))
	})
}

// spill moves the entries in memory to the file, as one sorted stretch.
func (s *Sorter) spill() error {
	s.sortItems()
	var stretch []spill.Block
	var data []byte
	for i, it := range s.items {
		key, value := s.entry(it)
		data = appendEntry(data, key, value)
		if len(data) < blockBytes() && i+1 < len(s.items) {
			continue
		}
		b, err := s.file.Write(data)
		if err != nil {
			return err
		}
		stretch = append(stretch, b)
		data = data[:0]
	}
	s.stretches = append(s.stretches, stretch)
	s.data, s.items = s.data[:0], s.items[:0]
	return nil
}

// Each visits the entries in order, until visit fails. The slices are valid during the visit.
func (s *Sorter) Each(visit func(key, value []byte) error) error {
	if len(s.stretches) > 0 {
		if err := s.spill(); err != nil {
			return err
		}
		s.data, s.items = nil, nil
		return s.merge(visit)
	}
	s.sortItems()
	for _, it := range s.items {
		if err := visit(s.entry(it)); err != nil {
			return err
		}
	}
	return nil
}

// Close discards the entries.
func (s *Sorter) Close() {
	s.file.Close()
	*s = Sorter{}
}
