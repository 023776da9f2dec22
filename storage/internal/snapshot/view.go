package snapshot

import (
	"unsafe"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/cache"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/kv"
	"github.com/settdb/sett/storage/internal/segment"
)

// View reads one snapshot.
type View struct {
	At       hlc.Timestamp
	resident *Resident
	bits     uint8
	slotMask graph.ID

	// memo keeps what the cache cannot: old versions, and entries too large for it.
	memo      map[memoKey]*cache.Entry
	memoBytes int64

	// room is what is left of the array that edges are unpacked into. Nothing that was handed out is written again.
	room      []graph.ID
	roomTaken int
	deltas    []adjacency.Delta // scratch

	// recentKeys holds, by graph.Entity, the last property keys whose columns were read, for PrefetchRecords.
	recentKeys [2][4]graph.Token
	fetched    uint64 // keeps the compiler from dropping the loads of prefetchColumn
}

// memoKey names an entry by its slot, or else by its table and its id there.
type memoKey struct {
	slot  *cache.Slot
	table *cache.Slots
	id    uint64
}

// Disk returns the view's snapshot without the cache.
func (v *View) Disk() kv.Snapshot { return v.resident.source.Disk(v.At) }

// Layout returns the format of the store, and the size of its segments.
func (v *View) Layout() segment.Layout { return v.resident.layout }

// Forget drops what the view alone keeps in memory.
func (v *View) Forget() {
	v.memo = nil
	v.room = nil
	v.deltas = nil
}

func (v *View) slot(id graph.ID) int { return int(id & v.slotMask) }

// warm returns the segment of an id if it is cached and needs no Touch, and otherwise nil. It must stay small enough to be inlined.
func (v *View) warm(kind segment.Kind, id graph.ID) *cache.Entry {
	if e := v.resident.live[kind].Get(uint64(id) >> (v.bits % 64)); e != nil && e.From <= v.At && e.Touched() {
		return e
	}
	return nil
}

// The segments of the ids that were never handed out. They stay out of the cache, which is dense.
var (
	noRecords = new(records)
	noEdges   = new(edges)
)

// fetch returns the segment of an id.
func (v *View) fetch(kind segment.Kind, entity graph.ID) (*cache.Entry, error) {
	r := v.resident
	id := segment.ID{Kind: kind, Number: r.layout.Number(entity)}
	if e := r.live[kind].Get(id.Number); e != nil && e.From <= v.At {
		e.Touch()
		return e, nil
	}
	key := memoKey{table: &r.live[kind], id: id.Number}
	if e := v.memo[key]; e != nil {
		return e, nil
	}
	if first, _ := r.layout.IDs(id.Number); !r.source.Issued(kind.Entity(), first) {
		if kind == segment.Edges {
			return &noEdges.Entry, nil
		}
		return &noRecords.Entry, nil
	}
	s, err := r.newest(id)
	if err == nil && (s == nil || s.From > v.At) {
		s, err = r.asOf(id, v.At)
	}
	if err != nil {
		return nil, err
	}
	if r.live[kind].Get(id.Number) != &s.Entry {
		v.remember(key, &s.Entry, s.memoBytes)
	}
	return &s.Entry, nil
}

// readPart decodes a part of a segment into an entry that begins with e, and caches it.
func (v *View) readPart(s *base, i int, e *cache.Entry, into decodedPart) error {
	r := v.resident
	r.cache.CountMiss()
	size, err := s.header.Parts[i].ReadInto(into, r.source.Disk(max(s.readAt, v.At)), s.id)
	if err != nil {
		return err
	}
	size += into.Bytes() + int64(unsafe.Sizeof(*e))
	e.Size = size
	e.Touch()
	if !r.cache.Put(&s.Children[i], e) {
		v.remember(memoKey{slot: &s.Children[i]}, e, size)
	}
	return nil
}

type decodedPart interface {
	segment.Decodable
	Bytes() int64
}

// remember bounds the memo by a small part of the cache's size. An entry counts as an eighth of that
// at most, so that a large one outlasts many small ones.
func (v *View) remember(key memoKey, e *cache.Entry, size int64) {
	const overhead = 64
	bound := max(v.resident.cache.Budget()/64, int64(invariants.Size("snapshot.leastMemoBytes", 1<<10, 1<<20)))
	size = min(size+overhead, bound/8)
	v.memoBytes += size
	if v.memo == nil || v.memoBytes > bound {
		v.memo = map[memoKey]*cache.Entry{}
		v.memoBytes = size
	}
	v.memo[key] = e
}
