package storage

import (
	"slices"
	"strings"
)

// KeyWatcher hears that the commit at a timestamp sets a key of a space, or deletes it if val is nil. It is
// called when the commit is durable and before any transaction sees it. It must be quick, and keep neither slice.
type KeyWatcher func(space SpaceID, key, val []byte, at Timestamp)

// WatchKeys tells w of each write to a space from [Store.NewSpace] that is later than the timestamp
// returned, until stop is called. It is for callers that cache parts of spaces.
func (s *Store) WatchKeys(w KeyWatcher) (since Timestamp, stop func()) {
	s.applying.Lock()
	defer s.applying.Unlock()
	s.watchers = append(s.watchers, &w)
	return s.Newest(), func() {
		s.applying.Lock()
		defer s.applying.Unlock()
		s.watchers = slices.DeleteFunc(s.watchers, func(other *KeyWatcher) bool { return other == &w })
	}
}

// tellWatchers reports writes to one space.
func (s *Store) tellWatchers(id SpaceID, ops []keyOp, at Timestamp) {
	if id < firstFreeSpace {
		return
	}
	prefix := spacePrefixBytes(id)
	for _, w := range s.watchers {
		for _, op := range ops {
			(*w)(id, asBytes(op.key)[prefix:], op.val, at)
		}
	}
}

// AsStored reports whether the transaction sees the keys that start with prefix just as its snapshot has
// them. It is not a read.
func (sp Space) AsStored(prefix []byte) bool {
	if sp.tx.writes == nil {
		return !sp.tx.ended
	}
	untouched := sp.readAt() == sp.tx.at
	if own := sp.own(); own != nil {
		full := asString(spaceKey(sp.id, prefix))
		own.Ascend(full, func(key string, _ []byte) bool {
			untouched = untouched && !strings.HasPrefix(key, full)
			return false
		})
	}
	return untouched
}

// DependOnKey counts as a Get, for a caller that has the answer from a cache.
func (sp Space) DependOnKey(key []byte) error { return sp.tx.reads.key(sp.id, key) }

// DependOnPrefix counts as listing all the keys that start with prefix.
func (sp Space) DependOnPrefix(prefix []byte) error {
	if sp.tx.reads == nil {
		return nil
	}
	span := prefixRange(spaceKey(sp.id, prefix))
	read, err := sp.tx.reads.newRange(span)
	*read = span
	return err
}
