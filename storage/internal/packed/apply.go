package packed

import (
	"iter"
	"slices"

	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
)

// Apply writes what a commit does to the runs of one space: first its deletions of keys, and then those of changes that are for that
// space. before is the snapshot that it applies to. If it reports that the list has changed, call Forget when the commit is published.
func (c *Cache) Apply(out kv.Writer, before kv.Snapshot, space keys.SpaceID, deleted iter.Seq[[]byte], changes []Change) (changed bool, err error) {
	reader := c.At(before)
	old, err := reader.Runs(space)
	if err != nil {
		return false, err
	}
	next := slices.Clone(old)
	for i := range next {
		e := newEraser(reader, &next[i])
		for key := range deleted {
			if err := e.erase(key); err != nil {
				return false, err
			}
		}
		e.write(out)
	}
	for i := range changes {
		if changes[i].Space == space {
			next = changes[i].applyTo(next)
		}
	}

	key := keys.Runs(space)
	switch {
	case slices.Equal(old, next):
		return false, nil
	case len(next) == 0:
		out.Put(key, nil)
	default:
		out.Put(key, codec.Seal(key, appendRuns(nil, next)))
	}
	return true, nil
}

// Forget notes that the commit at has changed the list of a space's runs.
func (c *Cache) Forget(space keys.SpaceID, at hlc.Timestamp) { c.lists.Forget(space, at) }
