package storage

import (
	"context"
	"errors"
	"time"

	"github.com/settdb/sett/storage/internal/changeset"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
	"github.com/settdb/sett/storage/internal/packed"
)

func (s *Store) runMaintenance() {
	tick := time.NewTicker(min(max(s.opts.History/2, time.Second), 30*time.Second))
	defer tick.Stop()
	for {
		var err error
		select {
		case <-s.stopping.Done():
			return
		case <-tick.C:
			err = s.Reclaim(s.stopping)
			s.upgrade()
		case <-s.backlogIdle.C:
			err = s.foldBacklog()
		case <-s.sweepWanted:
			s.backlogIdle.Reset(s.opts.backlog.Idle) // a new leader may have inherited one
			s.reclaiming.Lock()
			err = errors.Join(s.sweep(s.stopping), s.mergeRunsUnasked(s.stopping))
			s.reclaiming.Unlock()
		}
		if err != nil && !s.closed.Load() {
			s.opts.Logger.Warn("reclaiming disk space failed; it will be tried again", "error", err)
		}
	}
}

// Reclaim does one round of the upkeep that also runs in the background: it deletes dropped spaces, merges runs,
// trims the change log, releases the versions that have left the history, and collects large values.
// Released versions leave the disk as later writes make Badger compact their tables.
func (s *Store) Reclaim(ctx context.Context) error {
	s.reclaiming.Lock()
	defer s.reclaiming.Unlock()
	s.writeLock.Lock()
	err := s.failure
	s.validator.Prune(s.source.OldestValidated())
	s.writeLock.Unlock()
	if err != nil {
		return err
	}
	return errors.Join(s.sweep(ctx), s.mergeRunsUnasked(ctx), s.log.Trim(ctx), s.advanceHorizon(), s.collectLargeValues(ctx))
}

func (s *Store) collectLargeValues(ctx context.Context) error {
	for ctx.Err() == nil {
		if free, err := s.FreeBytes(); err != nil || free < kv.CollectionBytes {
			return err
		}
		if collected, err := s.source.KV.CollectLargeValues(); !collected {
			return err
		}
	}
	return ctx.Err()
}

// foldBacklog folds the backlog of format 1 by an empty commit, if there is one and this store makes the commits.
func (s *Store) foldBacklog() error {
	if s.Format() > 1 {
		return nil
	}
	data, _, err := s.source.KV.Get(keys.Backlog, s.Newest())
	if err != nil || data == nil {
		return err
	}
	if term := s.Term(); s.mayWrite(term) == nil {
		return s.commitInternal(term, &ChangeSet{})
	}
	return nil
}

// runWarming warms the cache now, and again after each bulk load.
func (s *Store) runWarming() {
	for {
		s.source.Warm(s.stopping)
		select {
		case <-s.stopping.Done():
			return
		case <-s.warmWanted:
		}
	}
}

func (s *Store) wakeSweeper() { wake(s.sweepWanted) }

func wake(wanted chan<- struct{}) {
	select {
	case wanted <- struct{}{}:
	default:
	}
}

// leaderSnapshot begins a read-only transaction for upkeep that only the leader does. If it reports false, there is none to end.
func (s *Store) leaderSnapshot() (tx *Tx, leads bool, err error) {
	tx, err = s.Begin(TxOptions{ReadOnly: true})
	if err != nil {
		return nil, false, err
	}
	if leads = s.mayWrite(tx.term) == nil; !leads {
		tx.Rollback()
		return nil, false, nil
	}
	return tx, true, nil
}

// sweep deletes the keys of the spaces that were dropped or never adopted.
func (s *Store) sweep(ctx context.Context) error {
	tx, leads, err := s.leaderSnapshot()
	if !leads {
		return err
	}
	defer tx.Rollback()
	marks := tx.Space(garbageSpace).Range(nil, nil, false)
	for marks.Next() {
		d := codec.NewDecoder(marks.Key())
		id := SpaceID(d.Ordered())
		if _, busy := s.loading.Load(id); busy || d.Failed() {
			continue
		}
		if err := s.sweepSpace(ctx, id); err != nil {
			return err
		}
	}
	return marks.Err()
}

func (s *Store) sweepSpace(ctx context.Context, id SpaceID) error {
	// A loader is released after the commit that adopts it, so only a snapshot taken after the loader
	// was seen to be gone tells whether the space is garbage.
	tx, err := s.Begin(TxOptions{ReadOnly: true})
	if err != nil {
		return err
	}
	defer tx.Rollback()
	kind, marked, err := tx.Space(garbageSpace).Get(garbageMark(id))
	if err != nil || !marked {
		return err
	}
	if string(kind) == stageMark {
		if err := s.sweepLeftovers(tx, id); err != nil {
			return err
		}
	}
	if err := s.dropRuns(tx, id); err != nil {
		return err
	}
	var deletions []changeset.Key
	size := 0
	err = tx.view.Disk().Each(kv.PrefixRange(keys.InSpace(id, nil)), func(p kv.Pair) error {
		deletions = append(deletions, changeset.Key{Key: codec.AsString(p.Key)})
		size += len(p.Key) + kv.PairOverhead
		if size < loadBatchBytes() {
			return nil
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		full := &ChangeSet{Keys: deletions}
		deletions, size = nil, 0
		return s.commitInternal(tx.term, full)
	})
	if err != nil {
		return err
	}
	deletions = append(deletions, keyWrite(garbageSpace, garbageMark(id), nil))
	return s.commitInternal(tx.term, &ChangeSet{Keys: deletions})
}

// dropRuns gives up the runs of a space. Their own spaces are swept next.
func (s *Store) dropRuns(tx *Tx, id SpaceID) error {
	runs, err := tx.Space(id).runs()
	if err != nil || len(runs) == 0 {
		return err
	}
	return s.commitRuns(tx.term, new(ChangeSet), packed.Change{Space: id, Removed: runs})
}

// commitRuns commits cs with a change to a list of runs, and gives up the spaces of those that leave it.
func (s *Store) commitRuns(term uint64, cs *ChangeSet, change packed.Change) error {
	cs.Runs = []packed.Change{change}
	for _, r := range change.Removed {
		cs.Keys = append(cs.Keys, keyWrite(garbageSpace, garbageMark(r.Space), []byte{}))
	}
	return s.commitInternal(term, cs)
}
