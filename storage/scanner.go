package storage

import (
	"bytes"

	"github.com/dgraph-io/badger/v4"
)

const (
	// A scanner's batches start small, for the sake of point lookups, and grow.
	firstBatchKeys = 4
	maxBatchKeys   = 4096
	maxBatchBytes  = 1 << 20

	// maxVersionSteps is how many versions of a key a scanner steps over before it seeks instead.
	maxVersionSteps = 8
)

// scanner lists a range of keys in one snapshot. It reads a batch at a time and holds nothing of
// Badger's between batches.
//
// Badger's own iterator steps over every version of every key, and reads ahead past any number of
// deleted keys. So the scanner asks for all versions, and picks and skips among them itself.
type scanner struct {
	disk    *disk
	rest    keyRange // what has not been read yet; never closed
	at      Timestamp
	reverse bool

	batch     []pair
	batchKeys int
	done      bool
}

func (k *disk) scan(r keyRange, at Timestamp, reverse bool) scanner {
	return scanner{disk: k, rest: r, at: at, reverse: reverse, batchKeys: firstBatchKeys, done: bytes.Compare(r.lo, r.hi) >= 0}
}

// each visits the pairs of a range in ascending order.
func (k *disk) each(r keyRange, at Timestamp, visit func(pair) error) error {
	for s := k.scan(r, at, false); ; {
		p, err := s.next()
		if err != nil || p.key == nil {
			return err
		}
		if err := visit(p); err != nil {
			return err
		}
	}
}

// next returns the next pair, which has a nil key at the end.
func (s *scanner) next() (pair, error) {
	for len(s.batch) == 0 {
		if s.done {
			return pair{}, nil
		}
		if err := s.disk.use(s.fill); err != nil {
			return pair{}, err
		}
	}
	p := s.batch[0]
	s.batch = s.batch[1:]
	return p, nil
}

func (s *scanner) fill() error {
	txn := s.disk.db.NewTransactionAt(uint64(latest), false)
	defer txn.Discard()
	it := txn.NewIterator(badger.IteratorOptions{AllVersions: true, Reverse: s.reverse, Prefix: commonPrefix(s.rest.lo, s.rest.hi)})
	defer it.Close()
	if !s.reverse {
		it.Seek(s.rest.lo)
	} else if it.Seek(s.rest.hi); it.Valid() && bytes.Equal(it.Item().Key(), s.rest.hi) {
		s.seekPast(it, s.rest.hi)
	}
	var key []byte
	for keys, size := 0, 0; keys < s.batchKeys && size < maxBatchBytes; keys++ {
		if !it.Valid() || !s.rest.contains(it.Item().Key()) {
			s.done = true
			return nil
		}
		key = it.Item().KeyCopy(nil)
		val, err := s.pickVersion(it, key)
		if err != nil {
			return err
		}
		if val != nil {
			s.batch = append(s.batch, pair{key, val})
			size += len(key) + len(val)
		}
	}
	if s.reverse {
		s.rest.hi = key
	} else {
		s.rest.lo = append(key[:len(key):len(key)], 0)
	}
	s.batchKeys = min(4*s.batchKeys, maxBatchKeys)
	return nil
}

// pickVersion returns the snapshot's value of the key that the iterator is at, or nil, and moves the
// iterator to the next key. Versions come newest first, or oldest first in reverse.
func (s *scanner) pickVersion(it *badger.Iterator, key []byte) (val []byte, err error) {
	var picked Timestamp
	for steps := 0; it.Valid() && bytes.Equal(it.Item().Key(), key); steps++ {
		if steps == maxVersionSteps {
			if s.reverse || picked == 0 {
				val, _, err = s.disk.getInUse(key, s.at)
			}
			s.seekPast(it, key)
			return val, err
		}
		item := it.Item()
		if version := Timestamp(item.Version()); picked < version && version <= s.at {
			if picked, val = version, nil; !item.IsDeletedOrExpired() {
				if val, err = valueOf(item); err != nil {
					return nil, err
				}
			}
		}
		it.Next()
	}
	return val, nil
}

// highestSuffix sorts above the rest of any key.
var highestSuffix = bytes.Repeat([]byte{0xff}, MaxKeySize+16)

// seekPast moves to the first key beyond key, without stepping over its versions.
func (s *scanner) seekPast(it *badger.Iterator, key []byte) {
	last := len(key) - 1
	switch {
	case !s.reverse:
		it.Seek(append(key[:len(key):len(key)], 0))
	case key[last] == 0:
		it.Seek(key[:last])
	default:
		it.Seek(append(append(key[:last:last], key[last]-1), highestSuffix...))
	}
}

func commonPrefix(a, b []byte) []byte {
	n := 0
	for n < len(a) && n < len(b) && a[n] == b[n] {
		n++
	}
	return a[:n]
}
