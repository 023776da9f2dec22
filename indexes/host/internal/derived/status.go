package derived

import (
	"time"

	"github.com/settdb/sett/storage"
)

// Metrics is how the derived indexes stand.
type Metrics struct {
	Online, Populating, Failed int
	// Lag is the time from the oldest commit that an online index has yet to take in to the store's present.
	Lag time.Duration
	// Memory is the bytes held by the indexes that tell, those being built among them.
	Memory int64
}

// Metrics waits for no build.
func (s *Set) Metrics() (m Metrics) {
	reached := s.store.Newest()
	for _, f := range s.allFollowers() {
		f.mu.Lock()
		switch {
		case f.failure != nil:
			m.Failed++
		case f.open == nil || !f.published.Load():
			m.Populating++
		default:
			m.Online, reached = m.Online+1, min(reached, f.open.reachedAt())
		}
		f.mu.Unlock()
	}
	m.Lag = s.ageOfCommitAfter(reached)
	m.Memory = s.memory.Load()
	return m
}

// ageOfCommitAfter asks the change log, since the age of reached itself grows while nothing is written.
func (s *Set) ageOfCommitAfter(reached storage.Timestamp) time.Duration {
	for entry, err := range s.store.Log(reached, s.store.Newest()) {
		if err == nil {
			return s.store.Now().Time().Sub(entry.Timestamp.Time())
		}
	}
	return 0
}

// Status tells how a derived index is doing.
type Status struct {
	// Reached is the last commit that the index holds in full. It is 0 while the index is rebuilt.
	Reached storage.Timestamp
	// Failure is why the index has stopped following the graph, if it has. It keeps trying, and
	// searches scan meanwhile.
	Failure error
}

// Status returns the state of the index with an id, and false if it is not in the set.
func (s *Set) Status(id uint64) (Status, bool) {
	f := s.follower(id)
	if f == nil {
		return Status{}, false
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	state := Status{Failure: f.failure}
	if f.open != nil {
		state.Reached = f.open.reachedAt()
	}
	return state, true
}
