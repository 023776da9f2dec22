package storage

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"slices"

	"github.com/settdb/sett/cypher/graph"
)

// Install brings a replica forward to a backup of another, which must be of [Store.InstallFrom] or later. It
// writes the difference as one commit, so it is whole or absent, open transactions keep their snapshots, and
// caches hear of it as of any commit. The commits that it stands for are unknown here, so the history and the
// change log start anew. After a failure, only another Install can follow.
func (s *Store) Install(r io.Reader) error {
	frames := frameReader{r: bufio.NewReader(r)}
	if err := frames.start(); err != nil {
		return err
	}
	first, err := frames.read()
	if err != nil {
		return err
	}
	next, err := decodeHead(first)
	if err != nil {
		return err
	}
	s.applying.Lock()
	defer s.applying.Unlock()
	if from := s.installFrom(); next.timestamp < from {
		return fmt.Errorf("storage: a backup of %s cannot be installed, only one of %s or later", next.timestamp, from)
	}
	if s.failure != nil {
		return s.failure
	}
	if err := s.disk.putLocal(pair{installedKey, appendUint(nil, next.timestamp)}); err != nil {
		return err
	}
	s.installed.Store(uint64(next.timestamp))

	in := installer{batch: batch{store: s, timestamp: next.timestamp}, ranges: backedUp}
	if err = in.merge(&frames); err == nil {
		err = in.commit(pair{headKey, first})
	}
	if err == nil {
		err = s.publishInstalled(next)
	}
	if in.awaitPart(); err != nil && in.deciding {
		s.fail(err)
	} else if err != nil && in.started {
		s.unfinished = next.timestamp
	}
	return err
}

// InstallFrom returns the timestamp of the oldest backup that can be installed.
func (s *Store) InstallFrom() Timestamp {
	s.applying.Lock()
	defer s.applying.Unlock()
	return s.installFrom()
}

func (s *Store) installFrom() Timestamp { return max(s.Newest()+commitGap, s.unfinished) }

// installer walks a backup and the store side by side. It reads the store at the version of its own parts, so
// that it also replaces what a commit that was cut short has left. It writes only behind what it has read.
type installer struct {
	batch
	ranges  []keyRange // that are still to be scanned
	scanner *scanner
	stored  pair // the first that has not been passed; its key is nil at the end
}

func (in *installer) advance() (err error) {
	for in.stored = (pair{}); in.stored.key == nil && err == nil && (in.scanner != nil || len(in.ranges) > 0); {
		if in.scanner == nil {
			in.scanner, in.ranges = new(in.store.disk.scan(in.ranges[0], in.timestamp-1, false)), in.ranges[1:]
		}
		if in.stored, err = in.scanner.next(); in.stored.key == nil {
			in.scanner = nil
		}
	}
	return err
}

// deleteBefore deletes the stored keys before key, or all that are left if key is nil.
func (in *installer) deleteBefore(key []byte) (err error) {
	for err == nil && in.stored.key != nil && (key == nil || bytes.Compare(in.stored.key, key) < 0) {
		in.delete(bytes.Clone(in.stored.key))
		err = in.advance()
	}
	return err
}

func (in *installer) merge(frames *frameReader) error {
	if err := in.advance(); err != nil {
		return err
	}
	err := frames.pairs(func(p pair) error {
		if err := in.deleteBefore(p.key); err != nil {
			return err
		}
		found := bytes.Equal(in.stored.key, p.key)
		if !found || !bytes.Equal(in.stored.val, p.val) || hasValuesApart(p) {
			if err := in.makeRoom(len(p.key) + len(p.val)); err != nil {
				return err
			}
			in.put(p.key, p.val)
		}
		if found {
			return in.advance()
		}
		return in.err
	})
	if err != nil {
		return err
	}
	return in.deleteBefore(nil)
}

// makeRoom checks the disk before each part.
func (in *installer) makeRoom(size int) error {
	if in.bytes+entryOverhead+size <= in.store.disk.partBytes {
		return nil
	}
	room, err := in.store.room()
	if err != nil {
		return err
	}
	return room.take(int64(in.bytes))
}

// hasValuesApart reports whether p is a record whose bytes can stay the same while a property changes. Caches and
// indexes go by the version of the record, so it is written again.
func hasValuesApart(p pair) bool {
	e := slices.Index([]byte{recordPrefix(graph.Node), recordPrefix(graph.Relationship)}, p.key[0])
	if e < 0 {
		return false
	}
	r, err := decodeRecord(graph.Entity(e), 0, p.val)
	return err != nil || r.hasApart
}

func (s *Store) publishInstalled(next head) error {
	if err := s.names.load(s.disk, next); err != nil {
		return err
	}
	err := s.disk.writtenBetween([]byte{prefixSpace}, s.Newest(), next.timestamp, func(key []byte) (err error) {
		op := keyOp{key: string(key)}
		s.setSpaceVersion(spaceOf(op.key), next.timestamp)
		op.val, _, err = s.disk.getInUse(key, next.timestamp)
		s.tellWatchers(spaceOf(op.key), []keyOp{op}, next.timestamp)
		return err
	})
	if err != nil {
		return err
	}
	s.head, s.unfinished = next, 0
	s.raiseCounters()
	s.linked, s.recent = linkedNodes{first: graph.ID(next.nextID[graph.Node])}, recentCommits{forgotten: next.timestamp}
	s.cache.forget(next.timestamp)
	s.newest.Store(uint64(next.timestamp))
	s.clock.end(next.timestamp)
	s.published.broadcast()
	return nil
}

// forget notes that the commit ts may have changed everything.
func (c *cache) forget(ts Timestamp) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.evict(-1)
	for i := range c.tables {
		for j := range c.tables[i].changed {
			c.tables[i].changed[j] = ts
		}
	}
}

func (s *Store) loadInstalled() error {
	data, version, err := s.disk.get(installedKey, latest)
	if err != nil || version == 0 {
		return err
	}
	d := decoder{data: data}
	s.installed.Store(d.uvarint())
	return d.finish("the time of the last installed backup")
}
