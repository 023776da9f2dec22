package snapshot

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/backlog"
	"github.com/settdb/sett/storage/internal/cache"
	"github.com/settdb/sett/storage/internal/counts"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/idset"
	"github.com/settdb/sett/storage/internal/kv"
	"github.com/settdb/sett/storage/internal/record"
)

// View reads one snapshot.
type View struct {
	Cache  *cache.Cache
	At     hlc.Timestamp
	source *Source
	// private is set if the cache belongs to this view, and hears of no commit.
	private bool

	// memo keeps what the cache cannot: old versions, and entries too large for it.
	memo      map[cache.Slot]*cache.Entry
	memoBytes int64
	streaks   *[cache.Adjacency + 1]streak // nil until the first miss
}

// Disk returns the view's snapshot without the cache, for the parts that are read on first use.
func (v *View) Disk() kv.Snapshot { return v.source.Disk(v.At) }

// Forget drops what the view alone keeps in memory.
func (v *View) Forget() { v.memo = nil }

// Record returns a node or relationship, which need not exist.
func (v *View) Record(e graph.Entity, id graph.ID) (*record.Record, error) {
	// The sum is cache.Records, whose call would keep this method from being inlined.
	found, err := v.fetch(cache.Nodes+cache.TableID(e), uint64(id))
	return cache.As[record.Record](found), err
}

// CachedRecord returns the record if the cache has it, and otherwise nil.
func (v *View) CachedRecord(e graph.Entity, id graph.ID) *record.Record {
	return cache.As[record.Record](v.cached(cache.Records(e), uint64(id)))
}

// Adjacency returns the edges at a node.
func (v *View) Adjacency(node graph.ID) (*adjacency.Adjacency, error) {
	found, err := v.fetch(cache.Adjacency, uint64(node))
	return cache.As[adjacency.Adjacency](found), err
}

// BaseAdjacency returns the edges in a node's own keys, without those in the backlog.
func (v *View) BaseAdjacency(node graph.ID) (*adjacency.Adjacency, error) {
	found, err := v.fetch(cache.BaseAdjacency, uint64(node))
	return cache.As[adjacency.Adjacency](found), err
}

// Backlog returns the changes to adjacency that are not in the nodes' own keys.
func (v *View) Backlog() (*backlog.Backlog, error) {
	found, err := v.fetch(cache.Backlog, 0)
	return cache.As[backlog.Backlog](found), err
}

// Set returns the members of a label or type.
func (v *View) Set(id idset.ID) (*idset.Set, error) {
	found, err := v.fetch(cache.Sets, uint64(id))
	return cache.As[idset.Set](found), err
}

// Counts returns the numbers of relationships at a label.
func (v *View) Counts(label graph.Token) (*counts.Label, error) {
	found, err := v.fetch(cache.Counts, uint64(label))
	return cache.As[counts.Label](found), err
}

// cached returns the entry if the cache has the version for this snapshot.
func (v *View) cached(table cache.TableID, id uint64) *cache.Entry {
	if e := v.Cache.Table(table).Get(id); e != nil && e.From <= v.At {
		return e
	}
	return nil
}

func (v *View) fetch(table cache.TableID, id uint64) (*cache.Entry, error) {
	if e := v.cached(table, id); e != nil {
		e.Touch()
		return e, nil
	}
	if e := v.memo[cache.Slot{Table: table, ID: id}]; e != nil {
		return e, nil
	}
	v.Cache.CountMiss()
	if v.Cache.Table(table).Get(id) == nil && v.source.cacheable(table, id) {
		if e, err := v.fillCache(table, id); e != nil || err != nil {
			return e, err
		}
	}
	e, err := v.read(table, id)
	if err != nil {
		return nil, err
	}
	v.remember(table, id, e)
	return e, nil
}

// fillCache reads the newest version, which lets the cache fill even while this snapshot is not the newest. It returns
// nil if that version is too new for this snapshot.
func (v *View) fillCache(table cache.TableID, id uint64) (*cache.Entry, error) {
	newest := v.source.Newest.Load()
	if v.private {
		newest = v.At
	}
	e, err := v.asOf(newest).read(table, id)
	if err != nil {
		return nil, err
	}
	installed := v.Cache.Install(table, id, e, newest)
	if e.From > v.At {
		return nil, nil
	}
	v.readAhead(table, id, newest)
	if !installed {
		v.remember(table, id, e)
	}
	return e, nil
}

// remember bounds the memo by a small part of the cache's size. An entry counts as an eighth of that
// at most, so that one large adjacency list outlasts many small records.
func (v *View) remember(table cache.TableID, id uint64, e *cache.Entry) {
	const overhead = 48
	bound := max(v.Cache.Budget()/64, int64(invariants.Size("snapshot.leastMemoBytes", 1<<10, 1<<20)))
	size := min(e.Size+overhead, bound/8)
	v.memoBytes += size
	if v.memo == nil || v.memoBytes > bound {
		v.memo = map[cache.Slot]*cache.Entry{}
		v.memoBytes = size
	}
	v.memo[cache.Slot{Table: table, ID: id}] = e
}

// asOf returns a view of a snapshot that is no older.
func (v *View) asOf(at hlc.Timestamp) *View {
	if at == v.At {
		return v
	}
	return &View{Cache: v.Cache, At: at, source: v.source}
}
