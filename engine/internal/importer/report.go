package importer

import (
	"slices"
	"sync"

	"github.com/settdb/sett/cypher/invariants"
)

// The names of the fields of these three types are part of the protocol between the nodes of a cluster, and their
// JSON is part of the stored format. The engine's types of the same shape document them.

// Update is some of: rows that were refused, a commit, and how far the writing has come.
type Update struct {
	BadRows   []BadRow
	Committed *Progress
	Written   int64
}

// BadRow is a row that the database refused.
type BadRow struct {
	Row     int64  `json:"row"`
	Message string `json:"message"`
	Start   bool   `json:"start,omitempty"`
	End     bool   `json:"end,omitempty"`
}

// Progress is what all the committed parts of an import hold.
type Progress struct {
	Rows          int64  `json:"rows"`
	Nodes         int64  `json:"nodes"`
	Relationships int64  `json:"relationships"`
	Checkpoint    []byte `json:"checkpoint"`
	Finished      bool   `json:"finished"`
	Acknowledged  bool   `json:"acknowledged"`
}

// reporter passes on the updates of an import, which come from the part in flight and from the next.
type reporter struct {
	mu     sync.Mutex // held during each call of report
	report func(Update) error
}

func (r *reporter) tell(update Update) error {
	if r.report == nil {
		return nil
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.report(update)
}

// committed tells of a commit, after its bad rows.
func (r *reporter) committed(progress Progress, bad []BadRow) error {
	for some := range slices.Chunk(bad, invariants.Size("importer.badRowsInUpdate", 1, 256)) {
		if err := r.tell(Update{BadRows: some}); err != nil {
			return err
		}
	}
	return r.tell(Update{Committed: &progress})
}
