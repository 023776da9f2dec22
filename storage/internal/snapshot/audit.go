package snapshot

import (
	"fmt"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/cache"
	"github.com/settdb/sett/storage/internal/counts"
	"github.com/settdb/sett/storage/internal/idset"
	"github.com/settdb/sett/storage/internal/record"
	"github.com/settdb/sett/storage/internal/segment"
)

// Entity names a node or relationship.
type Entity struct {
	Kind graph.Entity
	ID   graph.ID
}

// Audit names some data whose copy in memory is to be compared with the disk.
type Audit struct {
	Records []Entity
	Edges   []graph.ID // the nodes
	Sets    []idset.ID
	Counts  []graph.Token
}

// auditCacheBytes holds what an audit reads.
const auditCacheBytes = 16 << 20

// Sample names some of all that is in memory: the first and the last entity of up to so many segments of each kind.
func (s *Source) Sample(segments int) (a Audit) {
	r := s.Resident()
	for kind := range segment.Kinds {
		taken := 0
		for number := range r.live[kind].All() {
			if taken == segments {
				break
			}
			taken++
			first, end := r.layout.IDs(number)
			for _, id := range [...]graph.ID{first, min(end, graph.ID(s.NextID[kind.Entity()].Load())) - 1} {
				if kind == segment.Edges {
					a.Edges = append(a.Edges, id)
				} else {
					a.Records = append(a.Records, Entity{kind.Entity(), id})
				}
			}
		}
	}
	for id := range r.Sets.All() {
		a.Sets = append(a.Sets, idset.ID(id))
	}
	for label := range r.Counts.All() {
		a.Counts = append(a.Counts, graph.Token(label))
	}
	return a
}

// AuditCache asserts that what is in memory equals the disk. What cannot be read passes, since that is not the cache's
// fault. Call it only if invariants.Enabled, and with the store's write lock.
func (s *Source) AuditCache(a Audit) {
	r := s.Resident()
	cached, stored := s.View(s.Newest.Load()), s.PrivateView(s.Newest.Load(), auditCacheBytes)
	judge := func(what any, same bool, err error) {
		if err == nil && !same {
			invariants.Violated("the cache differs from the disk in %v, as of %s", what, cached.At)
		}
	}
	for _, e := range a.Records {
		if r.live[e.Kind].Get(r.layout.Number(e.ID)) != nil {
			same, err := sameRecord(&cached, &stored, e)
			judge(e, same, err)
		}
	}
	for _, node := range a.Edges {
		if r.live[segment.Edges].Get(r.layout.Number(node)) != nil {
			same, err := sameEdges(&cached, &stored, node)
			judge(fmt.Sprint("the edges of node ", node), same, err)
		}
	}
	for _, id := range a.Sets {
		mine := cache.As[idset.Set](r.Sets.Get(uint64(id)))
		if theirs, err := stored.Set(id); mine != nil && err == nil {
			same, err := mine.Agrees(theirs, stored.Disk(), id)
			judge(fmt.Sprint("set ", id), same, err)
		}
	}
	for _, label := range a.Counts {
		mine := cache.As[counts.Label](r.Counts.Get(uint64(label)))
		if theirs, err := stored.Counts(label); mine != nil && err == nil {
			judge(fmt.Sprint("the counts of label ", label), slices.Equal(mine.Types, theirs.Types), nil)
		}
	}
}

func sameRecord(cached, stored *View, e Entity) (bool, error) {
	var encoded [2]string
	for i, v := range [...]*View{cached, stored} {
		r, err := v.Record(e.Kind, e.ID)
		if err != nil {
			return false, err
		}
		if r.Exists {
			data, large, err := record.Encode(nil, e.Kind, e.ID, r)
			if err != nil {
				return false, err
			}
			encoded[i] = fmt.Sprintf("%x %v", data, large)
		}
	}
	return encoded[0] == encoded[1], nil
}

// auditedEdges is the degree beyond which only degrees are compared, so that the cost does not grow with a hub.
const auditedEdges = 2048

func sameEdges(cached, stored *View, node graph.ID) (bool, error) {
	var degrees [2]int64
	var edges [2][]adjacency.Delta
	for i, v := range [...]*View{cached, stored} {
		var segments []graph.Segment
		var err error
		if degrees[i], err = v.CountEdges([]graph.ID{node}, graph.Both, graph.NoToken); err == nil && degrees[i] <= auditedEdges {
			segments, err = v.Edges(nil, node, AnyPeer, graph.Both, graph.NoToken)
		}
		if err != nil {
			return false, err
		}
		for _, s := range segments {
			for j := range s.Peers {
				edges[i] = append(edges[i], adjacency.Delta{Edge: adjacency.Edge{Peer: s.Peers[j], Rel: s.Rels[j]}, Type: s.Type, Dir: s.Direction})
			}
		}
	}
	return degrees[0] == degrees[1] && slices.Equal(edges[0], edges[1]), nil
}
