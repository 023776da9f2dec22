package sett_test

import (
	"errors"
	"io"
	"sync"
	"testing"

	sett "github.com/settdb/sett/clients/go"
	"github.com/settdb/sett/clients/internal/fixture"
)

// drain reads a stream to its end.
func drain(rows *sett.Rows, err error) (n int, _ error) {
	if err != nil {
		return 0, err
	}
	for _, err := range rows.All() {
		if err != nil {
			return n, err
		}
		n++
	}
	return n, nil
}

func TestStreaming(t *testing.T) {
	ctx, c := t.Context(), connect(t, fixture.Open(t))
	rows, next := must(c.Stream(ctx, "UNWIND range(0, 49999) AS n RETURN n", nil)), 0
	equal(t, rows.Columns(), []string{"n"})
	equal(t, rows.Summary() == nil, true)
	for row, err := range rows.All() {
		equal(t, err, nil)
		if must(sett.Get[int](row, "n")) == next {
			next++
		}
	}
	equal(t, next, 50000)
	equal(t, rows.Summary().Timestamp, c.Bookmark())

	// This would not end in the test's time if leaving the loop did not cancel it.
	for _, err := range must(c.Stream(ctx, "UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b RETURN b", nil)).All() {
		equal(t, err, nil)
		break
	}
	n, err := drain(c.Stream(ctx, "UNWIND range(50000, 0, -1) AS n RETURN 1 / n", nil))
	wantCode(t, err, "ArithmeticError")
	equal(t, n > 0, true)
	wantCode(t, errorOf(drain(c.Stream(ctx, "/* drop summary */ UNWIND range(1, 50000) AS n RETURN n", nil, sett.ReadOnly()))), "CommunicationError")
}

func TestStreamingInATransaction(t *testing.T) {
	ctx, c := t.Context(), connect(t, fixture.Open(t))
	equal(t, c.Transact(ctx, func(tx *sett.Tx) error {
		for _, err := range must(tx.Stream(ctx, "UNWIND range(1, 20000) AS n CREATE (:Left) RETURN n", nil)).All() {
			equal(t, err, nil)
			break
		}
		rows := must(tx.Stream(ctx, "MATCH (l:Left) RETURN l", nil))
		must(tx.Execute(ctx, "CREATE (:Between)", nil))
		equal(t, must(drain(rows, nil)), 20000)
		return nil
	}), nil)
	equal(t, single(t, c, "MATCH (n) RETURN count(n)", nil), int64(20001))

	wantCode(t, c.Transact(ctx, func(tx *sett.Tx) error {
		return errorOf(tx.Stream(ctx, "UNWIND range(50000, 0, -1) AS n RETURN 1 / n", nil))
	}), "ArithmeticError")
}

func TestConflictsAreRunAgain(t *testing.T) {
	ctx, address := t.Context(), fixture.Open(t)
	c := connect(t, address)
	must(c.Execute(ctx, "CREATE (:Counter {n: 0})", nil))
	increment := func(on *sett.Client, between func()) error {
		return on.Transact(ctx, func(tx *sett.Tx) error {
			n := must(tx.Execute(ctx, "MATCH (c:Counter) RETURN c.n", nil)).Rows[0].Values[0]
			between()
			return errorOf(tx.Execute(ctx, "MATCH (c:Counter) SET c.n = $n + 1", sett.Params{"n": n}))
		})
	}
	interfere := func() { equal(t, increment(c, func() {}), nil) }
	equal(t, increment(c, sync.OnceFunc(interfere)), nil)
	wantCode(t, increment(connect(t, address, sett.WithRetryFor(0)), interfere), "Outdated")

	var writers sync.WaitGroup
	for range 8 {
		writers.Go(interfere)
	}
	writers.Wait()
	equal(t, single(t, c, "MATCH (c:Counter) RETURN c.n", nil), int64(11))
}

func TestWhatFailsIsRolledBack(t *testing.T) {
	ctx, c := t.Context(), connect(t, fixture.Open(t))
	attempts := 0
	after := func(then func(*sett.Tx) error) error {
		return c.Transact(ctx, func(tx *sett.Tx) error {
			attempts++
			must(tx.Execute(ctx, "CREATE (:Half)", nil))
			return then(tx)
		})
	}
	equal(t, after(func(*sett.Tx) error { return io.ErrNoProgress }), io.ErrNoProgress)
	wantCode(t, after(func(tx *sett.Tx) error {
		_, _ = tx.Execute(ctx, "CREATE (:Half {x: $x})", sett.Params{"x": make(chan int)})
		return nil
	}), "ArgumentError")
	func() {
		defer func() { equal(t, recover(), "a bug") }()
		_ = after(func(*sett.Tx) error { panic("a bug") })
	}()
	equal(t, attempts, 3)
	equal(t, single(t, c, "MATCH (n) RETURN count(n)", nil), int64(0))
	equal(t, single(t, c, "SHOW TRANSACTIONS YIELD explicit WHERE explicit RETURN count(*)", nil), int64(0))
}

func TestALostReply(t *testing.T) {
	ctx, c := t.Context(), connect(t, fixture.Open(t))
	// count retries, since the first call after a cut may still be given the old connection.
	count := func(label string) (n any) {
		equal(t, c.Transact(ctx, func(tx *sett.Tx) error {
			n = must(tx.Execute(ctx, "MATCH (n:"+label+") RETURN count(n)", nil)).Rows[0].Values[0]
			return nil
		}, sett.ReadOnly()), nil)
		return n
	}
	// transact has the fault in its first attempt only, and hides a statement's error.
	transact := func(fault, query string, options ...sett.CallOption) (attempts int, err error) {
		err = c.Transact(ctx, func(tx *sett.Tx) error {
			_, _ = tx.Execute(ctx, fault+query, nil)
			attempts, fault = attempts+1, ""
			return nil
		}, options...)
		return attempts, err
	}
	unknown := func(err error) {
		t.Helper()
		wantCode(t, err, "TransactionCommitFailed")
		equal(t, errors.Is(err, sett.ErrOutcomeUnknown), true)
	}

	attempts, err := transact("/* cut commit */", "CREATE (:Committed)")
	unknown(err)
	equal(t, []any{attempts, count("Committed")}, []any{1, int64(1)})
	equal(t, []any{must(transact("/* cut reply */", "CREATE (:Again)")), count("Again")}, []any{2, int64(1)})
	equal(t, must(transact("/* cut commit */", "RETURN 1", sett.ReadOnly())), 2)

	unknown(errorOf(c.Execute(ctx, "/* cut reply */ CREATE (:Alone)", nil)))
	equal(t, count("Alone"), int64(1))
	unknown(errorOf(drain(c.Stream(ctx, "/* cut reply */ CREATE (:Alone)", nil))))
	equal(t, count("Alone"), int64(2))

	// What was never sent has a known outcome.
	dead := connect(t, fixture.Dead(t))
	wantCode(t, errorOf(dead.Execute(ctx, "CREATE ()", nil)), "CommunicationError")
	wantCode(t, errorOf(dead.Stream(ctx, "CREATE ()", nil)), "CommunicationError")
}
