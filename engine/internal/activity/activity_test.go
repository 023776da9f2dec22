package activity_test

import (
	"cmp"
	"context"
	"errors"
	"sync/atomic"
	"testing"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/engine/internal/activity"
)

// idleTx is an explicit transaction that leaves its list as soon as it is abandoned.
type idleTx struct {
	id       string
	list     *activity.List
	activity *activity.Activity
}

func (tx *idleTx) ID() string           { return tx.id }
func (tx *idleTx) Abandon(reason error) { tx.list.Leave(tx.activity, reason) }

func begin(list *activity.List, id string, most int) (*idleTx, error) {
	tx := &idleTx{id: id, list: list}
	tx.activity = &activity.Activity{Explicit: tx, Owner: &access.Principal{Name: "ada"}}
	return tx, list.Enter(tx.activity, most)
}

func TestTransactionsAndStatementsAreLimitedApart(t *testing.T) {
	var list activity.List
	defer list.Close()
	if _, err := begin(&list, "first", 1); err != nil {
		t.Fatal(err)
	}
	if err := list.TakeSlot(1); err != nil {
		t.Fatal(err)
	}
	defer list.ReleaseSlot()
	_, err := begin(&list, "second", 1)
	if slotErr := list.TakeSlot(1); !status.Is(err, status.TooManyTransactions) || !status.Is(slotErr, status.TooManyTransactions) {
		t.Errorf("past the limits got %v and %v", err, slotErr)
	}
	if statements, transactions := list.Counts(); statements != 1 || transactions != 1 {
		t.Errorf("%d statements and %d transactions are counted", statements, transactions)
	}
}

func TestOnlyItsOwnerHearsWhyATransactionWasEnded(t *testing.T) {
	var list activity.List
	reason := errors.New("ended by an admin")
	for id, why := range map[string]error{"terminated": reason, "committed": activity.ErrEnded} {
		tx, err := begin(&list, id, 1)
		if err != nil || list.Transaction(t.Context(), id) != tx {
			t.Fatal("the transaction is not open:", err)
		}
		tx.activity.Terminate(why)
	}
	ada, bob := access.With(t.Context(), &access.Principal{Name: "ada"}), access.With(t.Context(), &access.Principal{Name: "bob"})
	if got := list.EndingOf(ada, "terminated"); !errors.Is(got, reason) {
		t.Errorf("the owner hears %v", got)
	}
	if got := cmp.Or(list.EndingOf(bob, "terminated"), list.EndingOf(ada, "committed")); got != nil {
		t.Errorf("got %v", got)
	}
}

func TestCloseCancelsWorkAndWaitsForIt(t *testing.T) {
	var list activity.List
	var returned atomic.Bool
	running, result := make(chan struct{}), make(chan error)
	go func() {
		result <- list.Do(t.Context(), &activity.Activity{}, "BACKUP", func(ctx context.Context) error {
			close(running)
			<-ctx.Done()
			returned.Store(true)
			return ctx.Err()
		})
	}()
	<-running
	list.Close()
	if !returned.Load() {
		t.Error("Close has not waited")
	}
	for _, err := range []error{<-result, list.Enter(&activity.Activity{}, 0)} {
		if !status.Is(err, status.DatabaseUnavailable) {
			t.Errorf("got %v", err)
		}
	}
}
