package packed

import (
	"iter"
	"slices"

	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
)

// Update is what one commit changes in runs. The zero Update changes nothing.
type Update struct {
	relisted []keys.SpaceID
	bitmaps  []changedBitmap
}

// Apply writes what a commit does to the runs of one space, and adds that to u: first its deletions of keys, and then those of changes
// that are for that space. before is the snapshot that it applies to.
func (c *Cache) Apply(u *Update, out kv.Writer, before kv.Snapshot, space keys.SpaceID, deleted iter.Seq[[]byte], changes []Change) error {
	reader := c.At(before)
	old, err := reader.Runs(space)
	if err != nil {
		return err
	}
	next := slices.Clone(old)
	for i := range next {
		e := newEraser(reader, &next[i])
		for key := range deleted {
			if err := e.erase(key); err != nil {
				return err
			}
		}
		u.bitmaps = e.write(out, u.bitmaps)
	}
	for i := range changes {
		if changes[i].Space == space {
			next = changes[i].applyTo(next)
		}
	}

	key := keys.Runs(space)
	switch {
	case slices.Equal(old, next):
		return nil
	case len(next) == 0:
		out.Put(key, nil)
	default:
		out.Put(key, codec.Seal(key, appendRuns(nil, next)))
	}
	u.relisted = append(u.relisted, space)
	return nil
}

// Publish brings the cache up to date with the commit at, once that is durable and before it is visible.
func (c *Cache) Publish(u *Update, at hlc.Timestamp) {
	for _, space := range u.relisted {
		c.lists.Forget(space, at)
	}
	for _, changed := range u.bitmaps {
		c.bitmaps.Forget(changed.leaf, at)
		c.keepBitmap(changed.leaf, changed.bitmap, at, at)
	}
}
