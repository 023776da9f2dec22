package storage

import (
	"context"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage/internal/batch"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
	"github.com/settdb/sett/storage/internal/snapshot"
)

// settle makes sure that no commit at or before ts is still to come, so that reading at ts gives the
// same for ever. It reports false if ts is in the future.
func (s *Store) settle(ctx context.Context, ts Timestamp) (bool, error) {
	if s.opts.Replica != nil {
		return s.opts.Replica.Settle(ctx, ts)
	}
	for {
		next := s.committer.Next()
		if ok, inFlight := s.clock.Fence(ts); !inFlight {
			return ok, nil
		}
		select {
		case <-next:
		case <-ctx.Done():
			return false, status.Of(ctx.Err())
		}
	}
}

// OldestSnapshot returns a timestamp that is no later than the snapshot of any transaction that is open, or that
// begins later to write.
func (s *Store) OldestSnapshot() Timestamp { return s.source.Oldest() }

func (s *Store) historyStart() Timestamp { return TimestampOf(s.opts.Clock().Add(-s.opts.History)) }

// oldestReadable returns the first snapshot of which the disk is sure to have all.
func (s *Store) oldestReadable() Timestamp { return max(s.horizon.Load(), s.source.Installed.Load()) }

func (s *Store) tooOld(at Timestamp) error {
	return status.Errorf(status.TimestampOutOfRange,
		"%s is before the history that is kept, which starts at %s. Ask for a later time; --history, now %s, sets how much is kept",
		at, max(s.historyStart(), s.oldestReadable()), s.opts.History)
}

// pinPast pins the snapshot AS OF at.
func (s *Store) pinPast(ctx context.Context, p *snapshot.Pin, at Timestamp) error {
	if at < s.historyStart() {
		return s.tooOld(at)
	}
	if at > s.Newest() {
		settled, err := s.settle(ctx, at)
		if err != nil {
			return err
		}
		if !settled {
			return status.Errorf(status.TimestampOutOfRange, "%s is in the future: it is %s now. Ask for an earlier time", at, TimestampOf(s.opts.Clock()))
		}
	}
	readAt := min(at, s.Newest())
	unfinished, err := batch.Unfinished(s.source.Disk(readAt))
	if err != nil {
		return err
	}
	if unfinished != 0 {
		readAt = unfinished - hlc.Gap // below its parts
	}
	s.pinningPast.Lock()
	defer s.pinningPast.Unlock()
	if readAt < s.oldestReadable() {
		return s.tooOld(at)
	}
	s.source.Pin(p, readAt)
	return nil
}

func (s *Store) loadHorizon() error {
	horizon, err := loadTimestamp(s.source.KV, keys.Horizon, "the start of the history")
	if err != nil || horizon == 0 {
		return err
	}
	s.horizon.Store(horizon)
	s.source.KV.Release(horizon)
	return nil
}

// advanceHorizon releases the versions that neither the history nor an open transaction needs.
// The horizon is durable first, so that a restart with a longer history does not promise what is gone.
func (s *Store) advanceHorizon() error {
	s.pinningPast.Lock()
	horizon := min(s.historyStart(), s.source.Oldest())
	moved := horizon > s.horizon.Load()
	if moved {
		s.horizon.Store(horizon)
	}
	s.pinningPast.Unlock()
	if !moved {
		return nil
	}
	if err := saveTimestamp(s.source.KV, keys.Horizon, horizon); err != nil {
		return err
	}
	s.source.KV.Release(horizon)
	return nil
}

// saveTimestamp stores a bound of the history under a local key.
func saveTimestamp(store kv.Store, key []byte, ts Timestamp) error {
	return store.WriteLocal(kv.Pair{Key: key, Value: codec.AppendUint(nil, ts)})
}

// loadTimestamp returns what saveTimestamp stored, or zero.
func loadTimestamp(store kv.Store, key []byte, what string) (Timestamp, error) {
	data, version, err := store.Get(key, hlc.Latest)
	if err != nil || version == 0 {
		return 0, err
	}
	d := codec.NewDecoder(data)
	ts := Timestamp(d.Uvarint())
	return ts, d.Finish(what)
}
