package kv

import (
	"bytes"

	"github.com/dgraph-io/badger/v4"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/storage/internal/hlc"
)

// Badger's own iterator steps over every version of every key, and reads ahead past any number of
// deleted keys. So the methods here ask for all versions, and pick and skip among them themselves.

// maxScanBytes is the size from which Scan returns what it has.
const maxScanBytes = 1 << 20

// maxVersionSteps is how many versions of a key a scan steps over before it seeks instead.
func maxVersionSteps() int { return invariants.Size("kv.maxVersionSteps", 1, 8) }

func (s *badgerStore) Scan(buf []Pair, r Range, at hlc.Timestamp, reverse bool, limit int) ([]Pair, Range, error) {
	if err := s.calls.enter(); err != nil {
		return nil, Range{}, err
	}
	defer s.calls.leave()
	txn := s.db.NewTransactionAt(uint64(hlc.Latest), false)
	defer txn.Discard()
	it := txn.NewIterator(badger.IteratorOptions{AllVersions: true, Reverse: reverse, Prefix: r.prefix()})
	defer it.Close()

	scan := versionScan{store: s, it: it, at: at, reverse: reverse}
	scan.seekStart(r)
	var key []byte
	for keys, size := 0, 0; keys < limit && size < maxScanBytes; keys++ {
		if !it.Valid() || !r.Contains(it.Item().Key()) {
			return buf, Range{}, nil
		}
		key = it.Item().KeyCopy(nil)
		value, err := scan.pickVersion(key)
		if err != nil {
			return nil, Range{}, err
		}
		if value != nil {
			buf = append(buf, Pair{key, value})
			size += len(key) + len(value)
		}
	}
	if reverse {
		return buf, Range{Lo: r.Lo, Hi: key}, nil
	}
	return buf, Range{Lo: Successor(key), Hi: r.Hi}, nil
}

// versionScan moves an iterator over all versions from key to key.
type versionScan struct {
	store   *badgerStore
	it      *badger.Iterator
	at      hlc.Timestamp
	reverse bool
}

func (s *versionScan) isAt(key []byte) bool {
	return s.it.Valid() && bytes.Equal(s.it.Item().Key(), key)
}

func (s *versionScan) seekStart(r Range) {
	if !s.reverse {
		s.it.Seek(r.Lo)
		return
	}
	s.it.Seek(r.Hi)
	if s.isAt(r.Hi) {
		s.seekPast(r.Hi)
	}
}

// pickVersion returns the snapshot's value of the key that the iterator is at, or nil, and moves the
// iterator to the next key. Versions come newest first, or oldest first in reverse.
func (s *versionScan) pickVersion(key []byte) (value []byte, err error) {
	var picked hlc.Timestamp
	for steps := 0; s.isAt(key); steps++ {
		if steps == maxVersionSteps() {
			if s.reverse || picked == 0 {
				value, _, err = s.store.get(key, s.at)
			}
			s.seekPast(key)
			return value, err
		}
		item := s.it.Item()
		if version := hlc.Timestamp(item.Version()); picked < version && version <= s.at {
			picked = version
			value = nil
			if !item.IsDeletedOrExpired() {
				if value, err = valueOf(item); err != nil {
					return nil, err
				}
			}
		}
		s.it.Next()
	}
	return value, nil
}

// highestSuffix sorts above the rest of any key.
var highestSuffix = bytes.Repeat([]byte{0xff}, MaxKeyBytes)

// seekPast moves to the first key beyond key, without stepping over its versions.
func (s *versionScan) seekPast(key []byte) {
	last := len(key) - 1
	switch {
	case !s.reverse:
		s.it.Seek(Successor(key))
	case key[last] == 0:
		s.it.Seek(key[:last])
	default:
		below := append(key[:last:last], key[last]-1)
		s.it.Seek(append(below, highestSuffix...))
	}
}

func (s *badgerStore) Skim(r Range, at hlc.Timestamp, versions int, visit func(Pair, hlc.Timestamp) bool) error {
	if err := s.calls.enter(); err != nil {
		return err
	}
	defer s.calls.leave()
	txn := s.db.NewTransactionAt(uint64(hlc.Latest), false)
	defer txn.Discard()
	it := txn.NewIterator(badger.IteratorOptions{AllVersions: true, Prefix: r.prefix()})
	defer it.Close()

	var settled []byte // the last key whose version in the snapshot has been seen
	for it.Seek(r.Lo); versions > 0 && it.Valid() && r.Contains(it.Item().Key()); it.Next() {
		versions--
		item := it.Item()
		version := hlc.Timestamp(item.Version())
		if version > at || bytes.Equal(item.Key(), settled) {
			continue
		}
		settled = append(settled[:0], item.Key()...)
		if item.IsDeletedOrExpired() {
			continue
		}
		value, err := valueOf(item)
		if err != nil || !visit(Pair{settled, value}, version) {
			return err
		}
	}
	return nil
}

// WrittenBetween skips the tables that are older than after.
func (s *badgerStore) WrittenBetween(prefix []byte, after, until hlc.Timestamp, visit func(key []byte) error) error {
	if err := s.calls.enter(); err != nil {
		return err
	}
	defer s.calls.leave()
	txn := s.db.NewTransactionAt(uint64(until), false)
	defer txn.Discard()
	it := txn.NewIterator(badger.IteratorOptions{Prefix: prefix, AllVersions: true, SinceTs: uint64(after)})
	defer it.Close()

	var last []byte
	for it.Rewind(); it.Valid(); it.Next() {
		key := it.Item().Key()
		if bytes.Equal(key, last) {
			continue
		}
		if err := visit(key); err != nil {
			return err
		}
		last = append(last[:0], key...)
	}
	return nil
}
