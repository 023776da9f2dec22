package storage

import (
	"slices"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage/internal/record"
)

// Nothing here forces a compaction or a restart: only what the background does is called.
func TestDiskUseLevelsOffUnderOverwrites(t *testing.T) {
	if testing.Short() {
		t.Skip("writes 350 MB")
	}
	const (
		rounds = 180
		nodes  = 1000
		small  = 900
		large  = record.PieceBytes + 1
	)
	f := newFixture(t, Options{CacheSize: 1 << 22, History: time.Second})
	f.update(func(tx *Tx) {
		for range nodes {
			createNode(tx, 1, 0)
		}
	})
	var use []int64
	for round := range rounds {
		f.pass(time.Second)
		f.update(func(tx *Tx) {
			for id := range graph.ID(nodes) {
				must(tx.SetProperty(graph.Node, id, 2, value.Bytes(make([]byte, small))))
			}
			must(tx.SetProperty(graph.Node, 0, 3, value.Bytes(make([]byte, large))))
		})
		if round%5 == 0 {
			check(f.merger.MergeDue(t.Context()))
			check(f.Reclaim(t.Context()))
			use = append(use, diskUse(f.dir)>>20)
		}
	}
	// Use is a sawtooth whose peaks depend on when compaction gets its turn, so its troughs are compared.
	const written = rounds * (nodes*small + large) >> 20
	third := len(use) / 3
	if before, after := slices.Min(use[third:2*third]), slices.Min(use[2*third:]); after-before > written/6 || after > written/3 {
		t.Errorf("while %d MiB were written, the MiB in use were %v", written, use)
	}
	t.Log(use)
	f.wantSound()
}
