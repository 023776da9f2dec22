package storage

import "github.com/settdb/sett/cypher/graph"

// view reads one snapshot, through the cache.
type view struct {
	cache *cache
	at    Timestamp
	store *Store
	// detached is set if the cache is private to this snapshot, and hears of no commit.
	detached bool

	// memo keeps what the cache cannot: old versions, and entries too large for it.
	memo      map[memoKey]*entry
	memoBytes int64
	streaks   *[adjacencyTable + 1]streak // nil until the first miss
}

type memoKey struct {
	table tableID
	id    uint64
}

// cached returns the entry if the cache has the version for this snapshot.
func (v *view) cached(t tableID, id uint64) *entry {
	if e := v.cache.tables[t].get(id); e != nil && e.from <= v.at {
		return e
	}
	return nil
}

func (v *view) fetch(t tableID, id uint64) (*entry, error) {
	if e := v.cached(t, id); e != nil {
		e.touch()
		return e, nil
	}
	if e := v.memo[memoKey{t, id}]; e != nil {
		return e, nil
	}
	v.cache.misses.Add(1)
	s := v.store
	if v.cache.tables[t].get(id) == nil && s.issued(t, id) {
		// Reading the newest version lets the cache fill even while this snapshot is not the newest.
		newest := s.Newest()
		if v.detached {
			newest = v.at
		}
		e, err := v.asOf(newest).read(t, id)
		if err != nil {
			return nil, err
		}
		installed := v.cache.install(t, id, e, newest)
		if e.from <= v.at {
			if v.readAhead(t, id, newest); !installed {
				v.remember(t, id, e)
			}
			return e, nil
		}
	}
	e, err := v.read(t, id)
	if err == nil {
		v.remember(t, id, e)
	}
	return e, err
}

// remember bounds the memo by a small part of the cache's size. An entry counts as an eighth of that
// at most, so that one large adjacency list outlasts many small records.
func (v *view) remember(t tableID, id uint64, e *entry) {
	const overhead = 48
	bound := max(v.cache.budget/64, 1<<20)
	size := min(e.size+overhead, bound/8)
	if v.memoBytes += size; v.memo == nil || v.memoBytes > bound {
		v.memo, v.memoBytes = map[memoKey]*entry{}, size
	}
	v.memo[memoKey{t, id}] = e
}

// issued reports whether id was ever handed out. Others stay out of the cache, which is dense.
func (s *Store) issued(t tableID, id uint64) bool {
	switch t {
	case recordTable + tableID(graph.Node), adjacencyTable, baseTable:
		return id < s.nextID[graph.Node].Load()
	case recordTable + tableID(graph.Relationship):
		return id < s.nextID[graph.Relationship].Load()
	default:
		return true
	}
}

func (v *view) storedRecord(e graph.Entity, id graph.ID) (*record, error) {
	found, err := v.fetch(recordTable+tableID(e), uint64(id))
	return as[record](found), err
}

func (v *view) storedAdjacency(node graph.ID) (*adjacency, error) {
	found, err := v.fetch(adjacencyTable, uint64(node))
	return as[adjacency](found), err
}

func (v *view) storedSet(id setID) (*set, error) {
	found, err := v.fetch(setTable, uint64(id))
	return as[set](found), err
}

func (v *view) storedCounts(label graph.Token) (*labelCounts, error) {
	found, err := v.fetch(countsTable, uint64(label))
	return as[labelCounts](found), err
}

// asOf returns a view of a snapshot that is no older.
func (v *view) asOf(at Timestamp) *view {
	if at == v.at {
		return v
	}
	return &view{cache: v.cache, at: at, store: v.store}
}

// read reads and decodes what a table holds for id. If there is nothing, entry.from is zero.
func (v *view) read(t tableID, id uint64) (*entry, error) {
	switch t {
	case recordTable + tableID(graph.Node), recordTable + tableID(graph.Relationship):
		return v.store.disk.readRecord(graph.Entity(t), graph.ID(id), v.at)
	case adjacencyTable:
		return v.readAdjacencyEntry(graph.ID(id))
	default:
		return v.readKey(t, id)
	}
}

// readKey is read for the tables whose entries each have a key.
func (v *view) readKey(t tableID, id uint64) (e *entry, err error) {
	key := backlogKey
	switch t {
	case baseTable:
		key = adjacencyKey(graph.ID(id))
	case setTable:
		key = setKey(setID(id))
	case countsTable:
		key = countsKey(graph.Token(id))
	}
	data, version, err := v.store.disk.get(key, v.at)
	if err != nil {
		return nil, err
	}
	return v.decodeEntry(t, id, data, version)
}

func (v *view) decodeEntry(t tableID, id uint64, data []byte, version Timestamp) (e *entry, err error) {
	switch t {
	case adjacencyTable, baseTable:
		e, err = entryOf(decodeAdjacency(graph.ID(id), data))
	case setTable:
		e, err = entryOf(decodeSet(data))
	case countsTable:
		e, err = entryOf(decodeCounts(data))
	case backlogTable:
		e, err = entryOf(decodeBacklog(data, as[backlog](v.cache.tables[t].get(0))))
	default:
		return recordEntry(graph.Entity(t), graph.ID(id), data, version, false)
	}
	// An installed backup can have changed blocks and chunks, and left the record above them as it was.
	if installed := Timestamp(v.store.installed.Load()); version != 0 && installed <= v.at {
		version = max(version, installed)
	}
	if err == nil {
		e.from = version
	}
	return e, err
}

func (e *entry) self() *entry { return e }

func entryOf[T interface{ self() *entry }](decoded T, err error) (*entry, error) {
	if err != nil {
		return nil, err
	}
	return decoded.self(), nil
}
