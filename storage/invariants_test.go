//go:build invariants

package storage

import (
	"slices"
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/cache"
	"github.com/settdb/sett/storage/internal/counts"
	"github.com/settdb/sett/storage/internal/idset"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
	"github.com/settdb/sett/storage/internal/record"
)

func wantViolation(t *testing.T, text string, f func()) {
	t.Helper()
	violations := invariants.Capture(f)
	if !slices.ContainsFunc(violations, func(v string) bool { return strings.Contains(v, text) }) {
		t.Errorf("the violations are %q, want one with %q", violations, text)
	}
}

func TestACacheThatDiffersFromTheDiskIsAViolation(t *testing.T) {
	setID := uint64(idset.Of(graph.Node, 1))
	for name, corrupt := range map[string]func(cached func(cache.TableID, uint64) *cache.Entry){
		"a property": func(cached func(cache.TableID, uint64) *cache.Entry) {
			cache.As[record.Record](cached(cache.Nodes, 1)).Props[0].Value = value.Int(2)
		},
		"a record's place": func(cached func(cache.TableID, uint64) *cache.Entry) {
			cache.As[record.Record](cached(cache.Nodes, 1)).Paged = false
		},
		"an inline edge": func(cached func(cache.TableID, uint64) *cache.Entry) {
			cache.As[adjacency.Adjacency](cached(cache.Adjacency, 1)).Lists[0].Inline.Rels[0]++
		},
		"an edge in a block": func(cached func(cache.TableID, uint64) *cache.Entry) {
			hub := cache.As[adjacency.Adjacency](cached(cache.Adjacency, 0))
			must(hub.Lists[0].AppendEdges(nil, kv.Snapshot{}, 0))[0].Rels[3]++
		},
		"the size of a label": func(cached func(cache.TableID, uint64) *cache.Entry) {
			cache.As[idset.Set](cached(cache.Sets, setID)).Count++
		},
		"a count": func(cached func(cache.TableID, uint64) *cache.Entry) {
			cache.As[counts.Label](cached(cache.Counts, 1)).Types[0].Out++
		},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t, Options{})
			f.star(2 * adjacency.InlineEdges)
			corrupt(func(table cache.TableID, id uint64) *cache.Entry { return f.source.Cache.Table(table).Get(id) })
			wantViolation(t, "the cache differs from the disk", func() { check(f.Close()) })
		})
	}
}

// lossy drops the writes of counts.
type lossy struct{ kv.Store }

func (s lossy) Write(at Timestamp, pairs []kv.Pair) error {
	return s.Store.Write(at, slices.DeleteFunc(pairs, func(p kv.Pair) bool { return p.Key[0] == keys.CountsPrefix }))
}

func TestACommitThatCachesWhatItDidNotWriteIsAViolation(t *testing.T) {
	f := newFixture(t, Options{wrapKV: func(disk kv.Store) kv.Store { return lossy{disk} }})
	f.update(func(tx *Tx) { createNode(tx, 1, 0) })
	wantViolation(t, "the cache differs from the disk", func() { f.update(func(tx *Tx) { link(tx, 0, 0) }) })
	wantViolation(t, "the cache differs from the disk", func() { check(f.Close()) })
}

func TestMiscountedMemoryIsAViolation(t *testing.T) {
	f := newFixture(t, Options{})
	f.star(1)
	tx := f.writer()
	createNode(tx, 1, 0)
	wantViolation(t, "gives back", func() { tx.memory.Refund(tx.memory.Charged() + 1) })
	tx.Rollback()

	f.source.Cache.Table(cache.Nodes).Get(0).Size++
	wantViolation(t, "the cache holds", func() { check(f.Close()) })
}

func TestUnsortedAdjacencyIsAViolation(t *testing.T) {
	edit := func(deltas ...adjacency.Delta) func() {
		return func() {
			editor := adjacency.NewEditor(kv.Snapshot{}, nil)
			must(editor.Edit(0, adjacency.Empty, deltas))
		}
	}
	add := func(relType graph.Token, peer graph.ID) adjacency.Delta {
		return adjacency.Delta{Edge: adjacency.Edge{Peer: peer, Rel: peer}, Type: relType, Dir: graph.Outgoing, Add: true}
	}
	wantSlice(t, "violations of sorted deltas", invariants.Capture(edit(add(1, 1), add(1, 2), add(2, 0))), nil)
	wantViolation(t, "the edge {1 1} comes after {2 2}", edit(add(1, 2), add(1, 1)))
	wantViolation(t, "the list {0 1", edit(add(2, 1), add(1, 2)))
}
