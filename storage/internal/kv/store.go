package kv

import (
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage/internal/hlc"
)

// ErrClosed is the error of every call on a store that has been closed.
var ErrClosed error = status.Errorf(status.DatabaseUnavailable, "the database is closed")

const (
	// MaxKeyBytes is the length of the longest key. The first byte of a key is an ASCII letter.
	MaxKeyBytes = 32_016

	// LargeValueBytes is the size from which a value is kept in a log of its own, where compactions do not
	// copy it. Collecting that log writes old versions back, which can outlive the deletions that hid them. So only
	// a value that is reached through another key may be this large: one that comes back is never read.
	LargeValueBytes = 1 << 20

	// PairOverhead is more than a store spends on a pair beyond its key and value, so that a bound on bytes is one
	// on the number of pairs too.
	PairOverhead = 128

	// WriteSlack is the room that a write has beyond [Store.WriteLimit] or its single pair, for the marks that end a commit.
	WriteSlack = 4 * PairOverhead
)

// Pair is a key with its value. A nil value stands for a deletion; an empty one does not.
type Pair struct{ Key, Value []byte }

// Size returns what the pair counts towards [Store.WriteLimit].
func (p Pair) Size() int { return PairOverhead + len(p.Key) + len(p.Value) }

// Store is a multi-version ordered map. It is safe for concurrent use, and a visit function may call it.
// The slices that it returns are the caller's, unless a method says otherwise.
type Store interface {
	// Get returns the value of a key in the snapshot at, and the timestamp that wrote it. For a key that is absent it
	// returns nil and zero. The value of a key that is present is never nil.
	Get(key []byte, at hlc.Timestamp) (value []byte, version hlc.Timestamp, err error)

	// Scan appends to buf the first pairs of a range in the snapshot at, or the last if reverse is set, and returns
	// the part of the range that is still to be read. It passes at most limit keys, deleted ones included, so it can return no
	// pair although the rest is not empty. Its cost does not grow with the number of versions of a key. See [Scanner].
	Scan(buf []Pair, r Range, at hlc.Timestamp, reverse bool, limit int) (pairs []Pair, rest Range, err error)

	// Skim visits the pairs of a range in the snapshot at, in order and with the timestamps that wrote them, as far as that
	// is cheap: it stops early once it has passed so many versions, or when visit returns false. It is for reading
	// ahead. The key is valid during the visit.
	Skim(r Range, at hlc.Timestamp, versions int, visit func(p Pair, version hlc.Timestamp) bool) error

	// WrittenBetween visits, once each and in order, the keys with a prefix that were set or deleted later than after, up
	// to and with until. The key is valid during the visit.
	WrittenBetween(prefix []byte, after, until hlc.Timestamp, visit func(key []byte) error) error

	// Write stores pairs at one timestamp, all or none, and returns when they are durable. After an error it is
	// unknown which of the two it was. The caller must not change the slices while it runs.
	Write(at hlc.Timestamp, pairs []Pair) error

	// WriteLimit returns the sum of [Pair.Size] that one Write can hold. A single pair of any size fits too.
	WriteLimit() int

	// WriteLocal durably stores a pair that belongs to no commit, above the key's earlier versions. Read it at hlc.Latest.
	WriteLocal(p Pair) error

	// MaxVersion returns the latest timestamp that anything is stored at, or zero if the store is new.
	MaxVersion() hlc.Timestamp

	// Release lets the store drop the versions that no snapshot from horizon on reads. The horizon never goes back.
	Release(horizon hlc.Timestamp)

	// Compact drops released versions now, instead of when later writes get to them.
	Compact() error

	// CollectLargeValues frees some of the disk space of large values that were dropped, and reports whether it found any.
	// It needs [CollectionBytes] free on the disk.
	CollectLargeValues() (collected bool, err error)

	// Verify reads all that is stored against its checksums.
	Verify() error

	// Close waits for the calls that are under way, and releases the files.
	Close() error
}

// Snapshot is a store as it was at one timestamp.
type Snapshot struct {
	Store Store
	At    hlc.Timestamp
}

// Get is [Store.Get] at the snapshot.
func (s Snapshot) Get(key []byte) (value []byte, version hlc.Timestamp, err error) {
	return s.Store.Get(key, s.At)
}

// Writer collects the writes of one commit. Its owner reports any failure when it commits them.
type Writer interface {
	// Put sets a key, or deletes it if value is nil. It keeps both slices.
	Put(key, value []byte)
}
