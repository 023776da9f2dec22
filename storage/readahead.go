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
	ahead := &readingAhead{view: v.asOf(at), table: t, room: room}
	if t != adjacencyTable {
		ahead.pages(id+1, s.last)
	} else if b, err := ahead.storedBacklog(); err != nil || len(b.tranches) > 0 {
		return
	}
	ahead.keys(keyRange{lo: numberedKey(prefix, id+1), hi: numberedKey(prefix, s.last+1)}, int(window))
}

// readingAhead fills a table of the cache until room is used up.
type readingAhead struct {
	*view
	table tableID
	room  int64
}

// keep caches what decode gives, unless the id is cached. It reports whether to go on.
func (r *readingAhead) keep(id uint64, decode func() (*entry, error)) bool {
	if r.cache.tables[r.table].get(id) != nil {
		return true
	}
	e, err := decode()
	if err != nil {
		return false
	}
	r.cache.install(r.table, id, e, r.at)
	r.room -= e.size
	return r.room > 0
}

func (r *readingAhead) keys(span keyRange, window int) {
	_ = r.store.disk.eachVersioned(span, r.at, 4*window, func(key, data []byte, version Timestamp) bool {
		d := decoder{data: key[1:]}
		id := d.ordered()
		return d.failed || len(d.data) > 0 || r.keep(id, func() (*entry, error) { return r.decodeEntry(r.table, id, data, version) })
	})
}

func (r *readingAhead) pages(first, last uint64) {
	e, p := graph.Entity(r.table), new(recordPage)
	span := keyRange{lo: pageKey(e, first/pageIDs), hi: pageKey(e, last/pageIDs+1)}
	_ = r.store.disk.eachVersioned(span, r.at, int(last-first)+pageIDs, func(key, data []byte, version Timestamp) bool {
		d := decoder{data: key[1:]}
		_, number := d.ordered(), d.ordered()
		more := p.decode(e, number, data) == nil
		for i := 0; more && i < pageIDs; i++ {
			if id := number*pageIDs + uint64(i); p[i] != nil && first <= id && id <= last {
				more = r.keep(id, func() (*entry, error) { return recordEntry(e, graph.ID(id), bytes.Clone(p[i]), version, true) })
			}
		}
		return more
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
