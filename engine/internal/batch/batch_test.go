package batch_test

import (
	"log/slog"
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine/internal/batch"
	"github.com/settdb/sett/engine/internal/dbtest"
	"github.com/settdb/sett/engine/internal/storetx"
)

type host struct{}

func (host) RunBatch(tx *storetx.Tx, body func(graph.Graph) error) error { return body(tx.Tx) }

func newTransactor(t *testing.T, m *storetx.Manager) *batch.Transactor {
	return batch.New(t.Context(), host{}, batch.Options{Transactions: m, Planned: dbtest.Begin(t, m).Schema(), Logger: slog.New(slog.DiscardHandler)})
}

func TestABatchThatOverlapsStandsOnlyIfItMissedNothing(t *testing.T) {
	const batches = 40
	m := dbtest.Open(t)
	b, seen := newTransactor(t, m), make([]int64, batches)
	for i := range batches {
		dbtest.Check(t, b.Transact(func(g graph.Graph) (err error) {
			seen[i], err = g.CountNodes(graph.NoToken)
			dbtest.CreateNode(t, g, i)
			return err
		}, false))
	}
	dbtest.Check(t, b.Settle())
	for i, nodes := range seen {
		if nodes != int64(i) {
			t.Errorf("batch %d stands after it saw %d nodes", i, nodes)
		}
	}
	if b.LastCommit() != m.Store.Newest() {
		t.Errorf("the last commit is at %s, want %s", b.LastCommit(), m.Store.Newest())
	}
}

func TestAFailureAfterACommitIsNotTransient(t *testing.T) {
	b := newTransactor(t, dbtest.Open(t))
	transient := status.Errorf(status.NoLeader, "there is no leader")
	if err := b.Failure(transient); !status.Is(err, status.NoLeader) {
		t.Errorf("before any commit got %v", err)
	}
	dbtest.Check(t, b.Transact(func(g graph.Graph) error {
		dbtest.CreateNode(t, g, 0)
		return nil
	}, true))
	if err := b.Failure(transient); !status.Is(err, status.TransactionTerminated) || !strings.Contains(err.Error(), "which stand: 1") {
		t.Errorf("got %v", err)
	}
}

func TestBatchesStopWhenAnIndexOfThePlanIsDropped(t *testing.T) {
	m := dbtest.Open(t, "CREATE INDEX by_n ON :N(n)")
	b := newTransactor(t, m)
	dbtest.Alter(t, m, "DROP INDEX by_n")
	if err := b.Transact(func(graph.Graph) error { return nil }, false); !status.Is(err, status.IndexNotFound) {
		t.Errorf("got %v", err)
	}
}
