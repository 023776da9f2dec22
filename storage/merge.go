package storage

import (
	"context"
	"errors"

	"github.com/settdb/sett/storage/internal/bulk"
	"github.com/settdb/sett/storage/internal/changeset"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
	"github.com/settdb/sett/storage/internal/merge"
	"github.com/settdb/sett/storage/internal/packed"
)

// mergeTarget is the store as its merger sees it.
type mergeTarget struct{ store *Store }

func (t mergeTarget) Now() Timestamp { return t.store.Now() }

func (t mergeTarget) Leading() (uint64, bool) {
	term := t.store.Term()
	return term, t.store.mayWrite(term) == nil
}

func (t mergeTarget) Commit(term uint64, cs *ChangeSet) error {
	return t.store.commitInternal(term, cs)
}

func (t mergeTarget) OpenStage() (merge.Stage, error) {
	st, err := t.store.openStage()
	if err != nil {
		return nil, err
	}
	return st, nil
}

// Merge finishes a migration, and merges every segment that is known to have deltas, and the runs that are due. The background does that by itself, but
// only when that is worth its cost.
func (s *Store) Merge(ctx context.Context) error {
	if err := s.merger.Migrate(ctx); err != nil {
		return err
	}
	if err := s.merger.MergeAll(ctx); err != nil {
		return err
	}
	s.reclaiming.Lock()
	defer s.reclaiming.Unlock()
	return s.mergeRuns(ctx)
}

func (s *Store) mergeRunsUnasked(ctx context.Context) error {
	if s.opts.handMerge {
		return nil
	}
	return s.mergeRuns(ctx)
}

// mergeRuns merges the runs that are due. The caller holds the lock of reclaiming, so nothing else removes a run.
func (s *Store) mergeRuns(ctx context.Context) error {
	tx, leads, err := s.leaderSnapshot()
	if !leads {
		return err
	}
	defer tx.Rollback()
	var failures error // one space must not keep the others from their merges
	err = s.runsAt(tx.view.Disk()).EachList(func(id SpaceID, runs []packed.Run) error {
		_, loading := s.loading.Load(id) // a loader's deletions do not wait for an exclusive transaction
		if due := packed.Due(runs); due != nil && !loading {
			failures = errors.Join(failures, s.mergeRunsOf(ctx, tx, id, due))
		}
		return ctx.Err()
	})
	return errors.Join(failures, err)
}

// mergeRunsOf writes some runs of a snapshot as one. Writers wait only while that takes in their latest deletions and commits.
func (s *Store) mergeRunsOf(ctx context.Context, snapshot *Tx, id SpaceID, runs []packed.Run) error {
	st, err := s.openStage()
	if err != nil {
		return err
	}
	defer st.Close()
	merged, err := s.runsAt(snapshot.view.Disk()).Merge(ctx, id, runs, st)
	if err != nil {
		return err
	}
	keep, err := st.Adoption()
	if err != nil {
		return err
	}
	alone, err := s.BeginContext(ctx, TxOptions{Exclusive: true})
	if err != nil {
		return err
	}
	defer alone.Rollback()
	cs := new(ChangeSet)
	change, err := merged.CarryOver(&cs.Physical, s.runsAt(alone.view.Disk()))
	if err != nil {
		return err
	}
	cs.Keys = []changeset.Key{keep}
	return s.commitRuns(snapshot.term, cs, change)
}

// stageMark is the value of the garbage mark of a stage's space. Those of other spaces are empty.
const stageMark = "stage"

// stage is a Loader of the parts of segments. It implements merge.Stage.
type stage struct{ loader *Loader }

func (s *Store) openStage() (*stage, error) {
	id, err := s.NewSpace()
	if err != nil {
		return nil, err
	}
	l, err := s.Load(id)
	if err != nil {
		return nil, err
	}
	l.buffer = append(l.buffer, keyWrite(garbageSpace, garbageMark(id), []byte(stageMark)))
	return &stage{l}, nil
}

func (st *stage) Space() SpaceID { return st.loader.id }

func (st *stage) Put(key, value []byte) error {
	if st.loader.closed {
		return errEnded
	}
	st.loader.raw = append(st.loader.raw, changeset.Key{Key: codec.AsString(key), Value: value})
	return st.loader.grow(len(key) + len(value))
}

func (st *stage) Adoption() (changeset.Key, error) {
	return keyWrite(garbageSpace, garbageMark(st.Space()), nil), st.loader.Flush()
}

func (st *stage) Close() { st.loader.release() }

// sweepLeftovers deletes what a stage that was given up has written outside its space.
func (s *Store) sweepLeftovers(tx *Tx, id SpaceID) error {
	disk := tx.view.Disk()
	return disk.Each(kv.PrefixRange(keys.InSpace(id, []byte{bulk.NotePrefix})), func(note kv.Pair) error {
		var deletions changeset.Physical
		err := disk.Each(bulk.Leftovers(keys.WithinSpace(id, codec.AsString(note.Key))), func(p kv.Pair) error {
			deletions.Raw = append(deletions.Raw, changeset.Key{Key: codec.AsString(p.Key)})
			return nil
		})
		if err != nil || len(deletions.Raw) == 0 {
			return err
		}
		return s.commitInternal(tx.term, &ChangeSet{Physical: deletions})
	})
}
