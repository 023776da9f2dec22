//go:build invariants

package storage

import (
	"slices"
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/csr"
	"github.com/settdb/sett/storage/internal/idset"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
)

func wantViolation(t *testing.T, text string, f func()) {
	t.Helper()
	violations := invariants.Capture(f)
	if !slices.ContainsFunc(violations, func(v string) bool { return strings.Contains(v, text) }) {
		t.Errorf("the violations are %q, want one with %q", violations, text)
	}
}

func TestACacheThatDiffersFromTheDiskIsAViolation(t *testing.T) {
	for name, corrupt := range map[string]func(tx *Tx){
		"a label":             func(tx *Tx) { must(tx.Labels(0))[0]++ },
		"an edge":             func(tx *Tx) { must(tx.Edges(nil, 0, graph.Outgoing, 1))[0].Rels[3]++ },
		"the size of a label": func(tx *Tx) { must(tx.view.Set(idset.Of(graph.Node, 1))).Count++ },
		"a count":             func(tx *Tx) { must(tx.view.Counts(1)).Types[0].Out++ },
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t, Options{})
			f.star(100)
			f.update(func(tx *Tx) { must(tx.SetLabel(0, 3, true)) })
			f.merge()
			tx := f.reader()
			for range 4 {
				must(tx.Edges(nil, 0, graph.Outgoing, 1)) // until the page is unpacked
			}
			corrupt(tx)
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

	must(f.reader().view.Counts(1)).Size++
	wantViolation(t, "the cache holds", func() { check(f.Close()) })
}

func TestUnsortedAdjacencyIsAViolation(t *testing.T) {
	add := func(peers ...graph.ID) (toRun, toPage func()) {
		var deltas []adjacency.Delta
		for _, peer := range peers {
			deltas = append(deltas, adjacency.Delta{Edge: adjacency.Edge{Peer: peer, Rel: peer}, Add: true})
		}
		toRun = func() { check(adjacency.Apply(new(adjacency.Run), adjacency.Run{}, deltas)) }
		return toRun, func() {
			var pages csr.Writer
			for _, d := range deltas {
				check(pages.Add(csr.Entry{Edge: d.Edge}))
			}
		}
	}
	toRun, toPage := add(1, 2)
	wantSlice(t, "violations of sorted edges", append(invariants.Capture(toRun), invariants.Capture(toPage)...), nil)
	toRun, toPage = add(2, 1)
	wantViolation(t, "the edge {1 1} comes after {2 2}", toRun)
	wantViolation(t, "the edge {0 {1 1}} comes after {0 {2 2}}", toPage)
}
