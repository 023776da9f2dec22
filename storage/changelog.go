package storage

import (
	"context"
	"errors"
	"iter"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/changelog"
)

// ErrLogTrimmed says that the change log does not reach back as far as was asked.
var ErrLogTrimmed = changelog.ErrTrimmed

// LogEntry says that a commit created, changed or deleted an entity.
type LogEntry = changelog.Entry

// Consumer keeps the change log from being trimmed beyond its position, across restarts.
type Consumer = changelog.Consumer

// Follow returns the consumer with a name. A new one is registered durably, at the newest commit.
func (s *Store) Follow(name string) (*Consumer, error) { return s.log.Follow(name) }

// Consumers returns the names of all consumers, sorted.
func (s *Store) Consumers() []string { return s.log.Consumers() }

// Wait blocks until there is a commit later than after, and returns the newest one's timestamp.
func (s *Store) Wait(ctx context.Context, after Timestamp) (Timestamp, error) {
	for {
		next := s.committer.Next()
		if newest := s.Newest(); newest > after {
			return newest, nil
		}
		select {
		case <-next:
		case <-s.stopping.Done():
			return 0, errClosed
		case <-ctx.Done():
			return 0, ctx.Err()
		}
	}
}

// Log lists what the commits later than after, up to and with until, changed, oldest first. An error
// is the last item; it is [ErrLogTrimmed] unless a consumer's position is at or before after.
func (s *Store) Log(after, until Timestamp) iter.Seq2[LogEntry, error] {
	return s.log.Read(after, until)
}

// Changed returns, in ascending order, the entities that commits later than after, up to and with
// until, created, changed or deleted. With a label or type it may leave out entities that never had
// it. It reads the change log if that reaches back so far. If not, it searches the stored versions,
// which is slower, may list neighbours of the changed too, and needs after to be within the history or
// the snapshot of an open transaction.
func (s *Store) Changed(e graph.Entity, labelOrType graph.Token, after, until Timestamp) ([]graph.ID, error) {
	ids, err := s.changedInLog(e, labelOrType, after, until)
	if errors.Is(err, ErrLogTrimmed) {
		ids, err = s.changedOnDisk(e, after, until)
	}
	if err != nil {
		return nil, err
	}
	slices.Sort(ids)
	return slices.Compact(ids), nil
}

func (s *Store) changedInLog(e graph.Entity, labelOrType graph.Token, after, until Timestamp) (ids []graph.ID, _ error) {
	for entry, err := range s.Log(after, until) {
		if err != nil {
			return nil, err
		}
		if entry.Entity != e {
			continue
		}
		if labelOrType == graph.NoToken || slices.Contains(entry.Before, labelOrType) || slices.Contains(entry.After, labelOrType) {
			ids = append(ids, entry.ID)
		}
	}
	return ids, nil
}

func (s *Store) changedOnDisk(e graph.Entity, after, until Timestamp) ([]graph.ID, error) {
	until = min(until, s.Newest())
	ids, err := changelog.SearchStored(&s.source, e, after, until)
	if err == nil && after < s.horizon.Load() {
		return nil, s.tooOld(after)
	}
	return ids, err
}
