package packed

import (
	"bytes"
	"errors"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/keys"
)

// blockBytes is the size of its entries from which a block is full. Readers do not depend on it.
func blockBytes() int { return invariants.Size("packed.blockBytes", 1, 4<<10) }

// Sink is the space that a new run goes to.
type Sink interface {
	Space() keys.SpaceID
	// Put sets a key, which is given in full. It keeps both slices.
	Put(key, value []byte) error
}

// Writer makes a run. It holds one block for each level.
type Writer struct {
	sink   Sink
	run    Run
	levels []*level
	last   []byte // the last key; nil before the first
}

type level struct {
	open blockBuilder
	// blocks counts those that have been written, and entries what they hold.
	blocks, entries int
}

// NewWriter starts an empty run.
func NewWriter(sink Sink) *Writer { return &Writer{sink: sink, run: Run{Space: sink.Space()}} }

// Add takes a copy of an entry. Keys ascend.
func (w *Writer) Add(key, value []byte) error {
	if w.last == nil {
		w.last = []byte{}
	} else if bytes.Compare(w.last, key) >= 0 {
		return errors.New("storage: the keys of a run must ascend")
	}
	w.last = append(w.last[:0], key...)
	return w.add(0, key, value)
}

func (w *Writer) add(height int, key, value []byte) error {
	if height == len(w.levels) {
		w.levels = append(w.levels, new(level))
	}
	open := &w.levels[height].open
	// A block takes two entries at least, so that each level is smaller than the one below.
	if open.len() >= 2 && open.size() >= blockBytes() {
		if err := w.writeAndLink(height); err != nil {
			return err
		}
	}
	open.add(key, value)
	return nil
}

// writeAndLink writes the open block of a level, and enters it in the level above.
func (w *Writer) writeAndLink(height int) error {
	open := &w.levels[height].open
	if err := w.write(height); err != nil {
		return err
	}
	defer open.reset()
	return w.add(height+1, open.key(open.len()-1), nil)
}

func (w *Writer) write(height int) error {
	l := w.levels[height]
	firstChild := 0
	if height > 0 {
		firstChild = l.entries
	}
	key := w.run.blockKey(height, l.blocks)
	l.blocks++
	l.entries += l.open.len()
	return w.sink.Put(key, codec.Seal(key, l.open.encode(firstChild)))
}

// Finish writes what is left, and returns the run, or none if it has no entries.
func (w *Writer) Finish() ([]Run, error) {
	if len(w.levels) == 0 {
		return nil, nil
	}
	height := 0
	for ; height+1 < len(w.levels); height++ {
		if err := w.writeAndLink(height); err != nil {
			return nil, err
		}
	}
	if err := w.write(height); err != nil {
		return nil, err
	}
	w.run.Leaves, w.run.Levels = w.levels[0].blocks, len(w.levels)
	return []Run{w.run}, nil
}
