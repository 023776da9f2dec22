package storage

import (
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/settdb/sett/cypher/graph"
)

func BenchmarkWarm(b *testing.B) {
	const nodes, degree = 4096, 10
	f := newFixture(b, Options{})
	f.update(func(tx *Tx) {
		r := rand.New(rand.NewPCG(1, 1))
		for range nodes {
			createNode(tx, 1, 1)
		}
		for i := range nodes * degree {
			link(tx, graph.ID(i/degree), graph.ID(r.IntN(nodes)))
		}
	})
	f.merge()
	var g graph.Reader = f.reader()
	scattered := func(i int) graph.ID { return graph.ID(i * 2731 % nodes) }
	b.Run("Edges", func(b *testing.B) {
		buf := make([]graph.Segment, 0, 4)
		for i := 0; b.Loop(); i++ {
			buf, _ = g.Edges(buf[:0], scattered(i), graph.Outgoing, 1)
		}
	})
	b.Run("HasLabel", func(b *testing.B) {
		for i := 0; b.Loop(); i++ {
			_, _ = g.HasLabel(scattered(i), 1)
		}
	})
	b.Run("Property", func(b *testing.B) {
		for i := 0; b.Loop(); i++ {
			_, _ = g.Property(graph.Node, scattered(i), 1)
		}
	})
	b.Run("Begin", func(b *testing.B) {
		for b.Loop() {
			must(f.Begin(TxOptions{ReadOnly: true})).Rollback()
		}
	})
}

// BenchmarkCommit has 32 writers that each create a node. The suite commit of `make bench` compares that with Badger.
func BenchmarkCommit(b *testing.B) {
	f := newFixture(b, Options{CacheSize: DefaultCacheSize})
	var wg sync.WaitGroup
	var next atomic.Int64
	b.ResetTimer()
	for range 32 {
		wg.Go(func() {
			for n := next.Add(1); n <= int64(b.N); n = next.Add(1) {
				f.update(func(tx *Tx) { createNode(tx, 1, n) })
			}
		})
	}
	wg.Wait()
	b.StopTimer()
	b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "commits/s")
}

func BenchmarkMillionEdgeHub(b *testing.B) {
	for b.Loop() {
		hubLife(newFixture(b, Options{CacheSize: DefaultCacheSize}), 1_000_000)
	}
}

func BenchmarkOpenAndClose(b *testing.B) {
	for b.Loop() {
		check(must(Open(b.TempDir(), Options{CacheSize: 1 << 20})).Close())
	}
}
