//go:build invariants

package tree

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/indexes/btree"
	"github.com/settdb/sett/storage"
)

// committed returns a store whose B-tree on :L(p) has one node, with p = 1, and a cache that has heard of it.
func committed(t *testing.T, unique bool) (*storage.Store, *Cache, *Index) {
	t.Helper()
	store := must(storage.Open(t.TempDir(), storage.Options{CacheSize: 1 << 20, History: time.Hour}))
	cache := OpenCache(store, 1<<20)
	t.Cleanup(func() {
		cache.Close()
		must(0, store.Close())
	})
	registry := new(indexes.Registry)
	must(0, registry.Register(btree.Provider{}))
	b := Bind(&schema.Index{
		ID: uint64(must(store.NewSpace())), Name: "ix", Kind: schema.BTree, Target: schema.Target{Name: "L"}, Properties: []schema.Path{{"p"}}, Unique: unique,
	}, registry)
	createNode(t, store, cache, b, 1)
	return store, cache, b
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func createNode(t *testing.T, store *storage.Store, cache *Cache, b *Index, p int64) {
	tx := must(store.Begin(storage.TxOptions{}))
	trees := Begin(tx, cache, []*Index{b})
	property := graph.Property{Key: must(tx.Intern(graph.PropertyKeys, "p")), Value: value.Int(p)}
	must(tx.CreateNode([]graph.Token{must(tx.Intern(graph.Labels, "L"))}, []graph.Property{property}))
	must(0, trees.Maintain())
	must(tx.Commit(t.Context()))
}

func TestAWrongAnswerInTheCacheIsAViolation(t *testing.T) {
	one := []value.Value{value.Int(1)}
	for _, unique := range []bool{false, true} {
		for _, kind := range []string{"reader", "writer", "overtaken writer"} {
			t.Run(fmt.Sprint(kind, ", unique ", unique), func(t *testing.T) {
				store, cache, b := committed(t, unique)
				tx := must(store.Begin(storage.TxOptions{ReadOnly: kind == "reader"}))
				defer tx.Rollback()
				trees := Begin(tx, cache, []*Index{b})
				seek := func() { must(trees.Seek(b, graph.Range{Equal: one})) }
				seek()
				if got := invariants.Capture(seek); got != nil {
					t.Errorf("a right answer gives %q", got)
				}
				cache.put(b.ID, b.appendKey(nil, one), tx.Snapshot(), []graph.ID{77})
				if kind == "overtaken writer" {
					createNode(t, store, cache, b, 2)
				}
				if got := invariants.Capture(seek); len(got) != 1 || !strings.Contains(got[0], "the seek cache has [77]") {
					t.Errorf("a wrong answer gives %q", got)
				}
			})
		}
	}
}

func TestCheckingAHitIsNoReadOfTheWriter(t *testing.T) {
	store, cache, b := committed(t, true)
	tx := must(store.Begin(storage.TxOptions{}))
	defer tx.Rollback()
	trees := Begin(tx, cache, []*Index{b})
	trees.assertHit(b, b.appendKey(nil, []value.Value{value.Int(2)}), true, nil)
	must(tx.CreateNode(nil, nil))
	createNode(t, store, cache, b, 2)
	if _, err := tx.Commit(t.Context()); err != nil {
		t.Errorf("the writer cannot commit after another has written the key: %v", err)
	}
}

func TestAWrongCountInTheCacheIsAViolation(t *testing.T) {
	key := []byte("key")
	for name, damage := range map[string]func(*seekShard){
		"bytes":   func(s *seekShard) { s.listBytes++ },
		"answers": func(s *seekShard) { s.taken++ },
	} {
		c := &Cache{shardBudget: 4000, unwatch: func() {}}
		put := func() { c.put(1, key, 1, []graph.ID{1, 2}) }
		put()
		k := newSeekKey(1, key)
		shard, _ := c.shard(k.hash())
		damage(shard)
		for when, step := range map[string]func(){"a put": put, "a commit": func() { c.replace(1, key, nil, 1) }, "closing": c.Close} {
			if got := invariants.Capture(step); len(got) != 1 || !strings.Contains(got[0], "a shard of the seek cache counts") {
				t.Errorf("with a wrong count of %s, %s gives %q", name, when, got)
			}
		}
	}
}
