package storage

import (
	"context"
	"encoding/binary"
	"errors"
	"iter"
	"maps"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/settdb/sett/cypher/graph"
)

// ErrLogTrimmed says that the change log does not reach back as far as was asked.
var ErrLogTrimmed = errors.New("storage: the change log does not reach back that far")

// LogEntry says that a commit created, changed or deleted an entity.
type LogEntry struct {
	Timestamp Timestamp
	Entity    graph.Entity
	ID        graph.ID
	// Existed and Exists tell whether the entity was in the graph before and after the commit.
	Existed, Exists bool
	// Before and After are a node's labels, or a relationship's type as the only item. They are empty
	// where the entity does not exist.
	Before, After []graph.Token
}

// changeLog tracks who follows the log. Consumers and the log are local to one store: they are
// derived from change sets, and are in no change set or backup.
//
// The log holds every commit after floor, which is never above a consumer's saved position. It is
// written only while there is a consumer; they come and go under Store.applying, between commits.
type changeLog struct {
	mu        sync.Mutex
	consumers map[string]*Consumer
	floor     atomic.Uint64 // noLog while there is no consumer
	trimmed   Timestamp     // no entry is left at or below it; guarded by Store.reclaiming
}

const noLog = uint64(latest)

// Consumer keeps the change log from being trimmed beyond its position, across restarts. It is safe
// for concurrent use.
type Consumer struct {
	store    *Store
	name     string
	position atomic.Uint64
	saved    Timestamp // guarded by changeLog.mu
}

// Follow returns the consumer with a name. A new one is registered durably, at the newest commit.
func (s *Store) Follow(name string) (*Consumer, error) {
	s.applying.Lock()
	defer s.applying.Unlock()
	s.log.mu.Lock()
	defer s.log.mu.Unlock()
	if c := s.log.consumers[name]; c != nil {
		return c, nil
	}
	at := s.Newest()
	if err := s.disk.putLocal(pair{consumerKey(name), binary.AppendUvarint(nil, uint64(at))}); err != nil {
		return nil, err
	}
	return s.addConsumer(name, at), nil
}

func (s *Store) addConsumer(name string, at Timestamp) *Consumer {
	c := &Consumer{store: s, name: name, saved: at}
	c.position.Store(uint64(at))
	s.log.consumers[name] = c
	s.log.floor.Store(min(s.log.floor.Load(), uint64(at)))
	return c
}

func (s *Store) loadConsumers() error {
	s.log.consumers = map[string]*Consumer{}
	s.log.floor.Store(noLog)
	prefix := consumerKey("")
	return s.disk.each(prefixRange(prefix), latest, func(p pair) error {
		d := decoder{data: p.val}
		s.addConsumer(string(p.key[len(prefix):]), Timestamp(d.uvarint()))
		return d.finish("the position of a consumer")
	})
}

// Consumers returns the names of all consumers, sorted.
func (s *Store) Consumers() []string {
	s.log.mu.Lock()
	defer s.log.mu.Unlock()
	return slices.Sorted(maps.Keys(s.log.consumers))
}

// Position returns a timestamp after which the log holds every commit. After a crash it may be
// earlier than what was last passed to Advance.
func (c *Consumer) Position() Timestamp { return Timestamp(c.position.Load()) }

// Advance says that the consumer will never again need the commits up to ts. It writes nothing.
func (c *Consumer) Advance(ts Timestamp) { raise(&c.position, uint64(min(ts, c.store.Newest()))) }

// Drop removes the consumer for good.
func (c *Consumer) Drop() error {
	s := c.store
	s.applying.Lock()
	defer s.applying.Unlock()
	s.log.mu.Lock()
	defer s.log.mu.Unlock()
	if s.log.consumers[c.name] != c {
		return nil
	}
	if err := s.disk.putLocal(pair{key: consumerKey(c.name)}); err != nil {
		return err
	}
	if delete(s.log.consumers, c.name); len(s.log.consumers) == 0 {
		s.log.floor.Store(noLog)
	}
	return nil
}

