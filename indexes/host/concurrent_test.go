package host_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes/host"
	"github.com/settdb/sett/indexes/internal/testdb"
	"github.com/settdb/sett/indexes/standard"
	"github.com/settdb/sett/storage"
)

func TestIndexesAgreeWithEverySnapshotUnderLoad(t *testing.T) { indexesAgreeWithEverySnapshot(t) }

// Each node has a number n, and a text and a vector made from it. Whatever writers and the background
// work are doing, every index must find the nodes of a number that a scan of the same snapshot finds.
func indexesAgreeWithEverySnapshot(t *testing.T) {
	const numbers, nodes = 10, 300
	db := testdb.Open(t, host.Options{Registry: standard.NewRegistry()})
	set := func(tx *testdb.Tx, id graph.ID, n int) {
		tx.Set(label, id, "n", value.Int(int64(n)))
		tx.Set(label, id, "text", value.String(fmt.Sprint("word", n)))
		tx.Set(label, id, "vector", vec(float32(n), 1))
	}
	var ids []graph.ID
	db.Write(func(tx *testdb.Tx) {
		for i := range nodes {
			ids = append(ids, tx.Add(label))
			set(tx, ids[i], i%numbers)
		}
	})
	tree := db.MustCreate(describe(schema.BTree, "n"))
	text := db.MustCreate(describe(schema.Text, "text"))
	vectors := db.MustCreate(withOptions(describe(schema.Vector, "vector"), map[string]any{"metric": "euclidean"}))

	ctx, stop := context.WithCancel(t.Context())
	var others errgroup.Group
	defer func() { stop(); db.Must(others.Wait()) }()
	for seed := range uint64(2) {
		others.Go(func() error {
			for rng := rand.New(rand.NewPCG(seed, 9)); ctx.Err() == nil; {
				tx := db.Begin(storage.TxOptions{})
				for range 1 + rng.IntN(8) {
					set(tx, ids[rng.IntN(nodes)], rng.IntN(numbers))
				}
				if err := tx.Commit(); err != nil && !status.Is(err, status.Conflict) {
					return err
				}
				if rng.IntN(4) == 0 {
					if err := db.Host.Await(t.Context()); err != nil {
						return err
					}
				}
			}
			return nil
		})
	}

	for i := range 150 {
		db.Read(func(tx *testdb.Tx) {
			n := i % numbers
			want := slices.DeleteFunc(slices.Clone(ids), func(id graph.ID) bool {
				v, err := tx.Property(graph.Node, id, tx.Token(graph.PropertyKeys, "n"))
				db.Must(err)
				return v.Int() != int64(n)
			})
			if i%3 == 0 {
				_, err := db.Store.Wait(ctx, tx.Snapshot())
				db.Must(err)
			}
			byText, err := tx.Indexes.SearchText(ctx, text, graph.TextQuery{Query: fmt.Sprint("word", n)})
			db.Must(err)
			byVector, err := tx.Indexes.SearchVector(ctx, vectors, graph.VectorQuery{Vector: []float32{float32(n), 1}, K: len(want)})
			db.Must(err)
			same := func(hit graph.Hit, id graph.ID) bool { return hit.ID == id }
			if byTree := tx.Seek(tree, equal(value.Int(int64(n)))); !slices.Equal(byTree, want) ||
				!slices.EqualFunc(byText, want, same) || !slices.EqualFunc(byVector, want, same) {
				t.Fatalf("want %v\nB-tree %v\ntext %v\nvector %v", want, byTree, byText, byVector)
			}
		})
	}
	stop()
	db.Must(others.Wait())
	db.Verify()
}
