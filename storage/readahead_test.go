package storage

import (
	"testing"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/cache"
)

func TestReadingAheadCachesOnlyTheNewest(t *testing.T) {
	const nodes = 600
	f := newFixture(t, Options{History: 1 << 40})
	first := f.update(func(tx *Tx) {
		for i := range int64(nodes) {
			createNode(tx, 1, i)
		}
	})
	f.update(func(tx *Tx) {
		for id := graph.ID(50); id < nodes-1; id += 50 {
			setNumber(tx, id, -1)
			must(tx.Delete(graph.Node, id+1))
		}
	})
	f.reopen()
	past, ahead := f.begin(TxOptions{At: first}), 0
	for id := range graph.ID(nodes) {
		if f.source.Cache.Table(cache.Nodes).Get(uint64(id)) != nil {
			ahead++
		}
		want(t, "the number as it was", number(past, id), int64(id))
	}
	want(t, "most were cached before they were read", ahead > nodes/2, true)
	now := f.reader()
	for id := graph.ID(50); id < nodes-1; id += 50 {
		want(t, "an overwritten number", number(now, id), -1)
		want(t, "a deleted node exists", must(now.State(graph.Node, id+1)).Exists(), false)
		want(t, "an untouched number", number(now, id+2), int64(id+2))
	}
}
