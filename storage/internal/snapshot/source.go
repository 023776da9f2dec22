package snapshot

import (
	"sync/atomic"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/cache"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/kv"
)

// Source is the stored graph. It is safe for concurrent use.
type Source struct {
	KV    kv.Store
	Cache *cache.Cache

	// Newest is the last commit that is durable and visible. It moves only after the cache has heard of that commit.
	Newest hlc.Atomic
	// Installed is the timestamp of the last backup that a replica installed. The commits before it are not all known.
	Installed hlc.Atomic
	// NextID is above every id that was ever handed out, by graph.Entity.
	NextID [2]atomic.Uint64

	pins [16]pinShard
}

// View returns a view of the snapshot at.
func (s *Source) View(at hlc.Timestamp) View { return View{Cache: s.Cache, At: at, source: s} }

// PrivateView returns a view with an empty cache of its own, so that it reads the disk and leaves the shared cache warm.
func (s *Source) PrivateView(at hlc.Timestamp, cacheBytes int64) View {
	return View{Cache: cache.New(cacheBytes, at), At: at, source: s, private: true}
}

// Disk returns the snapshot at, without the cache.
func (s *Source) Disk(at hlc.Timestamp) kv.Snapshot { return kv.Snapshot{Store: s.KV, At: at} }

// Issued reports whether an id was ever handed out.
func (s *Source) Issued(e graph.Entity, id graph.ID) bool { return uint64(id) < s.NextID[e].Load() }

// cacheable is false for the ids that were never handed out. They stay out of the cache, which is dense.
func (s *Source) cacheable(table cache.TableID, id uint64) bool {
	switch table {
	case cache.Nodes, cache.Adjacency, cache.BaseAdjacency:
		return s.Issued(graph.Node, graph.ID(id))
	case cache.Relationships:
		return s.Issued(graph.Relationship, graph.ID(id))
	default:
		return true
	}
}
