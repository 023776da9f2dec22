package storage

import (
	"bytes"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage/internal/format1"
	"github.com/settdb/sett/storage/internal/keys"
)

func (f *fixture) hasBacklog() bool {
	data, _, err := f.source.KV.Get(keys.Backlog, f.Newest())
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

var patient = format1.Limits{Start: 10, Most: 1 << 20, Idle: time.Hour}

func TestABacklogSurvivesARestartAndABackup(t *testing.T) {
	const edges = format1.PartDeltas // in two parts
	f := newFixture(t, Options{KeepFormat: true, backlog: patient})
	hub := f.star(edges)
	f.reopen()
	want(t, "there is a backlog", f.hasBacklog(), true)
	want(t, "the degree", degreeOf(f.reader(), hub), edges)

	var backup bytes.Buffer
	must(f.Backup(t.Context(), &backup))
	dir := t.TempDir()
	must(Restore(t.Context(), dir, &backup, Options{}))
	restored := must(Open(dir, Options{CacheSize: 1 << 20, KeepFormat: true}))
	defer func() { check(restored.Close()) }()
	want(t, "the problems", len(must(restored.Check(t.Context())).Problems), 0)
	check(restored.foldBacklog())
	tx := must(restored.Begin(TxOptions{ReadOnly: true}))
	defer tx.Rollback()
	want(t, "the degree after a restore and a fold", degreeOf(tx, hub), edges)
}

func TestAnIdleBacklogIsFolded(t *testing.T) {
	f := newFixture(t, Options{KeepFormat: true, backlog: format1.Limits{Start: 10, Most: 1000, Idle: time.Millisecond}})
	hub := f.star(100)
	for next := f.committer.Next(); f.hasBacklog(); next = f.committer.Next() {
		<-next
	}
	want(t, "the degree", degreeOf(f.reader(), hub), 100)
	f.wantSound()
}

func TestAnEdgeThatCameAndWentInTheBacklogStaysInItsSnapshots(t *testing.T) {
	f := newFixture(t, Options{KeepFormat: true, backlog: patient, History: time.Hour})
	node := f.star(1)
	f.star(10)
	var rel graph.ID
	during := f.update(func(tx *Tx) { rel = link(tx, node, node) })
	f.update(func(tx *Tx) { must(tx.Delete(graph.Relationship, rel)) })
	check(f.foldBacklog())
	f.reopen()
	want(t, "the degree then", degreeOf(f.begin(TxOptions{At: during}), node), 3)
	want(t, "the degree now", degreeOf(f.reader(), node), 1)
}

func TestAFoldThatFailsLosesNothing(t *testing.T) {
	for _, point := range []FaultPoint{FaultIntent, FaultPart, FaultWrite, FaultSync} {
		f := newFixture(t, Options{KeepFormat: true, backlog: patient, CacheSize: 1 << 20})
		const edges = 12_000 // more than one write holds
		hub := f.star(edges)
		f.fault.Store(new(func(p FaultPoint) error {
			if p == point {
				return status.Errorf(status.UnknownError, "injected")
			}
			return nil
		}))
		want(t, "the fold failed", f.foldBacklog() != nil, true)
		f.fault.Store(nil)
		f.reopen()
		want(t, "the backlog is left", f.hasBacklog(), point != FaultSync)
		want(t, "the degree", degreeOf(f.reader(), hub), edges)
		want(t, "the relationships", f.wantSound().Relationships, edges)
	}
}
