package storage

import (
	"maps"
	"math/bits"
	"slices"

	"github.com/settdb/sett/cypher/graph"
)

// Scan lists, in ascending order, the nodes with a label or the relationships of a type; with
// NoToken, all of them.
func (tx *Tx) Scan(e graph.Entity, labelOrType graph.Token) graph.Cursor {
	c := &setCursor{tx: tx, id: setOf(e, labelOrType), word: len(bitmap{})}
	tx.reads.set(c.id)
	stored, own, err := tx.set(c.id)
	if c.err = err; err != nil {
		return c
	}
	c.chunks = stored.chunks
	if own != nil {
		c.flips, c.ownChunks = own.flips, slices.Sorted(maps.Keys(own.flips))
	}
	return c
}

// set returns a set in the snapshot, and what the transaction has changed in it, which may be nil.
func (tx *Tx) set(id setID) (stored *set, own *setDelta, err error) {
	if tx.ended {
		return nil, nil, errEnded
	}
	if stored, err = tx.storedSet(id); err != nil || tx.writes == nil {
		return stored, nil, err
	}
	w := tx.writes
	var bytes int64
	for c := range tx.ChangesSince(w.setsMark) {
		if w.sets == nil {
			w.sets = setDeltas{}
		}
		bytes += w.sets.note(c.Entity, c.ID, c.Before.Exists(), c.After.Exists(), c.Before.Labels(), c.After.Labels())
	}
	w.setsMark = tx.Mark()
	return stored, w.sets[id], tx.charge(bytes)
}

// setCursor merges the chunks of a stored set with the transaction's own changes to it.
type setCursor struct {
	tx  *Tx
	id  setID
	err error

	chunks    []*chunk
	ownChunks []uint64
	flips     map[uint64]*bitmap

	bits *bitmap  // the current chunk
	base graph.ID // its first id
	word int      // the next word of it
	rest uint64   // what is left of the word before that
}

func (c *setCursor) Next(ids []graph.ID) (int, error) {
	n := 0
	for n < len(ids) && c.err == nil {
		if c.rest == 0 {
			if c.word == len(bitmap{}) && !c.nextChunk() {
				break
			}
			c.rest = c.bits[c.word]
			c.word++
		}
		first, rest := c.base+graph.ID(64*(c.word-1)), c.rest
		for ; rest != 0 && n < len(ids); rest &= rest - 1 {
			ids[n] = first + graph.ID(bits.TrailingZeros64(rest))
			n++
		}
		c.rest = rest
	}
	if c.err != nil {
		return 0, c.err
	}
	return n, nil
}

func (c *setCursor) nextChunk() bool {
	stored := len(c.chunks) > 0 && (len(c.ownChunks) == 0 || c.chunks[0].number <= c.ownChunks[0])
	own := len(c.ownChunks) > 0 && (len(c.chunks) == 0 || c.ownChunks[0] <= c.chunks[0].number)
	if !stored && !own {
		return false
	}
	if c.tx.ended {
		c.err = errEnded
		return false
	}
	var number uint64
	if stored {
		if c.bits, c.err = c.tx.chunkBits(c.id, c.chunks[0]); c.err != nil {
			return false
		}
		number, c.chunks = c.chunks[0].number, c.chunks[1:]
	}
	if own {
		number, c.ownChunks = c.ownChunks[0], c.ownChunks[1:]
		merged := *c.flips[number]
		for i := 0; stored && i < len(merged); i++ {
			merged[i] ^= c.bits[i]
		}
		c.bits = &merged
	}
	c.base, c.word = graph.ID(number*chunkIDs), 0
	return true
}

func (c *setCursor) Close() { c.chunks, c.ownChunks, c.word, c.rest = nil, nil, len(bitmap{}), 0 }
