package e2e

import (
	"fmt"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/e2e/harness"
)

func begin(t *testing.T, door harness.Door, options harness.Request) string {
	t.Helper()
	reply, err := door.Begin(options)
	check(t, err)
	return reply.TransactionID
}

func within(id, query string) harness.Request {
	return harness.Request{Query: query, TransactionID: id}
}

func TestExplicitTransactions(t *testing.T) {
	s := harness.Start(t)
	onEachDoor(t, s, func(t *testing.T, door harness.Door) {
		const count = "MATCH (n:Item) RETURN count(n)"
		door.Must(t, "MATCH (n) DELETE n")

		id := begin(t, door, harness.Request{})
		check(t, errorOf(door.Execute(within(id, "CREATE (:Item {n: 0})"))))
		// A transaction belongs to no door.
		for _, other := range s.Doors() {
			own, err := other.Stream(within(id, count))
			check(t, err)
			if fmt.Sprint(own.Rows) != "[[1]]" {
				t.Errorf("the transaction sees %v of its own", own.Rows)
			}
			check(t, errorOf(other.Explain(within(id, count))))
		}
		door.Want(t, "[[0]]", count)
		committed, err := door.Commit(id)
		check(t, err)
		later, err := door.Execute(harness.Request{Query: count, After: committed.Timestamp})
		check(t, err)
		if fmt.Sprint(later.Rows) != "[[1]]" || later.Timestamp.Before(committed.Timestamp) {
			t.Errorf("after the commit at %v: %v at %v", committed.Timestamp, later.Rows, later.Timestamp)
		}
		harness.WantError(t, errorOf(door.Commit(id)), status.TransactionNotFound)

		id = begin(t, door, harness.Request{After: committed.Timestamp})
		check(t, errorOf(door.Execute(within(id, "CREATE (:Item)"))))
		check(t, door.Rollback(id))
		harness.WantError(t, errorOf(door.Execute(within(id, count))), status.TransactionNotFound)
		harness.WantError(t, door.Rollback("never-begun"), status.TransactionNotFound)

		// A failed statement takes its transaction with it, whether the engine refuses it or the door does.
		for _, failing := range []harness.Request{{Query: "RETURN 1 / 0"}, {Query: "RETURN ("}, {Query: "RETURN 1", TimeoutMS: -1}} {
			failing.TransactionID = begin(t, door, harness.Request{})
			check(t, errorOf(door.Execute(within(failing.TransactionID, "CREATE (:Item)"))))
			if errorOf(door.Execute(failing)) == nil || errorOf(door.Commit(failing.TransactionID)) == nil {
				t.Errorf("the transaction outlived %+v", failing)
			}
		}

		id = begin(t, door, harness.Request{ReadOnly: true})
		harness.WantError(t, errorOf(door.Execute(within(id, "CREATE (:Item)"))), status.AccessMode)
		harness.WantError(t, errorOf(door.Begin(harness.Request{After: time.Now().AddDate(1, 0, 0)})), status.InvalidBookmark)
		door.Want(t, "[[1]]", count)

		first, second := begin(t, door, harness.Request{}), begin(t, door, harness.Request{})
		for _, id := range []string{first, second} {
			check(t, errorOf(door.Execute(within(id, "MATCH (i:Item) SET i.n = i.n + 1"))))
		}
		check(t, errorOf(door.Commit(first)))
		harness.WantError(t, errorOf(door.Commit(second)), status.Conflict)
		door.Want(t, "[[1]]", "MATCH (i:Item) RETURN i.n")
		door.Want(t, "[[0]]", "MATCH (i:Item) RETURN i.n AS OF TIMESTAMP $then", "then", committed.Timestamp.Format(time.RFC3339Nano))
	})
}

func TestConcurrentClientsLoseNoUpdate(t *testing.T) {
	s := harness.Start(t)
	s.GRPC().Must(t, "CREATE (:Counter {n: 0})")
	var clients errgroup.Group
	for i := range 32 {
		clients.Go(func() (err error) {
			for n := 0; n < 5 && err == nil; n++ {
				_, err = s.Doors()[i%2].Execute(harness.Query("MATCH (c:Counter) SET c.n = c.n + 1"))
			}
			return err
		})
	}
	check(t, clients.Wait())
	s.REST().Want(t, "[[160]]", "MATCH (c:Counter) RETURN c.n")
}
