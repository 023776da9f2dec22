package idset

import (
	"maps"
	"math/bits"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/kv"
)

// Cursor lists the members of a set in ascending order. It merges the stored chunks with a transaction's own changes.
type Cursor struct {
	disk  kv.Snapshot
	id    ID
	owner Owner
	err   error

	// What is still to be listed after the current chunk.
	chunks    []*chunk
	ownChunks []uint64
	flips     map[uint64]*Bitmap

	members *Bitmap  // the current chunk
	base    graph.ID // its first id
	word    int      // the next word of it
	rest    uint64   // what is left of the word before that
}

// Owner keeps the snapshot of a cursor readable.
type Owner interface {
	// Err returns an error once it no longer does.
	Err() error
}

const chunkWords = len(Bitmap{})

// Scan returns a cursor over the set id with the changes own, which may be nil.
func (s *Set) Scan(disk kv.Snapshot, id ID, own *Delta, owner Owner) *Cursor {
	c := &Cursor{disk: disk, id: id, owner: owner, chunks: s.chunks, word: chunkWords}
	if own != nil {
		c.flips = own.flips
		c.ownChunks = slices.Sorted(maps.Keys(own.flips))
	}
	return c
}

// FailedCursor returns a cursor that gives only an error.
func FailedCursor(err error) *Cursor { return &Cursor{err: err} }

// Next implements graph.Cursor.
func (c *Cursor) Next(ids []graph.ID) (int, error) {
	n := 0
	for n < len(ids) && c.err == nil {
		if c.rest == 0 {
			if c.word == chunkWords && !c.nextChunk() {
				break
			}
			c.rest = c.members[c.word]
			c.word++
		}
		first := c.base + graph.ID(64*(c.word-1))
		rest := c.rest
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

// nextChunk reports false at the end and on an error.
func (c *Cursor) nextChunk() bool {
	stored := len(c.chunks) > 0 && (len(c.ownChunks) == 0 || c.chunks[0].number <= c.ownChunks[0])
	own := len(c.ownChunks) > 0 && (len(c.chunks) == 0 || c.ownChunks[0] <= c.chunks[0].number)
	if !stored && !own {
		return false
	}
	if c.err = c.owner.Err(); c.err != nil {
		return false
	}
	var number uint64
	if stored {
		if c.members, c.err = c.chunks[0].load(c.disk, c.id); c.err != nil {
			return false
		}
		number = c.chunks[0].number
		c.chunks = c.chunks[1:]
	}
	if own {
		number = c.ownChunks[0]
		c.ownChunks = c.ownChunks[1:]
		merged := *c.flips[number]
		if stored {
			merged.flipAll(c.members)
		}
		c.members = &merged
	}
	c.base = graph.ID(number * ChunkIDs)
	c.word = 0
	return true
}

// Close implements graph.Cursor.
func (c *Cursor) Close() { *c = Cursor{err: c.err, word: chunkWords} }
