package host

import (
	"time"

	"github.com/settdb/sett/storage"
)

// Metrics is how the derived indexes and the cache of seeks stand.
type Metrics struct {
	Online, Populating, Failed int
	// Lag is the time from the oldest commit that an online index has yet to take in to the store's present.
	Lag        time.Duration
	CacheBytes int64
}

// Metrics waits for no build.
func (h *Host) Metrics() (m Metrics) {
	reached := h.store.Newest()
	for _, f := range h.allFollowers() {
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
	m.Lag = h.ageOfCommitAfter(reached)
	for i := range h.seeks.shards {
		s := &h.seeks.shards[i]
		s.mu.RLock()
		m.CacheBytes += s.bytes()
		s.mu.RUnlock()
	}
	return m
}

// ageOfCommitAfter asks the change log, since the age of reached itself grows while nothing is written.
func (h *Host) ageOfCommitAfter(reached storage.Timestamp) time.Duration {
	for entry, err := range h.store.Log(reached, h.store.Newest()) {
		if err == nil {
			return h.store.Now().Time().Sub(entry.Timestamp.Time())
		}
	}
	return 0
}
