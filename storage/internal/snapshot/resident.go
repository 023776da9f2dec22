package snapshot

import (
	"sync"

	"github.com/settdb/sett/storage/internal/cache"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/packed"
	"github.com/settdb/sett/storage/internal/segment"
)

// Resident is the part of a store that is in memory, from one Source.Reset to the next.
//
// Invariants:
//
//  1. A segment in live holds every delta up to published.
//  2. While a segment is being read in, commits queue their deltas for it in loading. So reading it in never has to start again.
type Resident struct {
	live   [segment.Kinds]cache.Slots
	layout segment.Layout // of which only the format and the size of segments are sure to be current
	source *Source
	cache  *cache.Cache
	// private is set if it belongs to one view, and hears of no commit.
	private bool

	// Sets, Counts and Large hold *idset.Set, *counts.Label and *largeValue.
	Sets, Counts *cache.Table
	Large        *cache.Map[LargeKey]
	past         *cache.Map[pastKey]
	Runs         *packed.Cache

	mu        sync.Mutex // guards the rest, and is held to change a live segment
	published hlc.Timestamp
	loading   map[segment.ID]*load
	retired   bool
}

// pastKey names a segment as it is in one snapshot.
type pastKey struct {
	id segment.ID
	at hlc.Timestamp
}

// load is a segment that is being read in. Its result is set when done is closed.
type load struct {
	queued   []segment.Delta
	replaced bool // a commit has given the segment another base meanwhile

	done    chan struct{}
	segment *base
	err     error
}

func newResident(source *Source, c *cache.Cache, at hlc.Timestamp) *Resident {
	return &Resident{
		layout: source.Layout(), source: source, cache: c,
		Sets: c.NewTable(at), Counts: c.NewTable(at), Large: cache.NewMap[LargeKey](c, at), past: cache.NewMap[pastKey](c, 0),
		Runs: packed.NewCache(c, at), published: at, loading: map[segment.ID]*load{},
	}
}

func (r *Resident) view(at hlc.Timestamp) View {
	return View{resident: r, At: at, bits: r.layout.Bits, slotMask: 1<<r.layout.Bits - 1}
}

func (r *Resident) retire() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.retired = true
}

// Change is a delta that a commit adds to a segment.
type Change struct {
	ID    segment.ID
	Delta segment.Delta
	Count int // of its changes
}

// Publish takes the commit at, which adds deltas to some segments, and has changed others in any other way.
func (r *Resident) Publish(at hlc.Timestamp, changes []Change, replaced []segment.ID) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, id := range replaced {
		r.forget(id)
	}
	for _, c := range changes {
		if l := r.loading[c.ID]; l != nil {
			l.queued = append(l.queued, c.Delta)
		}
		s := cache.As[base](r.live[c.ID.Kind].Get(c.ID.Number))
		if s == nil {
			continue
		}
		size, err := s.append(c.Delta)
		// A reader will report damage. In format 1 nothing is merged, but the keys give a new base.
		if err != nil || r.layout.Format == 1 && s.changes > s.header.Entries()+1<<r.layout.Bits {
			r.forget(c.ID)
		}
		r.cache.Grow(&s.Entry, size)
	}
	r.published = at
}

func (r *Resident) forget(id segment.ID) {
	if l := r.loading[id]; l != nil {
		l.replaced = true
		delete(r.loading, id)
	}
	if r.live[id.Kind].Get(id.Number) != nil {
		r.cache.Remove(r.live[id.Kind].Slot(id.Number))
	}
}

// newest returns a segment that has every commit which was visible when the call began. Its base may be later than the
// caller's snapshot. Once the data has been reset, it returns nil.
func (r *Resident) newest(id segment.ID) (*base, error) {
	r.mu.Lock()
	if s := r.live[id.Kind].Get(id.Number); s != nil || r.retired {
		r.mu.Unlock()
		return cache.As[base](s), nil
	}
	l := r.loading[id]
	if l != nil {
		r.mu.Unlock()
		<-l.done
		return l.segment, l.err
	}
	l = &load{done: make(chan struct{}), err: id.Damaged("the header", "could not be read")}
	r.loading[id] = l
	at := r.published
	r.mu.Unlock()

	r.readIn(id, at, l)
	return l.segment, l.err
}

func (r *Resident) readIn(id segment.ID, at hlc.Timestamp, l *load) {
	defer r.endLoad(id, l)
	l.segment, l.err = r.read(id, at, !r.private)
}

// endLoad brings what was read up to date, and caches it.
func (r *Resident) endLoad(id segment.ID, l *load) {
	defer close(l.done)
	r.mu.Lock()
	defer r.mu.Unlock()
	if !l.replaced {
		delete(r.loading, id)
	}
	for i := 0; i < len(l.queued) && l.err == nil; i++ {
		var size int64
		size, l.err = l.segment.append(l.queued[i])
		l.segment.Size += size
	}
	if l.err == nil && !l.replaced && !r.retired {
		r.cache.PutMain(r.live[id.Kind].Slot(id.Number), &l.segment.Entry)
	}
}

// asOf returns a segment as it is in one snapshot.
func (r *Resident) asOf(id segment.ID, at hlc.Timestamp) (*base, error) {
	key := pastKey{id, at}
	if e := r.past.Get(key); e != nil {
		e.Touch()
		return cache.As[base](e), nil
	}
	s, err := r.read(id, at, false)
	if err != nil {
		return nil, err
	}
	r.past.Install(key, &s.Entry, at)
	return s, nil
}

// read reads a segment from the disk. With report, it tells the source what its deltas weigh.
func (r *Resident) read(id segment.ID, at hlc.Timestamp, report bool) (*base, error) {
	r.cache.CountMiss()
	stored, err := r.source.ReadSegment(at, r.layout, id)
	if err != nil {
		return nil, err
	}
	s, err := newSegment(stored, at)
	if err != nil {
		return nil, err
	}
	if report && r.source.Loaded != nil && s.changes > 0 {
		r.source.Loaded(id, stored.Weight(s.changes))
	}
	return s, nil
}
