package snapshot

import (
	"bytes"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/storage/internal/cache"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
	"github.com/settdb/sett/storage/internal/record"
)

// A scan, or the deletion of a hub, misses the cache for one id after another. A step of the store's
// iterator costs a small part of a look-up, so a view that sees such a streak fills the cache ahead of it.
// The window grows with the streak, so what is read in vain is bounded by what was needed.
const (
	maxStreakGap    = 4
	maxWindow       = 2048
	maxWindowBytes  = 1 << 20
	windowsPerCache = 16
)

func minStreak() uint64 { return uint64(invariants.Size("snapshot.minStreak", 1, 8)) }

// streak follows the misses of one table.
type streak struct {
	last   uint64 // the last id that was missed or read ahead
	length uint64
}

// miss notes a miss, and returns how many of the ids after it are to be read ahead.
func (s *streak) miss(id uint64) (window uint64) {
	switch {
	case id <= s.last && s.last-id < min(s.length, maxWindow):
		return 0 // within the last window: it is absent, or a commit or the clock hand has overtaken it
	case id < s.last || id-s.last > maxStreakGap:
		s.length = 0
	}
	s.length++
	if s.length >= minStreak() {
		window = min(2*s.length, maxWindow)
	}
	s.last = id + window
	s.length += window
	return window
}

// readAhead notes a miss, and may cache what follows id in the snapshot at. It reports no failure: the
// look-up of the id concerned will.
func (v *View) readAhead(table cache.TableID, id uint64, at hlc.Timestamp) {
	if table != cache.Nodes && table != cache.Relationships && table != cache.Adjacency {
		return
	}
	if v.streaks == nil {
		v.streaks = new([cache.Adjacency + 1]streak)
	}
	size := v.streaks[table].miss(id)
	if size == 0 {
		return
	}
	w := &window{view: v.asOf(at), table: table, first: id + 1, last: id + size, room: min(v.Cache.Budget()/windowsPerCache, maxWindowBytes)}
	if table != cache.Adjacency {
		w.readPages()
		w.readKeys(keys.RecordPrefix(entityOf(table)))
		return
	}
	if deferred, err := w.view.Backlog(); err == nil && len(deferred.Tranches) == 0 {
		w.readKeys(keys.AdjacencyPrefix)
	}
}

// window fills a table of the cache with the ids from first to last, until room is used up.
type window struct {
	view        *View
	table       cache.TableID
	first, last uint64
	room        int64
}

// keep caches what decode gives, unless the id is cached. It reports whether to go on.
func (w *window) keep(id uint64, decode func() (*cache.Entry, error)) bool {
	if w.view.Cache.Table(w.table).Get(id) != nil {
		return true
	}
	e, err := decode()
	if err != nil {
		return false
	}
	w.view.Cache.Install(w.table, id, e, w.view.At)
	w.room -= e.Size
	return w.room > 0
}

func (w *window) readKeys(prefix byte) {
	span := kv.Range{Lo: keys.Numbered(prefix, w.first), Hi: keys.Numbered(prefix, w.last+1)}
	versions := 4 * int(w.last-w.first+1)
	_ = w.view.source.KV.Skim(span, w.view.At, versions, func(p kv.Pair, version hlc.Timestamp) bool {
		numbers := keys.Numbers(p.Key)
		id := numbers.Ordered()
		if !numbers.Done() {
			return true // a key with a suffix
		}
		return w.keep(id, func() (*cache.Entry, error) { return w.view.decode(w.table, id, p.Value, version) })
	})
}

func (w *window) readPages() {
	e := entityOf(w.table)
	page := new(record.Page)
	span := kv.Range{Lo: keys.Page(e, w.first/record.PageIDs), Hi: keys.Page(e, w.last/record.PageIDs+1)}
	versions := int(w.last-w.first) + record.PageIDs
	_ = w.view.source.KV.Skim(span, w.view.At, versions, func(p kv.Pair, version hlc.Timestamp) bool {
		_, number := record.ParsePageKey(p.Key)
		if page.Decode(e, number, p.Value) != nil {
			return false
		}
		for i, data := range page {
			id := number*record.PageIDs + uint64(i)
			if data == nil || id < w.first || id > w.last {
				continue
			}
			more := w.keep(id, func() (*cache.Entry, error) {
				return entryOf(record.DecodeVersion(e, graph.ID(id), bytes.Clone(data), version, true))
			})
			if !more {
				return false
			}
		}
		return true
	})
}
