package merge

import (
	"cmp"
	"context"
	"log/slog"
	"slices"
	"sync/atomic"
	"time"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage/internal/changeset"
	"github.com/settdb/sett/storage/internal/commit"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/kv"
	"github.com/settdb/sett/storage/internal/segment"
	"github.com/settdb/sett/storage/internal/snapshot"
)

// Store is where merges are committed.
type Store interface {
	// Leading returns the present term, and whether the store may commit in it.
	Leading() (term uint64, leads bool)
	Now() hlc.Timestamp
	// Commit commits a change set that nothing can conflict with.
	Commit(term uint64, cs *changeset.ChangeSet) error
	OpenStage() (Stage, error)
}

// commitBytes is about the most that one commit of merges holds.
func commitBytes() int { return invariants.Size("merge.commitBytes", 1, 1<<20) }

// Merger is safe for concurrent use.
type Merger struct {
	store   Store
	source  *snapshot.Source
	tracker *Tracker
	log     *slog.Logger

	turn      chan struct{} // holds a token while someone makes new bases
	merged    atomic.Int64
	migration migration
}

// New returns a merger, which does nothing until it runs.
func New(store Store, source *snapshot.Source, tracker *Tracker, log *slog.Logger) *Merger {
	return &Merger{store: store, source: source, tracker: tracker, log: log, turn: make(chan struct{}, 1)}
}

// Lock waits until nobody else is making new bases, and keeps it so until Unlock. Never wait for it while commits wait for you.
func (m *Merger) Lock(ctx context.Context) error {
	select {
	case m.turn <- struct{}{}:
		return nil
	case <-ctx.Done():
		return status.Of(ctx.Err())
	}
}

// Unlock ends what Lock began.
func (m *Merger) Unlock() { <-m.turn }

// Merged returns how many segments the merger has merged.
func (m *Merger) Merged() int64 { return m.merged.Load() }

// Run merges segments as they fall due, and migrates, until ctx ends.
func (m *Merger) Run(ctx context.Context) {
	tick := time.NewTicker(quietTime)
	defer tick.Stop()
	var notBefore time.Time
	for {
		select {
		case <-ctx.Done():
			return
		case <-tick.C:
		case <-m.tracker.wake:
		}
		if _, leads := m.store.Leading(); !leads || time.Now().Before(notBefore) {
			continue
		}
		err := m.MergeDue(ctx)
		if err == nil {
			err = m.migrateSome(ctx)
		}
		if err != nil && ctx.Err() == nil && !status.Is(err, status.NoLeader) {
			m.log.Warn("merging segments failed; it will be tried again", "error", err)
			notBefore = time.Now().Add(retryTime)
		}
	}
}

// MergeDue merges the segments that are due.
func (m *Merger) MergeDue(ctx context.Context) error {
	now := m.store.Now()
	ids := m.tracker.list(func(s *tracked) bool { return s.isDue(now) })
	return m.merge(ctx, ids, func(id segment.ID, base *segment.Header) bool {
		return m.tracker.isDueWith(id, cmp.Or(base, new(segment.Header)), now)
	})
}

// MergeAll merges every segment that is known to have deltas.
func (m *Merger) MergeAll(ctx context.Context) error {
	ids := m.tracker.list(func(*tracked) bool { return true })
	return m.merge(ctx, ids, func(segment.ID, *segment.Header) bool { return true })
}

// choice says whether to merge a segment. The base is nil if it has no header.
type choice func(id segment.ID, base *segment.Header) bool

func (m *Merger) merge(ctx context.Context, ids []segment.ID, chosen choice) (err error) {
	for len(ids) > 0 && err == nil {
		ids, err = m.commitSome(ctx, ids, chosen)
	}
	return err
}

// commitSome merges as many of the first segments as make one commit, and returns the others.
func (m *Merger) commitSome(ctx context.Context, ids []segment.ID, chosen choice) ([]segment.ID, error) {
	if err := m.Lock(ctx); err != nil {
		return nil, err
	}
	defer m.Unlock()
	term, leads := m.store.Leading()
	if !leads {
		return nil, commit.ErrDeposed
	}
	var pin snapshot.Pin
	m.source.Pin(&pin, hlc.Latest)
	defer pin.Release()
	sink := &Sink{Room: commitBytes(), OpenStage: m.store.OpenStage}
	defer func() {
		if sink.Stage != nil {
			sink.Stage.Close()
		}
	}()

	all := ids
	for size := 0; len(ids) > 0 && size < commitBytes(); ids = ids[1:] {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		added, err := m.rewrite(pin.At, ids[0], chosen, sink)
		if status.Is(err, status.StorageDamageDetected) {
			// What the sink holds of this segment is of no use, so the others start again.
			m.log.Error("a segment cannot be merged", "error", err)
			m.tracker.postpone(ids[0], m.store.Now())
			return slices.Concat(all[:len(all)-len(ids)], ids[1:]), nil
		} else if err != nil {
			return nil, err
		}
		size += added
	}
	return ids, m.commit(term, sink)
}

// rewrite adds the new base of a segment to a sink, if it is chosen. It returns what that counts towards commitBytes.
func (m *Merger) rewrite(at hlc.Timestamp, id segment.ID, chosen choice, sink *Sink) (int, error) {
	disk := m.source.Disk(at)
	base, err := segment.ReadHeader(disk, id)
	if err != nil || !chosen(id, base) {
		return 0, err
	}
	stored, err := m.source.ReadSegment(at, m.source.Layout(), id)
	if err != nil {
		return 0, err
	}
	if len(stored.Deltas) == 0 && !stored.Unmigrated {
		m.tracker.forget(id, at)
		return 0, nil
	}
	next, weight, err := stored.Merge(disk, sink)
	if err != nil {
		return 0, err
	}
	next.Through = at
	for _, key := range stored.DeltaKeys {
		sink.Delete(key)
	}
	write := changeset.Segment{ID: id, Header: next.Encode(id), Merged: weight, Migrated: stored.Unmigrated}
	sink.Changes.Segments = append(sink.Changes.Segments, write)

	deleted := len(stored.DeltaKeys)
	if stored.Unmigrated {
		deleted += 1 << stored.Layout.Bits
	}
	return len(write.Header) + next.StoredBytes() + deleted*kv.PairOverhead, nil
}

func (m *Merger) commit(term uint64, sink *Sink) error {
	if len(sink.Changes.Segments) == 0 {
		return nil
	}
	if sink.Stage != nil {
		adoption, err := sink.Stage.Adoption()
		if err != nil {
			return err
		}
		sink.Changes.Keys = []changeset.Key{adoption}
	}
	if err := m.store.Commit(term, &sink.Changes); err != nil {
		return err
	}
	m.merged.Add(int64(len(sink.Changes.Segments)))
	return nil
}
