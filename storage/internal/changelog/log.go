package changelog

import (
	"bytes"
	"context"
	"errors"
	"iter"
	"sync"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/storage/internal/changeset"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
	"github.com/settdb/sett/storage/internal/snapshot"
)

// ErrTrimmed says that the change log does not reach back as far as was asked.
var ErrTrimmed = errors.New("storage: the change log does not reach back that far")

// Entry says that a commit created, changed or deleted an entity.
type Entry struct {
	Timestamp hlc.Timestamp
	changeset.Summary
}

// Log is safe for concurrent use, but for one Trim at a time.
type Log struct {
	source    *snapshot.Source
	writeLock sync.Locker

	mu        sync.Mutex // guards consumers, and is held to move floor
	consumers map[string]*Consumer
	floor     hlc.Atomic    // noLog while there is no consumer
	trimmed   hlc.Timestamp // no entry is left at or below it; belongs to Trim
}

const noLog = hlc.Latest

// Open reads the consumers of a store. writeLock is held while a commit is written.
func Open(source *snapshot.Source, writeLock sync.Locker) (*Log, error) {
	l := &Log{source: source, writeLock: writeLock, consumers: map[string]*Consumer{}}
	l.floor.Store(noLog)
	prefix := keys.Consumer("")
	err := source.Disk(hlc.Latest).Each(kv.PrefixRange(prefix), func(p kv.Pair) error {
		d := codec.NewDecoder(p.Value)
		l.addConsumer(string(p.Key[len(prefix):]), hlc.Timestamp(d.Uvarint()))
		return d.Finish("the position of a consumer")
	})
	return l, err
}

// Write adds the entries of a change set to its batch. It needs the write lock.
func (l *Log) Write(out kv.Writer, cs *changeset.ChangeSet) error {
	if l.floor.Load() == noLog {
		return nil
	}
	partBytes := invariants.Size("changelog.partBytes", 16, 64<<10)
	var part []byte
	var number uint64
	for i := range cs.Entities {
		part = cs.Entities[i].AppendSummary(part)
		if len(part) >= partBytes || i == len(cs.Entities)-1 {
			out.Put(keys.Log(cs.Timestamp, number), part)
			part = nil
			number++
		}
	}
	for i := range cs.Segments {
		if s := &cs.Segments[i]; s.Creates() {
			part, err := encodeCreated(s, l.source.Layout())
			if err != nil {
				return err
			}
			out.Put(keys.Log(cs.Timestamp, number), part)
			number++
		}
	}
	return nil
}

// between is the keys of the commits later than after, up to and with until.
func between(after, until hlc.Timestamp) kv.Range {
	return kv.Range{Lo: keys.Log(after+1, 0), Hi: keys.Log(until+1, 0)}
}

// Read lists what the commits later than after, up to and with until, changed, oldest first. An error
// is the last item; it is [ErrTrimmed] unless a consumer's position is at or before after.
func (l *Log) Read(after, until hlc.Timestamp) iter.Seq2[Entry, error] {
	return func(yield func(Entry, error) bool) {
		until := min(until, l.source.Newest.Load())
		if after >= until {
			return
		}
		parts := l.source.Disk(hlc.Latest).Scan(between(after, until), false)
		for {
			part, err := parts.Next()
			// The floor rises before entries go, so checking it after the read shows that none was missed.
			if err == nil && after < max(l.floor.Load(), l.source.Installed.Load()) {
				err = ErrTrimmed
			}
			if err != nil {
				yield(Entry{}, err)
				return
			}
			if part.Key == nil || !yieldPart(part, yield) {
				return
			}
		}
	}
}

// yieldPart reports whether to go on.
func yieldPart(part kv.Pair, yield func(Entry, error) bool) bool {
	at := hlc.Timestamp(keys.FirstNumber(part.Key))
	if bytes.HasPrefix(part.Value, []byte{createdMark}) {
		return yieldCreated(at, part.Value, yield)
	}
	d := codec.NewDecoder(part.Value)
	for d.More() {
		summary := changeset.DecodeSummary(&d)
		if d.Failed() {
			yield(Entry{}, d.Finish("the change log"))
			return false
		}
		if !yield(Entry{Timestamp: at, Summary: summary}, nil) {
			return false
		}
	}
	return true
}

// Trim deletes the entries that every consumer has passed.
func (l *Log) Trim(ctx context.Context) error {
	upTo, err := l.SavePositions()
	if err != nil || upTo <= l.trimmed {
		return err
	}
	deletions := kv.NewBulkWriter(l.source.KV, upTo+1, ctx.Err)
	err = l.source.Disk(hlc.Latest).Each(between(l.trimmed, upTo), func(p kv.Pair) error {
		return deletions.Add(kv.Pair{Key: p.Key})
	})
	if err != nil {
		return err
	}
	if err := deletions.Flush(); err != nil {
		return err
	}
	l.trimmed = upTo
	return nil
}
