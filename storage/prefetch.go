package storage

import (
	"github.com/settdb/sett/cypher/graph"
)

// A warm read is a chain of three loads, from slot to entry to its arrays, and in a large graph each
// waits for main memory. The methods here make the same loads for many ids, one link of the chain at a
// time, so that the processor waits for them together. They add up what they load and return it only
// so that the compiler keeps the loads.

// mostPeers is how many records are fetched ahead for one window of nodes. More would not stay in the processor's cache.
const mostPeers = 512

// PrefetchEdges implements graph.Reader.
func (tx *Tx) PrefetchEdges(nodes []graph.ID, dir graph.Direction, relType graph.Token, peers bool) (noise uint64) {
	var buffer [graph.PrefetchWindow]*entry
	entries := tx.cache.tables[adjacencyTable].getAll(buffer[:0], nodes)
	for _, e := range entries {
		// These may be on cache lines of their own, and a branch on one would hold up the next.
		if lists := as[adjacency](e).lists; len(lists) > 0 {
			noise += uint64(lists[0].relType) + uint64(lists[len(lists)/2].relType) + uint64(lists[len(lists)-1].relType) + uint64(len(lists[len(lists)-1].inline.rels))
		}
	}
	for _, e := range entries {
		lists := as[adjacency](e).lists
		for i := range lists {
			if l := &lists[i]; l.matches(dir, relType) && l.inline.len() > 0 {
				noise += uint64(l.inline.peers[0] + l.inline.rels[0] + l.inline.rels[l.inline.len()-1])
			}
		}
	}
	if peers {
		noise += tx.prefetchPeers(entries, dir, relType)
	}
	return noise
}

func (tx *Tx) prefetchPeers(adjacencies []*entry, dir graph.Direction, relType graph.Token) uint64 {
	var buffer [mostPeers]*entry
	records := buffer[:0]
	for _, e := range adjacencies {
		lists := as[adjacency](e).lists
		for i := range lists {
			if l := &lists[i]; l.matches(dir, relType) {
				records = tx.cache.tables[recordTable].getAll(records, l.inline.peers)
			}
		}
	}
	return touchRecords(records)
}

// PrefetchRecords implements graph.Reader.
func (tx *Tx) PrefetchRecords(entity graph.Entity, ids []graph.ID) uint64 {
	var buffer [graph.PrefetchWindow]*entry
	return touchRecords(tx.cache.tables[recordTable+tableID(entity)].getAll(buffer[:0], ids))
}

func touchRecords(entries []*entry) (noise uint64) {
	for _, e := range entries {
		noise += uint64(e.from) + uint64(as[record](e).end)
	}
	for _, e := range entries {
		if props := as[record](e).props; len(props) > 0 {
			noise += uint64(props[0].Key + props[len(props)-1].Key)
		}
	}
	return noise
}

// getAll appends the entries of the first ids, as many as fit. It leaves out those that are not cached.
func (t *table) getAll(entries []*entry, ids []graph.ID) []*entry {
	for _, id := range ids[:min(len(ids), cap(entries)-len(entries))] {
		if e := t.get(uint64(id)); e != nil {
			entries = append(entries, e)
		}
	}
	return entries
}
