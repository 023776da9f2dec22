package storage

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
)

func (f *fixture) hasBacklog() bool {
	data, _, err := f.disk.get(backlogKey, f.Newest())
	check(err)
	return data != nil
}

// star gives a new node so many edges to new nodes.
func (f *fixture) star(edges int) (hub graph.ID) {
	f.update(func(tx *Tx) {
		hub = createNode(tx, 1, 0)
		for range edges {
			link(tx, hub, createNode(tx, 1, 1))
		}
	})
	return hub
}

func degreeOf(tx *Tx, node graph.ID) int64 { return must(tx.Degree(node, graph.Both, graph.NoToken)) }

var patient = backlogLimits{start: 10, most: 1 << 20, idle: time.Hour}

func TestABacklogSurvivesARestartAndABackup(t *testing.T) {
	const edges = partDeltas // in two parts
	f := newFixture(t, Options{backlog: patient})
	hub := f.star(edges)
	f.reopen()
	want(t, "there is a backlog", f.hasBacklog(), true)
	want(t, "the degree", degreeOf(f.reader(), hub), edges)

	var backup bytes.Buffer
	must(f.Backup(t.Context(), &backup))
	dir := t.TempDir()
	must(Restore(t.Context(), dir, &backup, Options{}))
	restored := must(Open(dir, Options{CacheSize: 1 << 20}))
	defer func() { check(restored.Close()) }()
	want(t, "the problems", len(must(restored.Check(t.Context())).Problems), 0)
	check(restored.foldIdle())
	tx := must(restored.Begin(TxOptions{ReadOnly: true}))
	defer tx.Rollback()
	want(t, "the degree after a restore and a fold", degreeOf(tx, hub), edges)
}

func TestAnIdleBacklogIsFolded(t *testing.T) {
	f := newFixture(t, Options{backlog: backlogLimits{start: 10, most: 1000, idle: time.Millisecond}})
	hub := f.star(100)
	for next := f.published.wait(); f.hasBacklog(); next = f.published.wait() {
		<-next
	}
	want(t, "the degree", degreeOf(f.reader(), hub), 100)
	f.wantSound()
}

func TestAnEdgeThatCameAndWentInTheBacklogStaysInItsSnapshots(t *testing.T) {
	f := newFixture(t, Options{backlog: patient, History: time.Hour})
	node := f.star(1)
	f.star(10)
	var rel graph.ID
	during := f.update(func(tx *Tx) { rel = link(tx, node, node) })
	f.update(func(tx *Tx) { must(tx.Delete(graph.Relationship, rel)) })
	check(f.foldIdle())
	f.reopen()
	want(t, "the degree then", degreeOf(f.begin(TxOptions{At: during}), node), 3)
	want(t, "the degree now", degreeOf(f.reader(), node), 1)
}

func TestAFoldThatFailsLosesNothing(t *testing.T) {
	for _, point := range []FaultPoint{FaultIntent, FaultPart, FaultWrite, FaultSync} {
		f := newFixture(t, Options{backlog: patient, CacheSize: 1 << 20})
		const edges = 12_000 // more than one write holds
		hub := f.star(edges)
		f.fault.Store(new(func(p FaultPoint) error {
			if p == point {
				return status.Errorf(status.UnknownError, "injected")
			}
			return nil
		}))
		want(t, "the fold failed", f.foldIdle() != nil, true)
		f.fault.Store(nil)
		f.reopen()
		want(t, "the backlog is left", f.hasBacklog(), point != FaultSync)
		want(t, "the degree", degreeOf(f.reader(), hub), edges)
		want(t, "the relationships", f.wantSound().Relationships, edges)
	}
}

func TestSortDeltasAgreesWithSort(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, nodes := range []uint64{1, 50, 1 << 11, 1 << 23, 1 << 56} {
		deltas := make([]edgeDelta, 5000)
		for i := range deltas {
			deltas[i] = edgeDelta{graph.ID(7 + rng.Uint64N(nodes)), edge{graph.ID(rng.IntN(9)), graph.ID(i)}, graph.Token(rng.IntN(3)), graph.Direction(1 + i%2), true}
		}
		if want := slices.SortedFunc(slices.Values(deltas), compareDeltas); !slices.Equal(sortDeltas(deltas), want) {
			t.Errorf("the deltas of %d nodes are out of order", nodes)
		}
	}
}
