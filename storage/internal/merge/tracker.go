package merge

import (
	"slices"
	"sync"
	"time"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/storage/internal/bitpack"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/segment"
)

// The old version of a part stays on disk for as long as the history, so a segment is merged only when the deltas are a fair
// share of it. The more they are, the sooner that is.
const (
	// leastShare is the least share of the base's entries, as a divisor, that is ever worth a merge.
	leastShare = 64
	// fewestChanges keeps a small segment from being merged for every few writes.
	fewestChanges = 32
	// heavyBytes of deltas are merged although they are few.
	heavyBytes = 4 << 20
	// keyCost is how many changes take as long to read in as the key of a delta does.
	keyCost = 8
	// mergeCost is how many changes take as long to read in as the merge of one entry does.
	mergeCost = 4
	// quietTime is how long a segment must be left alone before deltas that equal its base are merged. Half as many wait twice as long.
	quietTime = time.Second
	// retryTime is the pause after a merge has failed.
	retryTime = time.Minute
)

// mostKeys bounds the deltas that a segment's first reader has to step through.
func mostKeys() int { return invariants.Size("merge.mostKeys", 1, 1024) }

// Tracker knows which segments have deltas. What it knows is a hint: it starts empty, and learns of older deltas when their
// segment is read. It is safe for concurrent use.
type Tracker struct {
	mu       sync.Mutex
	segments map[segment.ID]*tracked
	wake     chan struct{} // holds a token if there may be work
}

type tracked struct {
	segment.Weight
	// entries and bytes are of the base. They are zero until the merger has looked, which makes the segment seem more due than it is.
	entries, bytes int
	// spent is what readers have paid, in changes, to read the deltas into the cache. It grows when that cannot keep them.
	spent     int
	last      hlc.Timestamp // of the latest delta; zero if that is unknown
	notBefore hlc.Timestamp
}

// isDue reports whether a segment is worth a merge at some time.
func (t *tracked) isDue(now hlc.Timestamp) bool {
	switch {
	case now < t.notBefore:
		return false
	case t.Changes >= max(bitpack.MaxSlots, t.entries/2), t.Bytes >= max(heavyBytes, t.bytes/2):
		return true
	case t.Changes < t.entries/leastShare:
		return false
	case t.Keys >= mostKeys(), t.Changes >= fewestChanges && t.spent > mergeCost*t.entries:
		return true
	default:
		return t.Changes >= fewestChanges && now.Time().Sub(t.last.Time()) >= quietTime*time.Duration(max(t.entries/t.Changes, 1))
	}
}

// NewTracker returns a tracker that knows of no deltas.
func NewTracker() *Tracker {
	return &Tracker{segments: map[segment.ID]*tracked{}, wake: make(chan struct{}, 1)}
}

// Wake has the merger look for work.
func (t *Tracker) Wake() {
	select {
	case t.wake <- struct{}{}:
	default:
	}
}

func (t *Tracker) of(id segment.ID) *tracked {
	s := t.segments[id]
	if s == nil {
		s = new(tracked)
		t.segments[id] = s
	}
	return s
}

// Added notes deltas of the commit at.
func (t *Tracker) Added(id segment.ID, w segment.Weight, at hlc.Timestamp) {
	t.mu.Lock()
	defer t.mu.Unlock()
	s := t.of(id)
	s.last = at
	wasDue := s.isDue(at)
	s.Weight = s.Plus(w)
	if !wasDue && s.isDue(at) {
		t.Wake()
	}
}

// Seen notes that a reader has read so many deltas of a segment from the disk.
func (t *Tracker) Seen(id segment.ID, w segment.Weight) {
	t.mu.Lock()
	defer t.mu.Unlock()
	s := t.of(id)
	if w.Changes > s.Changes {
		s.Weight = w
	}
	wasDue := s.isDue(s.last)
	s.spent += w.Changes + keyCost*w.Keys
	if !wasDue && s.isDue(s.last) {
		t.Wake()
	}
}

// Rebased notes that a segment has a new base, which holds deltas of some weight.
func (t *Tracker) Rebased(id segment.ID, merged segment.Weight) {
	t.mu.Lock()
	defer t.mu.Unlock()
	s := t.of(id)
	*s = tracked{Weight: s.Minus(merged), last: s.last}
	if s.Keys == 0 {
		delete(t.segments, id)
	}
}

// Changes returns how many changes are known to wait for a merge.
func (t *Tracker) Changes() (n int64) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, s := range t.segments {
		n += int64(s.Changes)
	}
	return n
}

// list returns the segments that pass a test, in order.
func (t *Tracker) list(passes func(*tracked) bool) (ids []segment.ID) {
	t.mu.Lock()
	for id, s := range t.segments {
		if passes(s) {
			ids = append(ids, id)
		}
	}
	t.mu.Unlock()
	slices.SortFunc(ids, segment.ID.Compare)
	return ids
}

// isDueWith notes the size of a segment's base, and reports whether the segment is due for all that.
func (t *Tracker) isDueWith(id segment.ID, base *segment.Header, now hlc.Timestamp) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	s := t.segments[id]
	if s == nil {
		return false
	}
	s.entries, s.bytes = base.Entries(), base.StoredBytes()
	return s.isDue(now)
}

// postpone keeps a segment from being due for a while.
func (t *Tracker) postpone(id segment.ID, now hlc.Timestamp) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.of(id).notBefore = hlc.FromTime(now.Time().Add(retryTime))
}

// forget notes that a segment had no deltas in the snapshot at.
func (t *Tracker) forget(id segment.ID, at hlc.Timestamp) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if s := t.segments[id]; s != nil && s.last <= at {
		delete(t.segments, id)
	}
}
