package pending

import (
	"github.com/tidwall/btree"

	"github.com/settdb/sett/storage/internal/keys"
)

// Keys holds the writes to one space, under their full keys. A nil value is a deletion.
type Keys = btree.Map[string, []byte]

// Keys returns the writes to a space, to read. It returns nil if there are none, also on nil Writes.
func (w *Writes) Keys(id keys.SpaceID) *Keys {
	if w == nil {
		return nil
	}
	return w.spaces[id]
}

// PutKey sets a key of a space, or deletes it if val is nil. It copies key, and keeps val.
func (w *Writes) PutKey(id keys.SpaceID, key, val []byte) error {
	const overhead = 96
	if err := w.memory.Charge(int64(overhead + len(key) + len(val))); err != nil {
		return err
	}
	own := w.spaces[id]
	if own == nil {
		if w.spaces == nil {
			w.spaces = map[keys.SpaceID]*Keys{}
		}
		own = new(Keys)
		w.spaces[id] = own
	}
	if old, replaced := own.Set(string(keys.InSpace(id, key)), val); replaced {
		w.memory.Refund(int64(overhead + len(key) + len(old)))
	}
	return nil
}

// DiscardKeys forgets the writes to a space.
func (w *Writes) DiscardKeys(id keys.SpaceID) { delete(w.spaces, id) }
