package extsort

import (
	"bytes"

	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/sorted"
	"github.com/settdb/sett/storage/internal/spill"
)

// cursor stands on one entry of a stretch.
type cursor struct {
	key, value []byte

	blocks []spill.Block // those that are still to be read
	buffer []byte
	rest   codec.Decoder // of buffer
}

// next moves to the next entry, and reports whether there is one.
func (c *cursor) next(file *spill.File) (more bool, err error) {
	if !c.rest.More() {
		if len(c.blocks) == 0 {
			return false, nil
		}
		if c.buffer, err = file.Read(c.buffer, c.blocks[0]); err != nil {
			return false, err
		}
		c.blocks = c.blocks[1:]
		c.rest = codec.NewDecoder(c.buffer)
	}
	c.key, c.value = c.rest.Bytes(), c.rest.Bytes()
	return true, nil
}

func (c *cursor) before(o *cursor) bool {
	order := bytes.Compare(c.key, o.key)
	return order < 0 || order == 0 && bytes.Compare(c.value, o.value) < 0
}

func (s *Sorter) merge(visit func(key, value []byte) error) error {
	heap := sorted.Heap[*cursor]{Before: (*cursor).before}
	for _, stretch := range s.stretches {
		c := &cursor{blocks: stretch}
		more, err := c.next(&s.file)
		if err != nil {
			return err
		}
		if more {
			heap.Push(c)
		}
	}
	for heap.Len() > 0 {
		c := heap.Top()
		if err := visit(c.key, c.value); err != nil {
			return err
		}
		more, err := c.next(&s.file)
		switch {
		case err != nil:
			return err
		case more:
			heap.Fix()
		default:
			heap.Pop()
		}
	}
	return nil
}
