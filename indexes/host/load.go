package host

import (
	"context"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/indexes/host/internal/binding"
	"github.com/settdb/sett/indexes/host/internal/derived"
	"github.com/settdb/sett/indexes/host/internal/tree"
	"github.com/settdb/sett/storage"
)

// ErrOutdated says that a load cannot commit, because of what others have committed since it began.
var ErrOutdated = binding.ErrOutdated

// Duplicates is the rows of a load that share a unique key with another. A second load of the same rows refuses the right ones.
type Duplicates = tree.Duplicates

// Load is the indexes' part of a bulk load: it checks each entity, and sorts the entries of the B-trees in bounded memory.
// One goroutine uses it at a time.
type Load struct {
	trees   *tree.Load
	derived *derived.Load
}

// BeginLoad starts a load into the indexes of s, which is the schema of a snapshot that stays open. known may be nil. Close it.
func (h *Host) BeginLoad(snapshot *storage.Tx, s *schema.Schema, known *Duplicates) (l *Load, err error) {
	bound := h.bind(s)
	var others []*derived.Index
	for _, b := range bound.indexes {
		if b.derived != nil {
			others = append(others, b.derived)
		}
	}
	l = new(Load)
	if l.derived, err = derived.BeginLoad(snapshot, others); err != nil {
		return nil, err
	}
	if l.trees, err = tree.BeginLoad(h.store, bound.trees, known); err != nil {
		return nil, err
	}
	return l, nil
}

// Admit checks the entity of a row against the indexes, and adds nothing.
func (l *Load) Admit(row int64, e graph.Entity, id graph.ID, s storage.State) error {
	if err := l.trees.Admit(row, e, id, s); err != nil {
		return err
	}
	return l.derived.Admit(e, id, s)
}

// Add adds the entity that was admitted last.
func (l *Load) Add(row int64, id graph.ID) error {
	l.derived.Add()
	return l.trees.Add(row, id)
}

// FindDuplicates returns nil if no two rows share a unique key. With firstOnly, it looks only for the earliest row that repeats one.
func (l *Load) FindDuplicates(ctx context.Context, firstOnly bool) (*Duplicates, error) {
	return l.trees.FindDuplicates(ctx, firstOnly)
}

// Seal writes the entries of a load that has no duplicates.
func (l *Load) Seal(ctx context.Context) error { return l.trees.Seal(ctx) }

// HandOver makes a sealed load part of what tx commits, or fails with [ErrOutdated].
func (l *Load) HandOver(ctx context.Context, tx *storage.Tx) error {
	if err := l.derived.HandOver(tx); err != nil {
		return err
	}
	return l.trees.HandOver(ctx, tx)
}

// Close ends the load. Call it once no transaction that it was handed to is open.
func (l *Load) Close() { l.trees.Close() }
