package storage

import (
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
	"github.com/settdb/sett/storage/internal/packed"
	"github.com/settdb/sett/storage/internal/pending"
)

// The limits of a space. A full key, with the id of its space, is within kv.MaxKeyBytes.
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

// Space returns a space. One that was never written is empty.
func (tx *Tx) Space(id SpaceID) Space { return Space{tx, id} }

// NewSpace returns an id that has never been returned before, even before a crash. It costs a commit
// of its own, which does not wait for an exclusive transaction.
func (s *Store) NewSpace() (SpaceID, error) {
	id := s.nextSpace.Add(1) - 1
	return SpaceID(id), s.commitInternal(s.Term(), &ChangeSet{NextSpace: id + 1})
}

// Get returns the value of a key, and whether the key is there. The value must not be changed.
func (sp Space) Get(key []byte) (val []byte, found bool, err error) {
	if sp.tx.ended {
		return nil, false, errEnded
	}
	if len(key) > MaxKeySize {
		return nil, false, nil
	}
	full := keys.InSpace(sp.id, key)
	if own := sp.own(); own != nil {
		if val, ok := own.Get(string(full)); ok {
			return val, val != nil, nil
		}
	}
	if err := sp.DependOnKey(key); err != nil {
		return nil, false, err
	}
	val, version, err := sp.disk().Get(full)
	if version != 0 || err != nil {
		return val, version != 0, err
	}
	runs, err := sp.runs()
	if len(runs) > 0 {
		val, err = sp.tx.store.runsAt(sp.disk()).Get(runs, key)
	}
	return val, val != nil, err
}

// Put sets a key. It copies both slices.
func (sp Space) Put(key, val []byte) error { return sp.write(key, append([]byte{}, val...)) }

// Delete removes a key, if it is there.
func (sp Space) Delete(key []byte) error { return sp.write(key, nil) }

func (sp Space) write(key, val []byte) error {
	if err := sp.tx.checkWritable(); err != nil {
		return err
	}
	if err := checkEntry(key, val); err != nil {
		return err
	}
	return sp.tx.writes.PutKey(sp.id, key, val)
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
	if err := sp.tx.Space(garbageSpace).Put(garbageMark(sp.id), nil); err != nil {
		return err
	}
	sp.tx.writes.DiscardKeys(sp.id)
	return nil
}

// own returns the transaction's writes to the space, or nil.
func (sp Space) own() *pending.Keys { return sp.tx.writes.Keys(sp.id) }

// disk is the transaction's snapshot, except in a space that it has adopted.
func (sp Space) disk() kv.Snapshot {
	for _, a := range sp.tx.adopted {
		if a.loader.id == sp.id {
			return sp.tx.store.source.Disk(a.at)
		}
	}
	return sp.tx.view.Disk()
}

// runs returns the runs that lie under the space's keys.
func (sp Space) runs() ([]packed.Run, error) {
	if sp.id < firstFreeSpace {
		return nil, nil
	}
	return sp.tx.store.runsAt(sp.disk()).Runs(sp.id)
}

func (s *Store) runsAt(disk kv.Snapshot) packed.Reader { return s.source.Resident().Runs.At(disk) }
