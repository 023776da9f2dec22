package snapshot

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/cache"
	"github.com/settdb/sett/storage/internal/record"
)

// A warm read is a chain of three loads, from slot to entry to its arrays, and in a large graph each
// waits for main memory. The methods here make the same loads for many ids, one link of the chain at a
// time, so that the processor waits for them together. They add up what they load and return the sum only
// so that the compiler keeps the loads.

// mostPeers is how many records are fetched ahead for one window of nodes. More would not stay in the processor's cache.
const mostPeers = 512

// PrefetchEdges brings the cached adjacency of nodes close to the processor, and with peers the records at the other ends.
func (v *View) PrefetchEdges(nodes []graph.ID, dir graph.Direction, relType graph.Token, peers bool) (sum uint64) {
	var buffer [graph.PrefetchWindow]*cache.Entry
	entries := v.Cache.Table(cache.Adjacency).GetAll(buffer[:0], nodes)
	for _, e := range entries {
		// These may be on cache lines of their own, and a branch on one would hold up the next.
		if lists := cache.As[adjacency.Adjacency](e).Lists; len(lists) > 0 {
			last := &lists[len(lists)-1]
			sum += uint64(lists[0].Type) + uint64(lists[len(lists)/2].Type) + uint64(last.Type) + uint64(len(last.Inline.Rels))
		}
	}
	for _, e := range entries {
		lists := cache.As[adjacency.Adjacency](e).Lists
		for i := range lists {
			if l := &lists[i]; l.Matches(dir, relType) && l.Inline.Len() > 0 {
				sum += uint64(l.Inline.Peers[0] + l.Inline.Rels[0] + l.Inline.Rels[l.Inline.Len()-1])
			}
		}
	}
	if peers {
		sum += v.prefetchPeers(entries, dir, relType)
	}
	return sum
}

func (v *View) prefetchPeers(adjacencies []*cache.Entry, dir graph.Direction, relType graph.Token) uint64 {
	var buffer [mostPeers]*cache.Entry
	records := buffer[:0]
	for _, e := range adjacencies {
		lists := cache.As[adjacency.Adjacency](e).Lists
		for i := range lists {
			if l := &lists[i]; l.Matches(dir, relType) {
				records = v.Cache.Table(cache.Nodes).GetAll(records, l.Inline.Peers)
			}
		}
	}
	return touchRecords(records)
}

// PrefetchRecords brings the cached records of ids close to the processor.
func (v *View) PrefetchRecords(e graph.Entity, ids []graph.ID) uint64 {
	var buffer [graph.PrefetchWindow]*cache.Entry
	return touchRecords(v.Cache.Table(cache.Records(e)).GetAll(buffer[:0], ids))
}

func touchRecords(entries []*cache.Entry) (sum uint64) {
	for _, e := range entries {
		sum += uint64(e.From) + uint64(cache.As[record.Record](e).End)
	}
	for _, e := range entries {
		if props := cache.As[record.Record](e).Props; len(props) > 0 {
			sum += uint64(props[0].Key + props[len(props)-1].Key)
		}
	}
	return sum
}
