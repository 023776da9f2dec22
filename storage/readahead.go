package storage

import (
	"bytes"

	"github.com/dgraph-io/badger/v4"

	"github.com/settdb/sett/cypher/graph"
)

// A scan, or the deletion of a hub, misses the cache for one id after another. A step of Badger's
// iterator costs a small part of a look-up, so a view that sees such a streak fills the cache ahead of it.
// The window grows with the streak, so what is read in vain is bounded by what was needed.
const (
	minStreak       = 8
	maxStreakGap    = 4
	maxWindow       = 2048
	maxWindowBytes  = 1 << 20
	windowsPerCache = 16
)

// streak follows the misses of one table.
type streak struct {
	last   uint64 // the last id that was missed or read ahead
	length uint64
}

// readAhead notes a miss, and may cache what follows id in the snapshot at. It reports no failure: the
// look-up of the id concerned will.
func (v *view) readAhead(t tableID, id uint64, at Timestamp) {
	var prefix byte
	switch t {
	case adjacencyTable:
		prefix = prefixAdjacency
	case recordTable + tableID(graph.Node), recordTable + tableID(graph.Relationship):
		prefix = recordPrefix(graph.Entity(t - recordTable))
	default:
		return
	}
	if v.streaks == nil {
		v.streaks = new([adjacencyTable + 1]streak)
	}
	s := &v.streaks[t]
	switch {
	case id <= s.last && s.last-id < min(s.length, maxWindow):
		return // within the last window: it is absent, or a commit or the clock hand has overtaken it
	case id < s.last || id-s.last > maxStreakGap:
		s.length = 0
	}
	if s.last, s.length = id, s.length+1; s.length < minStreak {
		return
	}
	window, room := min(2*s.length, maxWindow), min(v.cache.budget/windowsPerCache, maxWindowBytes)
	s.last, s.length = id+window, s.length+window
	_ = v.store.disk.eachVersioned(keyRange{lo: numberedKey(prefix, id+1), hi: numberedKey(prefix, s.last+1)}, at, 4*int(window), func(key, data []byte, version Timestamp) bool {
		d := decoder{data: key[1:]}
		id := d.ordered()
		if d.failed || len(d.data) > 0 || v.cache.tables[t].get(id) != nil {
			return true
		}
		e, err := decodeEntry(t, id, data, version)
		if err != nil {
			return false
		}
		v.cache.install(t, id, e, at)
		room -= e.size
		return room > 0
	})
}

// eachVersioned visits the keys of a range that a snapshot has, until visit returns false or it has
// stepped over so many versions. The key is valid during the visit.
func (k *disk) eachVersioned(r keyRange, at Timestamp, steps int, visit func(key, val []byte, version Timestamp) bool) error {
	return k.use(func() error {
		txn := k.db.NewTransactionAt(uint64(latest), false)
		defer txn.Discard()
		it := txn.NewIterator(badger.IteratorOptions{AllVersions: true, Prefix: commonPrefix(r.lo, r.hi)})
		defer it.Close()
		var settled []byte
		for it.Seek(r.lo); steps > 0 && it.Valid() && r.contains(it.Item().Key()); it.Next() {
			item := it.Item()
			if steps--; Timestamp(item.Version()) > at || bytes.Equal(item.Key(), settled) {
				continue
			}
			if settled = append(settled[:0], item.Key()...); item.IsDeletedOrExpired() {
				continue
			}
			val, err := valueOf(item)
			if err != nil || !visit(settled, val, Timestamp(item.Version())) {
				return err
			}
		}
		return nil
	})
}
