package changelog

import (
	"maps"
	"slices"

	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
)

// Consumer keeps the change log from being trimmed beyond its position, across restarts. It is safe
// for concurrent use.
type Consumer struct {
	log      *Log
	name     string
	position hlc.Atomic
	saved    hlc.Timestamp // the position that is on disk; guarded by Log.mu
}

// Follow returns the consumer with a name. A new one is registered durably, at the newest commit.
func (l *Log) Follow(name string) (*Consumer, error) {
	l.writeLock.Lock()
	defer l.writeLock.Unlock()
	l.mu.Lock()
	defer l.mu.Unlock()
	if c := l.consumers[name]; c != nil {
		return c, nil
	}
	at := l.source.Newest.Load()
	if err := l.savePosition(name, at); err != nil {
		return nil, err
	}
	return l.addConsumer(name, at), nil
}

func (l *Log) addConsumer(name string, at hlc.Timestamp) *Consumer {
	c := &Consumer{log: l, name: name, saved: at}
	c.position.Store(at)
	l.consumers[name] = c
	l.floor.Store(min(l.floor.Load(), at))
	return c
}

// Consumers returns the names of all consumers, sorted.
func (l *Log) Consumers() []string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Sorted(maps.Keys(l.consumers))
}

// SavePositions makes the positions durable and raises the floor to the lowest. It returns the
// timestamp up to which entries may go.
func (l *Log) SavePositions() (hlc.Timestamp, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	lowest := l.source.Newest.Load()
	for name, c := range l.consumers {
		if at := c.Position(); at != c.saved {
			if err := l.savePosition(name, at); err != nil {
				return 0, err
			}
			c.saved = at
		}
		lowest = min(lowest, c.saved)
	}
	if len(l.consumers) > 0 {
		l.floor.Store(lowest)
	}
	return lowest, nil
}

func (l *Log) savePosition(name string, at hlc.Timestamp) error {
	return l.source.KV.WriteLocal(kv.Pair{Key: keys.Consumer(name), Value: codec.AppendUint(nil, at)})
}

// Position returns a timestamp after which the log holds every commit. After a crash it may be
// earlier than what was last passed to Advance.
func (c *Consumer) Position() hlc.Timestamp { return c.position.Load() }

// Advance says that the consumer will never again need the commits up to ts. It writes nothing.
func (c *Consumer) Advance(ts hlc.Timestamp) { c.position.Raise(min(ts, c.log.source.Newest.Load())) }

// Drop removes the consumer for good.
func (c *Consumer) Drop() error {
	l := c.log
	l.writeLock.Lock()
	defer l.writeLock.Unlock()
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.consumers[c.name] != c {
		return nil
	}
	if err := l.source.KV.WriteLocal(kv.Pair{Key: keys.Consumer(c.name)}); err != nil {
		return err
	}
	delete(l.consumers, c.name)
	if len(l.consumers) == 0 {
		l.floor.Store(noLog)
	}
	return nil
}
