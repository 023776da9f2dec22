package kv

import (
	"errors"
	"sync"

	"github.com/dgraph-io/badger/v4"

	"github.com/settdb/sett/storage/internal/damage"
	"github.com/settdb/sett/storage/internal/hlc"
)

// badgerStore is Badger in managed mode, in which the caller chooses the timestamps.
type badgerStore struct {
	db         *badger.DB
	writeLimit int

	// calls is entered for each use of db, since Badger unmaps its files when it closes.
	calls calls

	localMu      sync.Mutex
	localVersion hlc.Timestamp // of the last WriteLocal; no local key has a later one
}

func (s *badgerStore) Get(key []byte, at hlc.Timestamp) ([]byte, hlc.Timestamp, error) {
	if err := s.calls.enter(); err != nil {
		return nil, 0, err
	}
	defer s.calls.leave()
	return s.get(key, at)
}

func (s *badgerStore) get(key []byte, at hlc.Timestamp) ([]byte, hlc.Timestamp, error) {
	const attempts = 3
	txn := s.db.NewTransactionAt(uint64(at), false)
	defer txn.Discard()
	for attempt := 1; ; attempt++ {
		item, err := txn.Get(key)
		if errors.Is(err, badger.ErrKeyNotFound) {
			return nil, 0, nil
		}
		if err != nil {
			return nil, 0, damage.Errorf("reading the key %q: %w", key, err)
		}
		// The value log's collector may have moved the value since the key was found.
		value, err := valueOf(item)
		if err == nil || attempt == attempts {
			return value, hlc.Timestamp(item.Version()), err
		}
	}
}

// valueOf copies an item's value. Badger reports a value that it cannot read as an empty one.
func valueOf(item *badger.Item) ([]byte, error) {
	value := []byte{}
	err := item.Value(func(v []byte) error {
		value = append(value, v...)
		return nil
	})
	if err != nil || len(value) == 0 && item.ValueSize() > 0 {
		return nil, damage.Errorf("the value of the key %q cannot be read", item.Key())
	}
	return value, nil
}

func (s *badgerStore) Write(at hlc.Timestamp, pairs []Pair) error {
	if err := s.calls.enter(); err != nil {
		return err
	}
	defer s.calls.leave()
	txn := s.db.NewTransactionAt(uint64(at), true)
	defer txn.Discard()
	for _, p := range pairs {
		var err error
		if p.Value == nil {
			err = txn.Delete(p.Key)
		} else {
			err = txn.Set(p.Key, p.Value)
		}
		if err != nil {
			return err
		}
	}
	return txn.CommitAt(uint64(at), nil)
}

func (s *badgerStore) WriteLimit() int { return s.writeLimit }

func (s *badgerStore) WriteLocal(p Pair) error {
	s.localMu.Lock()
	defer s.localMu.Unlock()
	s.localVersion++
	return s.Write(s.localVersion, []Pair{p})
}

func (s *badgerStore) MaxVersion() hlc.Timestamp { return hlc.Timestamp(s.db.MaxVersion()) }

func (s *badgerStore) Release(horizon hlc.Timestamp) { s.db.SetDiscardTs(uint64(horizon)) }

func (s *badgerStore) Compact() error {
	if err := s.calls.enter(); err != nil {
		return err
	}
	defer s.calls.leave()
	return s.db.Flatten(1)
}

func (s *badgerStore) CollectLargeValues() (bool, error) {
	const garbageShare = 0.5
	if err := s.calls.enter(); err != nil {
		return false, err
	}
	defer s.calls.leave()
	err := s.db.RunValueLogGC(garbageShare)
	if errors.Is(err, badger.ErrNoRewrite) {
		return false, nil
	}
	return err == nil, err
}

func (s *badgerStore) Verify() error {
	if err := s.calls.enter(); err != nil {
		return err
	}
	defer s.calls.leave()
	return s.db.VerifyChecksum()
}

func (s *badgerStore) Close() error {
	if !s.calls.drain() {
		return ErrClosed
	}
	return s.db.Close()
}
