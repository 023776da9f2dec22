package storage

import (
	"context"
	"errors"
	"time"

	"github.com/dgraph-io/badger/v4"

	"github.com/settdb/sett/cypher/status"
)

// settle makes sure that no commit at or before ts is still to come, so that reading at ts gives the
// same for ever. It reports false if ts is in the future.
func (s *Store) settle(ctx context.Context, ts Timestamp) (bool, error) {
	if s.opts.Replica != nil {
		return s.opts.Replica.Settle(ctx, ts)
	}
	for {
		next := s.published.wait()
		if ok, pending := s.clock.fence(ts); !pending {
			return ok, nil
		}
		select {
		case <-next:
		case <-ctx.Done():
			return false, status.Of(ctx.Err())
		}
	}
}

func (s *Store) historyStart() Timestamp { return TimestampOf(s.opts.Clock().Add(-s.opts.History)) }

func (s *Store) tooOld(at Timestamp) error {
	return status.Errorf(status.TimestampOutOfRange,
		"%s is before the history that is kept, which starts at %s. Ask for a later time; --history, now %s, sets how much is kept",
		at, max(s.historyStart(), Timestamp(s.horizon.Load()), Timestamp(s.installed.Load())), s.opts.History)
}

// pinPast pins the snapshot AS OF at.
func (s *Store) pinPast(ctx context.Context, p *pin, at Timestamp) error {
	if at < s.historyStart() {
		return s.tooOld(at)
	}
	if at > s.Newest() {
		if ok, err := s.settle(ctx, at); err != nil {
			return err
		} else if !ok {
			return status.Errorf(status.TimestampOutOfRange, "%s is in the future: it is %s now. Ask for an earlier time", at, TimestampOf(s.opts.Clock()))
		}
	}
	snapshot := min(at, s.Newest())
	if _, parts, err := s.disk.get(intentKey, snapshot); err != nil {
		return err
	} else if parts != 0 {
		snapshot = parts - 1
	}
	s.pinningPast.Lock()
	defer s.pinningPast.Unlock()
	if uint64(snapshot) < max(s.horizon.Load(), s.installed.Load()) {
		return s.tooOld(at)
	}
	s.pinAt(p, snapshot)
	return nil
}

func (s *Store) loadHorizon() error {
	data, version, err := s.disk.get(horizonKey, latest)
	if err != nil || version == 0 {
		return err
	}
	d := decoder{data: data}
	s.horizon.Store(d.uvarint())
	s.disk.db.SetDiscardTs(s.horizon.Load())
	return d.finish("the start of the history")
}

// advanceHorizon lets Badger drop the versions that neither the history nor an open transaction needs.
// The horizon is durable first, so that a restart with a longer history does not promise what is gone.
func (s *Store) advanceHorizon() error {
	s.pinningPast.Lock()
	horizon := uint64(min(s.historyStart(), s.oldestPin(false)))
	moved := horizon > s.horizon.Load()
	if moved {
		s.horizon.Store(horizon)
	}
	s.pinningPast.Unlock()
	if !moved {
		return nil
	}
	if err := s.disk.putLocal(pair{horizonKey, appendUint(nil, horizon)}); err != nil {
		return err
	}
	s.disk.db.SetDiscardTs(horizon)
	return nil
}

// Reclaim does one round of the upkeep that also runs in the background: it deletes dropped spaces,
// trims the change log, releases the versions that have left the history, and collects the value log.
// Released versions leave the disk as later writes make Badger compact their tables.
func (s *Store) Reclaim(ctx context.Context) error {
	s.reclaiming.Lock()
	defer s.reclaiming.Unlock()
	s.applying.Lock()
	err := s.failure
	s.recent.prune(s.oldestPin(true))
	s.applying.Unlock()
	if err != nil {
		return err
	}
	return errors.Join(s.sweep(ctx), s.trimLog(ctx), s.advanceHorizon(), s.collectValueLog(ctx))
}

func (s *Store) collectValueLog(ctx context.Context) error {
	const garbageShare = 0.5
	for ctx.Err() == nil {
		// Collecting a file copies up to half of it before it frees any.
		if free, err := freeBytes(s.dir); err != nil || free < 2*maxMemtableBytes {
			return err
		}
		switch err := s.disk.use(func() error { return s.disk.db.RunValueLogGC(garbageShare) }); {
		case errors.Is(err, badger.ErrNoRewrite):
			return nil
		case err != nil:
			return err
		}
	}
	return ctx.Err()
}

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
		case <-s.backlogIdle.C:
			err = s.foldIdle()
		case <-s.sweepWanted:
			s.backlogIdle.Reset(s.opts.backlog.idle) // a new leader may have inherited one
			s.reclaiming.Lock()
			err = s.sweep(s.stopping)
			s.reclaiming.Unlock()
		}
		if err != nil && !s.closed.Load() {
			s.opts.Logger.Warn("reclaiming disk space failed; it will be tried again", "error", err)
		}
	}
}
