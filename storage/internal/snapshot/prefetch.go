package snapshot

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/cache"
	"github.com/settdb/sett/storage/internal/segment"
)

// In a large graph, a read of a column or a page waits for main memory. The methods here make the first loads of such reads for many
// ids, so that the processor waits for them together. They add up what they load and return the sum only so that the compiler keeps the loads.

// fewIDs is the number of entities whose columns and pages stay in the processor's cache by themselves.
func fewIDs() uint64 { return uint64(invariants.Size("snapshot.fewIDs", 0, 1<<18)) }

func (v *View) isSmall(e graph.Entity) bool { return v.resident.source.NextID[e].Load() < fewIDs() }

// PrefetchEdges brings the cached edges of nodes close to the processor.
func (v *View) PrefetchEdges(nodes []graph.ID, dir graph.Direction, relType graph.Token) (sum uint64) {
	if v.isSmall(graph.Relationship) || len(nodes) == 0 || areClose(nodes) {
		return 0
	}
	type place struct {
		page *cachedPage
		slot int
		from int
	}
	var buffer [2 * graph.PrefetchWindow]place
	places := buffer[:0]
	for _, node := range nodes[:min(len(nodes), graph.PrefetchWindow)] {
		s := cache.As[edges](v.warm(segment.Edges, node))
		for i := 0; s != nil && i < len(s.lists) && len(places) < cap(places); i++ {
			if l := &s.lists[i]; l.matches(dir, relType) {
				if p := s.warmPage(s.firstPage(l, v.slot(node))); p != nil {
					places = append(places, place{page: p, slot: v.slot(node)})
				}
			}
		}
	}
	for i := range places {
		at := &places[i]
		at.from, _ = at.page.Span(at.slot)
	}
	for _, at := range places {
		var first adjacency.Edge
		if whole := cache.As[unpackedPage](at.page.unpacked[0].Load()); whole != nil && at.from < whole.Len() {
			first = whole.At(at.from)
		} else if at.from < at.page.Len() {
			first = at.page.At(at.from)
		}
		sum += uint64(first.Peer + first.Rel)
	}
	return sum
}

// PrefetchRecords brings close to the processor what the cached columns that were read last have for ids.
func (v *View) PrefetchRecords(e graph.Entity, ids []graph.ID) (sum uint64) {
	if v.isSmall(e) || len(ids) == 0 || areClose(ids) {
		return 0
	}
	for _, key := range v.recentKeys[e] {
		if key == graph.NoToken {
			continue
		}
		for _, id := range ids[:min(len(ids), graph.PrefetchWindow)] {
			s := cache.As[records](v.warm(segment.Kind(e), id))
			if s == nil {
				continue
			}
			if i := s.columns.Find(key, v.slot(id)); i >= 0 {
				if c := cache.As[cachedColumn](s.Children[i].Load()); c != nil {
					sum += c.Prefetch(v.slot(id))
				}
			}
		}
	}
	return sum
}

// prefetchColumn brings close to the processor what one cached column has for the first ids, and returns how many of them need no
// further call. It finds all their columns first, so that the loop which waits for memory is short, and many waits overlap.
func (v *View) prefetchColumn(e graph.Entity, ids []graph.ID, key graph.Token) int {
	const fewest = 4
	if len(ids) < fewest || v.isSmall(e) || areClose(ids) {
		return len(ids)
	}
	var columns [graph.PrefetchWindow]*cachedColumn
	ids = ids[:min(len(ids), len(columns))]
	for i, id := range ids {
		if s := cache.As[records](v.warm(segment.Kind(e), id)); s != nil {
			if part := s.columns.Find(key, v.slot(id)); part >= 0 {
				columns[i] = cache.As[cachedColumn](s.Children[part].Load())
			}
		}
	}
	var sum uint64
	for i, id := range ids {
		if c := columns[i]; c != nil {
			sum += c.Prefetch(v.slot(id))
		}
	}
	v.fetched = sum
	return len(ids)
}

// areClose reports whether the first ids seem to come from a scan, which the processor foresees by itself.
func areClose(ids []graph.ID) bool {
	n := min(len(ids), graph.PrefetchWindow)
	return ids[n-1]-ids[0] < 8*graph.ID(n)
}
