package storage

import (
	"slices"

	"github.com/tidwall/btree"

	"github.com/settdb/sett/cypher/status"
)

// SpaceID names a key-value space. Ids below 64 are fixed here; [Store.NewSpace] hands out the rest.
type SpaceID uint64

// The fixed spaces. The numbers are part of the format.
const (
	garbageSpace   SpaceID = 0 // the ids of spaces whose keys are to be deleted
	CatalogSpace   SpaceID = 1
	UserSpace      SpaceID = 2
	BlobSpace      SpaceID = 3
	QueueSpace     SpaceID = 4
	MigrationSpace SpaceID = 5

	firstFreeSpace SpaceID = 64
)

// The limits of a space.
const (
	MaxKeySize   = 32_000
	MaxValueSize = 512 << 10
)

// Space is an ordered map from bytes to bytes, as one transaction sees it. It is versioned like the
// graph, and what a writer reads of it is validated at commit. A write alone never conflicts.
type Space struct {
	tx *Tx
	id SpaceID
}

// ownKeys holds a transaction's writes to one space, under their full keys. A nil value is a delete.
type ownKeys = btree.Map[string, []byte]

// Space returns a space. One that was never written is empty.
func (tx *Tx) Space(id SpaceID) Space { return Space{tx, id} }

// NewSpace returns an id that has never been returned before, even before a crash. It costs a commit
// of its own, which does not wait for an exclusive transaction.
func (s *Store) NewSpace() (SpaceID, error) {
	id := s.nextSpace.Add(1) - 1
	return SpaceID(id), s.commitInternal(s.Reign(), &ChangeSet{nextSpace: id + 1})
}

// Get returns the value of a key, and whether the key is there.
func (sp Space) Get(key []byte) (val []byte, found bool, err error) {
	if sp.tx.ended {
		return nil, false, errEnded
	}
	if len(key) > MaxKeySize {
		return nil, false, nil
	}
	full := spaceKey(sp.id, key)
	if own := sp.own(); own != nil {
		if val, ok := own.Get(string(full)); ok {
			return val, val != nil, nil
		}
	}
	if err := sp.DependOnKey(key); err != nil {
		return nil, false, err
	}
	val, version, err := sp.tx.store.disk.get(full, sp.readAt())
	return val, version != 0, err
}

// Put sets a key. It copies both slices.
func (sp Space) Put(key, val []byte) error { return sp.write(key, append([]byte{}, val...)) }

// Delete removes a key, if it is there.
func (sp Space) Delete(key []byte) error { return sp.write(key, nil) }

func (sp Space) write(key, val []byte) error {
	w, err := sp.tx.writable()
	if err != nil {
		return err
	}
	if err := checkEntry(key, val); err != nil {
		return err
	}
	const overhead = 96
	if err := sp.tx.charge(int64(overhead + len(key) + len(val))); err != nil {
		return err
	}
	own := w.spaces[sp.id]
	if own == nil {
		if w.spaces == nil {
			w.spaces = map[SpaceID]*ownKeys{}
		}
		own = new(ownKeys)
		w.spaces[sp.id] = own
	}
	if old, replaced := own.Set(string(spaceKey(sp.id, key)), val); replaced {
		sp.tx.refund(int64(overhead + len(key) + len(old)))
	}
	return nil
}

func checkEntry(key, val []byte) error {
	if len(key) > MaxKeySize || len(val) > MaxValueSize {
		return status.Errorf(status.LimitExceeded, "a stored key has at most %d bytes and its value %d, but these have %d and %d",
			MaxKeySize, MaxValueSize, len(key), len(val))
	}
	return nil
}

// Drop gives the space up when the transaction commits, at a cost that does not depend on its size.
// Its keys are deleted in the background; older snapshots keep seeing them. Never use the id again.
func (sp Space) Drop() error {
	if err := sp.tx.Space(garbageSpace).Put(appendOrdered(nil, uint64(sp.id)), nil); err != nil {
		return err
	}
	delete(sp.tx.writes.spaces, sp.id)
	return nil
}

// Version names the content of the space, for callers that cache what they decode from it: while the
// store is open, transactions that get the same version see the same content. It reads no disk. It
// reports false if this transaction has written the space or may not see its newest state.
//
// Version is not a read. A writer that relies on cached content calls [Space.Depend].
func (sp Space) Version() (Timestamp, bool) {
	version := sp.tx.store.spaceVersion(sp.id)
	return version, version <= sp.tx.at && sp.own() == nil
}

// Depend counts as a read of the whole space: the commit fails if another has changed any of it.
func (sp Space) Depend() {
	if r := sp.tx.reads; r != nil && !slices.Contains(r.spaces, sp.id) {
		r.spaces = append(r.spaces, sp.id)
	}
}

func (sp Space) own() *ownKeys {
	if sp.tx.writes == nil {
		return nil
	}
	return sp.tx.writes.spaces[sp.id]
}

// readAt is the transaction's snapshot, except in a space that it has adopted.
func (sp Space) readAt() Timestamp {
	if w := sp.tx.writes; w != nil {
		for _, a := range w.adopted {
			if a.loader.id == sp.id {
				return a.at
			}
		}
	}
	return sp.tx.at
}

// spaceVersion returns a timestamp after which no commit has changed the space.
func (s *Store) spaceVersion(id SpaceID) Timestamp {
	if id < firstFreeSpace {
		return max(Timestamp(s.fixedVersions[id].Load()), s.openedAt)
	}
	if ts, ok := s.spaceVersions.Load(id); ok {
		return ts.(Timestamp)
	}
	return s.openedAt
}

func (s *Store) setSpaceVersion(id SpaceID, ts Timestamp) {
	if id < firstFreeSpace {
		s.fixedVersions[id].Store(uint64(ts))
	} else {
		s.spaceVersions.Store(id, ts)
	}
}
