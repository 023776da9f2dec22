package advisor

import (
	"cmp"
	"maps"
	"slices"
	"sync"
	"time"
)

// The bounds of a [Workload].
const (
	mostQueries = 1000
	// MaxRecordedText is the length of the longest statement that is worth recording.
	MaxRecordedText  = 16 << 10
	sessionsPerQuery = 8
)

// Workload keeps statistics for each fingerprint. When it is full, the one that has taken the least
// time makes room. It is safe for concurrent use, and its zero value is empty.
type Workload struct {
	mu      sync.Mutex
	queries map[string]*Recorder
	// indexes holds the ids of the indexes that a plan has used, whether or not its query is still here.
	indexes map[uint64]bool
}

// Recorder counts the runs of one fingerprint. A caller keeps it, so that recording looks nothing up.
type Recorder struct {
	mu       sync.Mutex
	stats    QueryStats
	sessions [sessionsPerQuery]sessionRuns
	dropped  bool
}

// QueryStats is what the runs of one fingerprint add up to.
type QueryStats struct {
	Query          string
	Calls, Errors  int64
	Rows           int64
	Total, Longest time.Duration
	// Texts counts the times that a text with this fingerprint had to be planned.
	Texts int64
	// Burst is the most runs that one session has sent in a row, each soon after the last had answered.
	Burst int64
}

// sessionRuns is the latest runs of a fingerprint in one session.
type sessionRuns struct {
	session string
	ended   time.Time
	inARow  int64
}

// Run is one run of a statement.
type Run struct {
	Session string
	Started time.Time
	Took    time.Duration
	Rows    int64
	Failed  bool
	// Triggered is set for the body of a trigger, which is no client's last query or loop.
	Triggered bool
}

// burstGap is the longest pause between two runs of a burst: a round trip and a little work.
const burstGap = 10 * time.Millisecond

// Recorder returns the recorder of a fingerprint, for a text that has just been planned.
func (w *Workload) Recorder(fingerprint string) *Recorder {
	w.mu.Lock()
	defer w.mu.Unlock()
	r := w.queries[fingerprint]
	if r == nil {
		if w.queries == nil {
			w.queries = map[string]*Recorder{}
		}
		if len(w.queries) == mostQueries {
			w.makeRoom()
		}
		r = &Recorder{stats: QueryStats{Query: fingerprint}}
		w.queries[fingerprint] = r
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.stats.Texts++
	return r
}

// makeRoom drops a twentieth at once, so that a stream of new fingerprints does not sort them all each time.
func (w *Workload) makeRoom() {
	all := w.snapshot()
	for _, stats := range all[len(all)-mostQueries/20:] {
		w.queries[stats.Query].drop()
		delete(w.queries, stats.Query)
	}
}

func (r *Recorder) drop() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.dropped = true
}

// Record adds a run. It reports false if the recorder has been dropped, and a new one is needed.
func (r *Recorder) Record(run Run) bool {
	r.mu.Lock()
	s, slot := &r.stats, &r.sessions[0]
	s.Calls = s.Calls + 1
	s.Rows = s.Rows + run.Rows
	s.Total = s.Total + run.Took
	s.Longest = max(s.Longest, run.Took)
	if run.Failed {
		s.Errors++
	}
	if run.Triggered {
		defer r.mu.Unlock()
		return !r.dropped
	}
	for i := 1; slot.session != run.Session && i < len(r.sessions); i++ {
		if other := &r.sessions[i]; other.session == run.Session || other.ended.Before(slot.ended) {
			slot = other
		}
	}
	// Runs that overlap come from callers that share a connection, not from one loop.
	if gap := run.Started.Sub(slot.ended); slot.session != run.Session || gap < 0 || gap > burstGap {
		slot.session, slot.inARow = run.Session, 0
	}
	slot.ended, slot.inARow = run.Started.Add(run.Took), slot.inARow+1
	s.Burst = max(s.Burst, slot.inARow)
	kept := !r.dropped
	r.mu.Unlock()
	return kept
}

// UsesIndex notes that a plan which is about to run reads an index.
func (w *Workload) UsesIndex(id uint64) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.indexes == nil {
		w.indexes = map[uint64]bool{}
	}
	w.indexes[id] = true
}

func (w *Workload) usedIndexes() map[uint64]bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	return maps.Clone(w.indexes)
}

// Stats returns the statistics of each fingerprint, the one that has taken most time first.
func (w *Workload) Stats() []QueryStats {
	w.mu.Lock()
	defer w.mu.Unlock()
	return slices.DeleteFunc(w.snapshot(), func(s QueryStats) bool { return s.Calls == 0 })
}

func (w *Workload) snapshot() (all []QueryStats) {
	for _, r := range w.queries {
		r.mu.Lock()
		all = append(all, r.stats)
		r.mu.Unlock()
	}
	slices.SortFunc(all, func(a, b QueryStats) int { return cmp.Or(cmp.Compare(b.Total, a.Total), cmp.Compare(a.Query, b.Query)) })
	return all
}

// Last returns the fingerprint that a session ran last. For a session that has run none, such as a
// connection that was opened only to ask, it returns the last of any session.
func (w *Workload) Last(session string) (fingerprint string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	var latest sessionRuns
	for _, r := range w.queries {
		r.mu.Lock()
		for _, s := range r.sessions {
			own, hadOwn := s.session == session, latest.session == session && latest.inARow > 0
			if s.inARow > 0 && (own && !hadOwn || own == hadOwn && s.ended.After(latest.ended)) {
				latest, fingerprint = s, r.stats.Query
			}
		}
		r.mu.Unlock()
	}
	return fingerprint
}

// Reset forgets everything.
func (w *Workload) Reset() {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, r := range w.queries {
		r.drop()
	}
	w.queries, w.indexes = nil, nil
}
