package tree

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/indexes/host/internal/binding"
	"github.com/settdb/sett/storage"
)

// The assertions here run only if invariants.Enabled is set.

// assertHit compares an answer from the cache with what the store holds at the transaction's snapshot. If the store
// cannot be read there, as after a failure of the disk, it asserts nothing.
func (t *Tx) assertHit(b *Index, key []byte, direct bool, cached []graph.ID) {
	reader := t.tx
	if !reader.ReadOnly() {
		// A writer's own reads would join its read set, and so change what it conflicts with.
		var err error
		if reader, err = readerAt(t.tx.Store(), t.tx.Snapshot()); err != nil {
			return
		}
		defer reader.Rollback()
	}
	stored, err := storedIDs(b.Space(reader), key, direct)
	if err == nil && !slices.Equal(cached, stored) {
		invariants.Violated("the seek cache has %v under the key %x of the index `%s`, but at %s the store has %v",
			cached, key, b.Name, t.tx.Snapshot(), stored)
	}
}

// readerAt tries the newest snapshot first, which can be read even if the store keeps no history.
func readerAt(store *storage.Store, at storage.Timestamp) (*storage.Tx, error) {
	newest, err := binding.Snapshot(store)
	if err != nil || newest.Snapshot() == at {
		return newest, err
	}
	newest.Rollback()
	return store.Begin(storage.TxOptions{ReadOnly: true, At: at})
}

func storedIDs(space storage.Space, key []byte, direct bool) (ids []graph.ID, err error) {
	if direct {
		holder, found, err := space.Get(key)
		if !found {
			return nil, err
		}
		return []graph.ID{parseID(holder)}, nil
	}
	entries := space.Prefix(key, false)
	for entries.Next() {
		_, id := parseEntry(entries.Key(), entries.Value())
		ids = append(ids, id)
	}
	return ids, entries.Err()
}

func (c *Cache) assertAccounting() {
	for i := range c.shards {
		s := &c.shards[i]
		s.mu.RLock()
		s.assertAccounting()
		s.mu.RUnlock()
	}
}

// assertAccountingIfSmall is cheap enough to follow every change. Larger tables are checked when the cache is closed.
func (t *seekTable) assertAccountingIfSmall() {
	if len(t.slots) <= 64 {
		t.assertAccounting()
	}
}

// assertAccounting counts what the table holds, and compares that with its running totals.
func (t *seekTable) assertAccounting() {
	var taken, lists int
	for i := range t.slots {
		if t.slots[i].vacant() {
			continue
		}
		taken++
		if t.slots[i].only == listed {
			lists++
		}
	}
	held := answerBytes * int64(len(t.slots))
	for _, ids := range t.lists {
		held += listSize(ids)
	}
	if held != t.bytes() || taken != t.taken || lists != len(t.lists) {
		invariants.Violated("a shard of the seek cache counts %d bytes, %d answers and %d lists, but holds %d, %d and %d",
			t.bytes(), t.taken, len(t.lists), held, taken, lists)
	}
}
