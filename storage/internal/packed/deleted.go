package packed

import (
	"math/bits"
	"slices"
	"unsafe"

	"github.com/settdb/sett/storage/internal/cache"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/kv"
)

// bitmap says which entries of a leaf have been deleted. It ends with the last byte that has a bit set.
type bitmap []byte

func (b bitmap) has(i int) bool { return i/8 < len(b) && b[i/8]>>(i%8)&1 != 0 }

func (b bitmap) with(i int) bitmap {
	for len(b) <= i/8 {
		b = append(b, 0)
	}
	b[i/8] |= 1 << (i % 8)
	return b
}

func (b bitmap) count() (n int) {
	for _, eight := range b {
		n += bits.OnesCount8(eight)
	}
	return n
}

type cachedBitmap struct {
	cache.Entry
	bitmap
}

// keepBitmap caches a leaf's bitmap, which dates from one commit and was still current at another.
func (c *Cache) keepBitmap(leaf blockID, b bitmap, from, current hlc.Timestamp) {
	e := &cachedBitmap{bitmap: b}
	e.From = from
	e.Size = int64(unsafe.Sizeof(*e)) + int64(cap(b))
	c.bitmaps.Install(leaf, &e.Entry, current)
}

// deleted returns the bitmap of a leaf, which must not be changed.
func (r Reader) deleted(run *Run, leaf int) (bitmap, error) {
	if !run.HasDeletions {
		return nil, nil
	}
	id := blockID{run: run.Space, number: int32(leaf)}
	if cached := cache.As[cachedBitmap](r.cache.bitmaps.Get(id)); cached != nil && cached.From <= r.disk.At {
		cached.Touch()
		return cached.bitmap, nil
	}
	key := run.deletedKey(leaf)
	data, version, err := r.disk.Get(key)
	if err != nil {
		return nil, err
	}
	body, sound := codec.Unseal(key, data)
	if version != 0 && !sound {
		return nil, run.damaged("the bitmap of block", leaf, "fails its checksum")
	}
	r.cache.keepBitmap(id, body, version, r.disk.At) // one that is absent has always been
	return body, nil
}

// eraser deletes entries of one run. It keeps the run's counts true.
type eraser struct {
	reader Reader
	run    *Run
	leaves map[int]*erasedLeaf // by number
}

type erasedLeaf struct {
	deleted bitmap
	// entries is the size of the leaf, and before how many of those were deleted already.
	entries, before int
}

func newEraser(reader Reader, run *Run) *eraser {
	return &eraser{reader: reader, run: run, leaves: map[int]*erasedLeaf{}}
}

// erase deletes a key, if the run has it.
func (e *eraser) erase(key []byte) error {
	p, found, err := e.reader.seek(e.run, key)
	if err != nil || !found {
		return err
	}
	leaf := e.leaves[p.which]
	if leaf == nil {
		deleted, err := e.reader.deleted(e.run, p.which)
		if err != nil {
			return err
		}
		leaf = &erasedLeaf{deleted: slices.Clone(deleted), entries: p.leaf.n, before: deleted.count()}
		e.leaves[p.which] = leaf
	}
	leaf.deleted = leaf.deleted.with(p.index)
	return nil
}

// changedBitmap is the new bitmap of a leaf.
type changedBitmap struct {
	leaf blockID
	bitmap
}

// write puts the bitmaps that have changed, and appends them to changed.
func (e *eraser) write(out kv.Writer, changed []changedBitmap) []changedBitmap {
	for number, leaf := range e.leaves {
		after := leaf.deleted.count()
		if after == leaf.before {
			continue
		}
		e.run.HasDeletions = true
		if 2*leaf.before < leaf.entries && 2*after >= leaf.entries {
			e.run.Thinned++
		}
		key := e.run.deletedKey(number)
		out.Put(key, codec.Seal(key, leaf.deleted))
		changed = append(changed, changedBitmap{blockID{run: e.run.Space, number: int32(number)}, leaf.deleted})
	}
	return changed
}