// Wait blocks until there is a commit later than after, and returns the newest one's timestamp.
func (s *Store) Wait(ctx context.Context, after Timestamp) (Timestamp, error) {
	for {
		next := s.published.wait()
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
	return func(yield func(LogEntry, error) bool) {
		until := min(until, s.Newest())
		if after >= until {
			return
		}
		parts := s.disk.scan(keyRange{lo: logKey(after+1, 0), hi: logKey(until+1, 0)}, latest, false)
		for {
			part, err := parts.next()
			// The floor rises before entries go, so checking it after the read shows that none was missed.
			if err == nil && uint64(after) < max(s.log.floor.Load(), s.installed.Load()) {
				err = ErrLogTrimmed
			}
			if err != nil {
				yield(LogEntry{}, err)
				return
			}
			if part.key == nil {
				return
			}
			key := decoder{data: part.key[1:]}
			ts := Timestamp(key.ordered())
			for d := (decoder{data: part.val}); len(d.data) > 0; {
				entry := d.logEntry()
				if entry.Timestamp = ts; d.failed {
					yield(LogEntry{}, d.finish("the change log"))
					return
				}
				if !yield(entry, nil) {
					return
				}
			}
		}
	}
}

// Changed returns, in ascending order, the entities that commits later than after, up to and with
// until, created, changed or deleted. With a label or type it may leave out entities that never had
// it. It reads the change log if that reaches back so far. If not, it searches the stored versions,
// which is slower, may list neighbours of the changed too, and needs after to be within the history or
// the snapshot of an open transaction.
func (s *Store) Changed(e graph.Entity, labelOrType graph.Token, after, until Timestamp) ([]graph.ID, error) {
	var ids []graph.ID
	for entry, err := range s.Log(after, until) {
		if errors.Is(err, ErrLogTrimmed) {
			return s.changedVersions(e, after, min(until, s.Newest()))
		}
		if err != nil {
			return nil, err
		}
		if entry.Entity == e && (labelOrType == graph.NoToken ||
			slices.Contains(entry.Before, labelOrType) || slices.Contains(entry.After, labelOrType)) {
			ids = append(ids, entry.ID)
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids), nil
}

func (s *Store) changedVersions(e graph.Entity, after, until Timestamp) ([]graph.ID, error) {
	var ids []graph.ID
	err := s.disk.writtenBetween([]byte{recordPrefix(e)}, after, until, func(key []byte) error {
		d := decoder{data: key[1:]}
		ids = append(ids, graph.ID(d.ordered()))
		return nil
	})
	if err == nil {
		err = s.disk.writtenBetween(numberedKey(prefixPage, uint64(e)), after, until, func(key []byte) error {
			d := decoder{data: key[1:]}
			_, first := d.ordered(), d.ordered()*pageIDs
			for id := first; id < min(first+pageIDs, s.nextID[e].Load()); id++ {
				ids = append(ids, graph.ID(id))
			}
			return nil
		})
	}
	if err == nil && uint64(after) < s.horizon.Load() {
		return nil, s.tooOld(after)
	}
	slices.Sort(ids)
	return slices.Compact(ids), err
}

// writeLog adds the entries of a change set to its batch.
func (s *Store) writeLog(b *batch, cs *ChangeSet) {
	if s.log.floor.Load() == noLog {
		return
	}
	const partBytes = 64 << 10
	var part []byte
	for i, n := 0, uint64(0); i < len(cs.entities); i++ {
		if part = cs.entities[i].appendSummary(part); len(part) >= partBytes || i == len(cs.entities)-1 {
			b.put(logKey(cs.Timestamp, n), part)
			part, n = nil, n+1
		}
	}
}

// saveConsumers makes the positions durable and raises the floor to the lowest. It returns the
// timestamp up to which entries may go.
func (s *Store) saveConsumers() (Timestamp, error) {
	s.log.mu.Lock()
	defer s.log.mu.Unlock()
	lowest := s.Newest()
	for name, c := range s.log.consumers {
		if at := c.Position(); at != c.saved {
			if err := s.disk.putLocal(pair{consumerKey(name), binary.AppendUvarint(nil, uint64(at))}); err != nil {
				return 0, err
			}
			c.saved = at
		}
		lowest = min(lowest, c.saved)
	}
	if len(s.log.consumers) > 0 {
		s.log.floor.Store(uint64(lowest))
	}
	return lowest, nil
}

// trimLog deletes the entries that every consumer has passed.
func (s *Store) trimLog(ctx context.Context) error {
	upTo, err := s.saveConsumers()
	if err != nil || upTo <= s.log.trimmed {
		return err
	}
	passed := bulkWriter{disk: s.disk, at: upTo + 1, beforeWrite: ctx.Err}
	err = s.disk.each(keyRange{lo: logKey(s.log.trimmed+1, 0), hi: logKey(upTo+1, 0)}, latest, func(p pair) error {
		return passed.put(p.key, nil)
	})
	if err == nil {
		err = passed.flush()
	}
	if err == nil {
		s.log.trimmed = upTo
	}
	return err
}
