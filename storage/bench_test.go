package storage

import (
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/dgraph-io/badger/v4"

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

// BenchmarkCommit compares 32 writers that each create a node with 32 that each set one key in a
// synced Badger transaction.
func BenchmarkCommit(b *testing.B) {
	run := func(b *testing.B, commit func(n int64)) {
		var wg sync.WaitGroup
		var next atomic.Int64
		b.ResetTimer()
		for range 32 {
			wg.Go(func() {
				for n := next.Add(1); n <= int64(b.N); n = next.Add(1) {
					commit(n)
				}
			})
		}
		wg.Wait()
		b.StopTimer()
		b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "commits/s")
	}
	b.Run("sett", func(b *testing.B) {
		f := newFixture(b, Options{CacheSize: DefaultCacheSize})
		run(b, func(n int64) { f.update(func(tx *Tx) { createNode(tx, 1, n) }) })
	})
	b.Run("badger", func(b *testing.B) {
		db := must(badger.Open(badger.DefaultOptions(b.TempDir()).WithSyncWrites(true).WithLogger(nil)))
		defer func() { check(db.Close()) }()
		run(b, func(n int64) {
			check(db.Update(func(txn *badger.Txn) error { return txn.Set(recordKey(graph.Node, graph.ID(n)), []byte("record")) }))
		})
	})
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
