package storage

import (
	"slices"
	"strings"
	"sync"

	"github.com/settdb/sett/storage/internal/changeset"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
)

// This file is for callers that cache what they read from a space. It tells them when their copy is good, and lets a
// writer that has used the copy depend on what it stands for.

// Version names the content of the space: while the store is open, transactions that get the same version see the same
// content. It reads no disk. It reports false if this transaction has written the space or may not see its newest state.
//
// Version is not a read. A writer that relies on cached content calls [Space.Depend].
func (sp Space) Version() (Timestamp, bool) {
	version := sp.tx.store.versions.of(sp.id)
	return version, version <= sp.tx.Snapshot() && sp.own() == nil
}

// AsStored reports whether the transaction sees the keys that start with prefix just as its snapshot has
// them. It is not a read.
func (sp Space) AsStored(prefix []byte) bool {
	if sp.tx.writes == nil {
		return !sp.tx.ended
	}
	untouched := sp.disk().At == sp.tx.Snapshot()
	if own := sp.own(); own != nil {
		full := codec.AsString(keys.InSpace(sp.id, prefix))
		own.Ascend(full, func(key string, _ []byte) bool {
			untouched = untouched && !strings.HasPrefix(key, full)
			return false
		})
	}
	return untouched
}

// Depend counts as a read of the whole space: the commit fails if another has changed any of it.
func (sp Space) Depend() { sp.tx.reads.Space(sp.id) }

// DependOnKey counts as a Get.
func (sp Space) DependOnKey(key []byte) error { return sp.tx.reads.Key(sp.id, key) }

// DependOnPrefix counts as listing all the keys that start with prefix.
func (sp Space) DependOnPrefix(prefix []byte) error {
	if sp.tx.reads == nil {
		return nil
	}
	span := kv.PrefixRange(keys.InSpace(sp.id, prefix))
	read, err := sp.tx.reads.NewRange(span)
	read.Range = span
	return err
}

// KeyWatcher hears that the commit at a timestamp sets a key of a space, or deletes it if val is nil. A nil key stands for any number of keys. It is
// called when the commit is durable and before any transaction sees it. It must be quick, and keep neither slice.
type KeyWatcher func(space SpaceID, key, val []byte, at Timestamp)

// WatchKeys tells w of each write to a space from [Store.NewSpace] that is later than the timestamp
// returned, until stop is called.
func (s *Store) WatchKeys(w KeyWatcher) (since Timestamp, stop func()) {
	s.writeLock.Lock()
	defer s.writeLock.Unlock()
	s.watchers = append(s.watchers, &w)
	return s.Newest(), func() {
		s.writeLock.Lock()
		defer s.writeLock.Unlock()
		s.watchers = slices.DeleteFunc(s.watchers, func(other *KeyWatcher) bool { return other == &w })
	}
}

// publishKeys reports a commit's writes to one space. The caller holds the write lock.
func (s *Store) publishKeys(id SpaceID, writes []changeset.Key, at Timestamp) {
	s.versions.set(id, at)
	if id < firstFreeSpace {
		return
	}
	for _, watch := range s.watchers {
		for _, w := range writes {
			(*watch)(id, keys.WithinSpace(id, w.Key), w.Value, at)
		}
	}
}

// publishUnlisted reports that a commit may have written any key of a space. The caller holds the write lock.
func (s *Store) publishUnlisted(id SpaceID, at Timestamp) {
	s.versions.set(id, at)
	for _, watch := range s.watchers {
		(*watch)(id, nil, nil, at)
	}
}

// spaceVersions holds, for each space, a timestamp after which no commit has changed it.
type spaceVersions struct {
	openedAt Timestamp // stands for the spaces that have not changed since
	fixed    [firstFreeSpace]hlc.Atomic
	others   sync.Map // SpaceID to Timestamp
}

func (v *spaceVersions) of(id SpaceID) Timestamp {
	if id < firstFreeSpace {
		return max(v.fixed[id].Load(), v.openedAt)
	}
	if ts, ok := v.others.Load(id); ok {
		return ts.(Timestamp)
	}
	return v.openedAt
}

func (v *spaceVersions) set(id SpaceID, ts Timestamp) {
	if id < firstFreeSpace {
		v.fixed[id].Store(ts)
	} else {
		v.others.Store(id, ts)
	}
}
