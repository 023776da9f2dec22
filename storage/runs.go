package storage

import (
	"cmp"
	"slices"

	"github.com/settdb/sett/storage/internal/changeset"
	"github.com/settdb/sett/storage/internal/conflict"
	"github.com/settdb/sett/storage/internal/extsort"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/packed"
)

// Sorter sorts any number of keys with their values, in bounded memory.
type Sorter = extsort.Sorter

// NewSorter returns an empty sorter, which spills into the data directory. Close it.
func (s *Store) NewSorter() *Sorter {
	const mostBytes = 32 << 20
	return extsort.New(min(s.sortMemory(), mostBytes), s.temporaryFile)
}

// Run is sorted entries that are to join a space all at once. They are written outside any transaction and its memory limit, and
// far faster than single keys. Unless a transaction or a loader adopts them, they are deleted, also after a crash. One
// goroutine uses a Run at a time, and after an error only closes it.
type Run struct {
	store  *Store
	stage  *stage
	writer *packed.Writer // nil once it is sealed
	change packed.Change
}

// BeginRun starts a run for a space from [Store.NewSpace]. It needs format 2. Close it.
func (s *Store) BeginRun(space SpaceID) (*Run, error) {
	if s.Format() == 1 || space < firstFreeSpace {
		return nil, misuse("a run needs format 2, and a space from NewSpace")
	}
	st, err := s.openStage()
	if err != nil {
		return nil, err
	}
	return &Run{store: s, stage: st, writer: packed.NewWriter(st), change: packed.Change{Space: space}}, nil
}

// Add takes a copy of an entry. Keys ascend.
func (r *Run) Add(key, val []byte) error {
	if r.writer == nil {
		return misuse("a run takes nothing once it is sealed")
	}
	if err := checkEntry(key, val); err != nil {
		return err
	}
	return r.writer.Add(key, val)
}

// Seal ends the adding of entries.
func (r *Run) Seal() (err error) {
	if r.writer != nil {
		r.change.Added, err = r.writer.Finish()
		r.writer = nil
	}
	return cmp.Or(err, r.stage.loader.Flush())
}

// Get returns the value that a sealed run has for a key, or nil.
func (r *Run) Get(key []byte) ([]byte, error) {
	tx, err := r.store.Begin(TxOptions{ReadOnly: true})
	if err != nil {
		return nil, err
	}
	defer tx.Rollback()
	return r.store.runsAt(tx.view.Disk()).Get(r.change.Added, key)
}

// Close ends the run. Call it once no transaction that has adopted it is open.
func (r *Run) Close() { r.stage.Close() }

// adoption seals the run, and returns the changes that make it part of its space.
func (r *Run) adoption() (*ChangeSet, error) {
	if err := r.Seal(); err != nil || len(r.change.Added) == 0 {
		return new(ChangeSet), err
	}
	keep, err := r.stage.Adoption()
	return &ChangeSet{Keys: []changeset.Key{keep}, Physical: changeset.Physical{Runs: []packed.Change{r.change}}}, err
}

// AdoptRun makes a run part of the transaction's commit. The transaction does not see it. The caller makes sure that the space
// will hold none of its keys. Every open writer that has read in the space then conflicts. After a conflict of its own, another
// transaction can adopt the same run.
func (tx *Tx) AdoptRun(r *Run) error {
	if err := tx.checkWritable(); err != nil {
		return err
	}
	changes, err := r.adoption()
	if err != nil {
		return err
	}
	tx.bulks = append(tx.bulks, adoptedBulk{changes, &conflict.Footprint{Filled: []SpaceID{r.change.Space}}})
	return nil
}

// AdoptRun commits a run into the loader's space, which holds none of its keys.
func (l *Loader) AdoptRun(r *Run) error {
	if r.change.Space != l.id {
		return misuse("a loader adopts only a run of its own space")
	}
	changes, err := r.adoption()
	if err != nil {
		return err
	}
	if err := l.Flush(); err != nil { // the space must be known as garbage before it has a run
		return err
	}
	return l.store.commitInternal(l.term, changes)
}

// WrittenSince visits the keys that commits have set or deleted in the space since the snapshot of an earlier transaction,
// which is still open. It visits none and reports false if they cannot be listed, as when a run has been added. It is not a read.
func (sp Space) WrittenSince(earlier *Tx, visit func(key []byte) error) (listed bool, err error) {
	store, since := sp.tx.store, earlier.Snapshot()
	if store.versions.of(sp.id) <= since {
		return true, nil
	}
	then, err := store.runsAt(earlier.view.Disk()).Runs(sp.id)
	if err != nil {
		return false, err
	}
	now, err := sp.runs()
	if err != nil || slices.ContainsFunc(now, func(r packed.Run) bool { return !packed.Lists(then, r.Space) }) {
		return false, err
	}
	prefix := keys.InSpace(sp.id, nil)
	return true, store.source.KV.WrittenBetween(prefix, since, sp.tx.Snapshot(), func(key []byte) error { return visit(key[len(prefix):]) })
}
