package engine

import (
	"slices"
	"sync"
)

// reporter passes on the news of an import, which comes from the part in flight and from the next.
type reporter struct {
	mu     sync.Mutex
	report func(ImportNews) error
}

func (r *reporter) tell(news ImportNews) error {
	if r.report == nil {
		return nil
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.report(news)
}

// committed tells of a commit, after its bad rows.
func (r *reporter) committed(progress ImportProgress, bad []BadRow) error {
	const atOnce = 256
	for some := range slices.Chunk(bad, atOnce) {
		if err := r.tell(ImportNews{BadRows: some}); err != nil {
			return err
		}
	}
	return r.tell(ImportNews{Committed: &progress})
}
