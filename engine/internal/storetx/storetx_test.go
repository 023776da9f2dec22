package storetx_test

import (
	"context"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/engine/internal/dbtest"
	"github.com/settdb/sett/engine/internal/storetx"
	"github.com/settdb/sett/storage"
)

func TestWorkThatKeepsConflictingIsRunAlone(t *testing.T) {
	m, attempts := dbtest.Open(t), 0
	dbtest.Fill(t, m, 1)
	_, err := m.Transact(t.Context(), storage.TxOptions{}, func(tx *storetx.Tx) error {
		attempts++
		_, err := tx.CountNodes(graph.NoToken)
		dbtest.CreateNode(t, tx.Tx, 0)
		// Another writer changes that count, unless it is held up.
		other := dbtest.Begin(t, m)
		dbtest.CreateNode(t, other.Tx, 0)
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		if attempts == 3 {
			time.AfterFunc(20*time.Millisecond, cancel)
		}
		if _, err := other.Commit(ctx); (err != nil) != (attempts == 3) {
			t.Errorf("beside attempt %d another commit gave %v", attempts, err)
		}
		return err
	})
	if nodes := dbtest.CountNodes(t, m); err != nil || attempts != 3 || nodes != 4 {
		t.Errorf("got %v after %d attempts, with %d nodes", err, attempts, nodes)
	}
}

type countingObserver struct{ begun, ended int }

func (o *countingObserver) Committing() func() {
	o.begun++
	return func() { o.ended++ }
}

func TestATxIsFoundFromItsPartAndItsObserverHearsTheCommit(t *testing.T) {
	tx, observer := dbtest.Begin(t, dbtest.Open(t)), &countingObserver{}
	tx.Observer = observer
	if storetx.Of(tx.Tx) != tx {
		t.Error("Of gives another transaction")
	}
	if _, err := tx.Commit(t.Context()); err != nil || *observer != (countingObserver{1, 1}) {
		t.Errorf("got %v, and the observer heard %+v", err, *observer)
	}
}
