package storage

import (
	"cmp"
	"fmt"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
)

// head is the state that every commit rewrites.
type head struct {
	timestamp Timestamp
	nextID    [2]uint64
	nextSpace uint64
}

func (h head) encode() []byte {
	return appendUint(appendUint(appendUint(appendUint(nil, h.timestamp), h.nextID[0]), h.nextID[1]), h.nextSpace)
}

func decodeHead(data []byte) (head, error) {
	d := decoder{data: data}
	h := head{Timestamp(d.uvarint()), [2]uint64{d.uvarint(), d.uvarint()}, d.uvarint()}
	return h, d.finish("the record of the last commit")
}

// loadHead reads the head. A new store is given its first, so that no snapshot is zero.
func (s *Store) loadHead() error {
	data, version, err := s.disk.get(headKey, latest)
	switch {
	case err != nil:
		return err
	case version != 0:
		s.head, err = decodeHead(data)
		return err
	case s.disk.db.MaxVersion() != 0:
		return damaged("the record of the last commit is missing")
	}
	s.head = head{timestamp: TimestampOf(s.opts.Clock()), nextSpace: uint64(firstFreeSpace)}
	if s.opts.Replica != nil {
		s.head.timestamp = Blank
	}
	return s.disk.write(s.head.timestamp, []pair{{headKey, s.head.encode()}})
}

// raiseCounters makes sure that no id in the head is handed out again.
func (s *Store) raiseCounters() {
	raise(&s.nextID[graph.Node], s.head.nextID[graph.Node])
	raise(&s.nextID[graph.Relationship], s.head.nextID[graph.Relationship])
	raise(&s.nextSpace, s.head.nextSpace)
}

// Apply commits a change set that another store made. Pass them in timestamp order, leaving none out,
// to a store that began as a copy of that one, or as a new replica. One that is not later
// than the newest commit has been applied already, and is skipped. Open writers conflict.
func (s *Store) Apply(cs *ChangeSet) error {
	s.applying.Lock()
	defer s.applying.Unlock()
	if cs.Timestamp <= s.Newest() {
		return nil
	}
	if cs.Timestamp < s.Newest()+commitGap || s.unfinished != 0 && cs.Timestamp != s.unfinished {
		return fmt.Errorf("storage: the change set of %s does not follow this store's commit of %s", cs.Timestamp, s.Newest())
	}
	room, err := s.room()
	if err == nil && cs.Base == 0 {
		err = room.take(cs.size())
	}
	if err == nil {
		err = s.apply(cs)
	}
	if err == nil && cs.Base == 0 { // the committer does this for its own
		s.recent = recentCommits{forgotten: cs.Timestamp}
		s.clock.end(cs.Timestamp)
		s.published.broadcast()
	}
	return err
}

// applier turns a change set into writes, reading the newest snapshot for what its deltas apply to.
type applier struct {
	view
	changes     *ChangeSet
	batch       batch
	staged      []stagedEntry
	stagedBytes int64
	paged       []bool      // for each entity of the change set
	deferred    []edgeDelta // that have joined the backlog
}

// stagedEntry is a new version for the cache, once its commit is durable.
type stagedEntry struct {
	table tableID
	id    uint64
	entry *entry
}

func (a *applier) stage(t tableID, id uint64, e *entry) {
	if a.stagedBytes += e.size; a.stagedBytes > a.cache.budget && t == adjacencyTable {
		e = nil // it would only push out those before it
	}
	a.staged = append(a.staged, stagedEntry{t, id, e})
}

// apply writes a change set and publishes it. The caller holds s.applying.
func (s *Store) apply(cs *ChangeSet) error {
	a := &applier{view: view{store: s, cache: &s.cache, at: s.Newest()}, changes: cs, batch: batch{store: s, timestamp: cs.Timestamp}}
	next := head{cs.Timestamp, [2]uint64{max(s.head.nextID[0], cs.nextID[0]), max(s.head.nextID[1], cs.nextID[1])}, max(s.head.nextSpace, cs.nextSpace)}
	err := a.write(next)
	if err != nil {
		a.batch.awaitPart()
	}
	switch {
	case err == nil:
	case a.batch.deciding:
		s.fail(err)
		return status.Errorf(status.CommitOutcomeUnknown,
			"the commit could not be confirmed on disk (%w), so it may or may not be there after a restart. Check the disk, restart the server and look", err)
	case a.batch.started:
		s.fail(err)
		return s.failure
	default:
		return err
	}
	s.head, s.unfinished = next, 0
	s.raiseCounters()
	a.publish()
	return nil
}

func (s *Store) fail(cause error) {
	s.opts.Logger.Error("a write failed; the database takes no more until it is restarted", "error", cause)
	s.failure = status.Errorf(status.DatabaseUnavailable,
		"nothing was written: the database takes no writes since one failed (%w). Check the disk and restart the server", cause)
}

func (a *applier) write(next head) error {
	cs, b := a.changes, &a.batch
	for _, op := range cs.names {
		if a.store.names.intern(op.ns, op.name) != op.token {
			return damaged("the name %q does not have the token %d", op.name, op.token)
		}
		b.put(nameKey(op.ns, op.token), append([]byte{}, op.name...))
	}
	if err := cmp.Or(a.writeRecords(), a.applyEdges()); err != nil {
		return err
	}
	for _, op := range cs.keys {
		b.put(asBytes(op.key), op.val)
	}
	if len(cs.entities) > 0 {
		for _, step := range [...]func(*applier) error{(*applier).applySets, (*applier).applyCounts} {
			if err := step(a); err != nil {
				return err
			}
		}
		a.store.writeLog(b, cs)
	}
	return b.commit(pair{headKey, next.encode()})
}

// publish brings memory up to date with a durable commit, and then shows it to new transactions.
func (a *applier) publish() {
	s, cs := a.store, a.changes
	for _, op := range cs.names {
		s.names.spaces[op.ns].stored = int(op.token)
	}
	for _, e := range a.staged {
		s.cache.replace(e.table, e.id, e.entry, cs.Timestamp)
	}
	if a.deferred != nil {
		s.cache.setAside(a.deferred, cs.Timestamp)
		s.backlogIdle.Reset(s.opts.backlog.idle)
	}
	for i := range cs.entities {
		op := &cs.entities[i]
		table, id := recordTable+tableID(op.entity), uint64(op.id)
		// A record that is cached stays so. A new node is likely to be read; a relationship's record less.
		var next *entry
		if op.exists && (s.cache.tables[table].get(id) != nil || op.entity == graph.Node && s.cache.hasRoom()) {
			next, _ = recordEntry(op.entity, op.id, op.data, cs.Timestamp, a.paged[i]) // if damaged, a reader will say so
		}
		s.cache.replace(table, id, next, cs.Timestamp)
		if large := largeTable + tableID(op.entity); s.cache.tables[large].get(id) != nil {
			s.cache.replace(large, id, nil, cs.Timestamp)
		}
	}
	garbage := false
	for ops := range groups(cs.keys, func(a, b *keyOp) bool { return spaceOf(a.key) == spaceOf(b.key) }) {
		id := spaceOf(ops[0].key)
		s.setSpaceVersion(id, cs.Timestamp)
		s.tellWatchers(id, ops, cs.Timestamp)
		garbage = garbage || id == garbageSpace
	}
	s.newest.Store(uint64(cs.Timestamp))
	if garbage {
		s.wakeSweeper()
	}
}
