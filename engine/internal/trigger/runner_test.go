package trigger

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/check"
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/ddl"
	"github.com/settdb/sett/storage"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// fixture is a runner on a real store, with a clock and a worker that the test moves, and Go for a body.
type fixture struct {
	*Runner
	store   *storage.Store
	catalog *ddl.Catalog
	// The store reads the clock in the background too, so it is set under clockLock.
	clock     time.Time
	clockLock sync.Mutex
	body      func(tx *ddl.Tx, node int64) error
	// refuse, if not nil, can fail a commit of the worker.
	refuse func(tx *ddl.Tx) error
}

func (f *fixture) setClock(to time.Time) {
	f.clockLock.Lock()
	defer f.clockLock.Unlock()
	f.clock = to
}

func open(t *testing.T, trigger string) *fixture {
	f := &fixture{clock: time.Date(2026, 3, 15, 0, 0, 0, 0, time.UTC)}
	now := func() time.Time {
		f.clockLock.Lock()
		defer f.clockLock.Unlock()
		return f.clock
	}
	f.Runner = New(f, Options{FailureLimit: 100, Clock: now, Logger: slog.New(slog.DiscardHandler)})
	f.store = must(storage.Open(t.TempDir(), storage.Options{CacheSize: 1 << 20, Clock: now, History: time.Hour}))
	f.catalog = must(ddl.Open(f.store, ddl.Options{Triggers: f.Runner}))
	t.Cleanup(func() { must(0, errors.Join(f.catalog.Close(), f.store.Close())) })
	_, _, err := f.catalog.Execute(t.Context(), must(syntax.Parse(trigger, limit.DefaultNesting)).Command, nil)
	return must(f, err)
}

func (f *fixture) Prepare(body string) (*check.Query, error) {
	return check.Statement(must(syntax.Parse(body, limit.DefaultNesting)), check.Env{})
}

func (f *fixture) Run(_ context.Context, tx *ddl.Tx, _ *schema.Trigger, parameters map[string]value.Value) error {
	return f.body(tx, parameters["node"].Int())
}

func (f *fixture) Supervise(ctx context.Context, _ *ddl.Tx, _ *schema.Trigger, run func(context.Context) error) error {
	return run(ctx)
}

func (f *fixture) Snapshot() (*ddl.Tx, error) {
	return f.catalog.Begin(must(f.store.Begin(storage.TxOptions{ReadOnly: true})))
}

func (f *fixture) Transact(ctx context.Context, body func(*ddl.Tx) error) error {
	tx := must(f.catalog.Begin(must(f.store.Begin(storage.TxOptions{}))))
	defer tx.Rollback()
	err := body(tx)
	if err == nil && f.refuse != nil {
		err = f.refuse(tx)
	}
	if err == nil {
		_, err = tx.Commit(ctx)
	}
	return err
}

func (f *fixture) OldestSnapshot() storage.Timestamp { return f.store.OldestSnapshot() }

func (*fixture) User(context.Context) string { return "" }

func create(tx *ddl.Tx, label string) graph.ID {
	return must(tx.CreateNode([]graph.Token{must(tx.Intern(graph.Labels, label))}, nil))
}

func (f *fixture) create(t *testing.T, n int) (ids []int64) {
	must(0, f.Transact(t.Context(), func(tx *ddl.Tx) error {
		for range n {
			ids = append(ids, int64(create(tx, "A")))
		}
		return nil
	}))
	return ids
}

// drain works until nothing is due, and returns when something is.
func (f *fixture) drain(t *testing.T) storage.Timestamp {
	for {
		if next := f.round(t.Context()); next != 0 {
			return next
		}
	}
}

func (f *fixture) want(t *testing.T, want Status) {
	t.Helper()
	if got := must(f.Statuses(t.Context()))["t"]; got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestRetriesBackOffAndLetOtherEventsPass(t *testing.T) {
	f := open(t, "CREATE TRIGGER t ON :A CREATE AFTER COMMIT EXECUTE FINISH ON ERROR RETRY 3 WITH BACKOFF 1000")
	bad, runs := f.create(t, 2)[0], 0
	f.body = func(_ *ddl.Tx, node int64) error {
		if node != bad {
			return nil
		}
		runs++
		return status.Errorf(status.ArgumentError, "no")
	}
	f.setClock(f.clock.Add(time.Minute))
	for i, wait := range []time.Duration{time.Second, 2 * time.Second, 4 * time.Second} {
		due := f.drain(t).Time()
		if due.Sub(f.clock) != wait || runs != i+1 {
			t.Fatalf("after %d runs the next is due in %s, want %s", runs, due.Sub(f.clock), wait)
		}
		f.setClock(due.Add(-time.Millisecond))
		f.create(t, 1)
		f.drain(t)
		if runs != i+1 {
			t.Fatal("it was retried early")
		}
		f.want(t, Status{Pending: 1})
		f.setClock(due)
	}
	if f.drain(t) != never || runs != 4 {
		t.Errorf("it ran %d times", runs)
	}
	f.want(t, Status{Failures: 1})
	if got := []time.Duration{backoff(time.Second, 1000), backoff(2*time.Hour, 5), backoff(0, 5)}; !slices.Equal(got, []time.Duration{time.Hour, 2 * time.Hour, 0}) {
		t.Errorf("the bounds of the backoff are %v", got)
	}
}

func TestNewEventsRunThoughTheClockHasGoneBack(t *testing.T) {
	f := open(t, "CREATE TRIGGER t ON :A CREATE AFTER COMMIT EXECUTE FINISH")
	var ran []int64
	f.body = func(_ *ddl.Tx, node int64) error {
		ran = append(ran, node)
		return nil
	}
	f.setClock(f.clock.Add(-time.Minute))
	if want := f.create(t, 2*batchEvents()+1); f.drain(t) != never || !slices.Equal(ran, want) {
		t.Errorf("%d of %d events ran", len(ran), len(want))
	}
}

func TestAnEventThatCannotBeCommittedFailsAlone(t *testing.T) {
	f := open(t, "CREATE TRIGGER t ON :A CREATE AFTER COMMIT EXECUTE FINISH ON ERROR DEAD_LETTER")
	bad := f.create(t, 5)[2]
	f.body = func(tx *ddl.Tx, node int64) error {
		create(tx, map[bool]string{true: "Poison", false: "Fine"}[node == bad])
		return nil
	}
	counted := func(tx *ddl.Tx, label string) int64 { return must(tx.CountNodes(must(tx.Intern(graph.Labels, label)))) }

	f.refuse = func(*ddl.Tx) error { return status.Errorf(status.OutOfDiskSpace, "full") }
	f.setClock(f.clock.Add(time.Minute))
	if f.drain(t).Time().Sub(f.clock) != stallTime {
		t.Error("a full disk is not waited out")
	}
	f.want(t, Status{Pending: 5, Problem: "full"})

	fine := int64(0)
	f.refuse = func(tx *ddl.Tx) error {
		fine = counted(tx, "Fine")
		if counted(tx, "Poison") > 0 {
			return status.Errorf(status.LimitExceeded, "too large")
		}
		return nil
	}
	f.drain(t)
	if fine != 4 {
		t.Errorf("%d events took effect", fine)
	}
	f.want(t, Status{Failures: 1})
}

func TestAnotherRunnerStartsNearTheLiveEvents(t *testing.T) {
	f := open(t, "CREATE TRIGGER t ON :A CREATE AFTER COMMIT EXECUTE FINISH")
	f.body = func(*ddl.Tx, int64) error { return nil }
	work := func() {
		for range 3 {
			f.setClock(f.clock.Add(time.Minute))
			f.create(t, 1)
			f.drain(t)
		}
	}
	work()
	long := must(f.catalog.Begin(must(f.store.Begin(storage.TxOptions{}))))
	began := long.Snapshot()
	create(long, "A")
	work()
	must(long.Commit(t.Context()))

	f.Runner = New(f, f.options)
	f.want(t, Status{Pending: 1})
	if start := f.cursors.floors["t"].due(); start != began {
		t.Errorf("it starts at %s, and the oldest event is of %s", start, began)
	}
}

func TestCheckFindsDamage(t *testing.T) {
	for want, damage := range map[string]func(tx *ddl.Tx, e *event) error{
		"":               func(*ddl.Tx, *event) error { return nil },
		"cannot be read": func(tx *ddl.Tx, e *event) error { return queueSpace(tx).Put(queued.key(e, 0), []byte{9, 9}) },
		"does not exist": func(tx *ddl.Tx, e *event) error { return dead.put(tx, &event{chain: []string{"other"}}) },
		"but no record":  func(tx *ddl.Tx, e *event) error { return queued.put(tx, &event{root: e.root, chain: e.chain}) },
		"says otherwise": func(tx *ddl.Tx, e *event) error {
			return putRecord(tx, cascadeKey(e.root), fields{"waiting": value.Int(2)})
		},
	} {
		f := open(t, "CREATE TRIGGER t ON :A CREATE AFTER COMMIT EXECUTE FINISH")
		f.create(t, 1)
		must(0, f.Transact(t.Context(), func(tx *ddl.Tx) error {
			for e, err := range list(tx, queued, "t", "") {
				must(0, damage(tx, must(e, err)))
				break
			}
			if problems := must(Check(t.Context(), tx, limit.DefaultNesting)); len(problems) != min(len(want), 1) || !strings.Contains(strings.Join(problems, ""), want) {
				t.Errorf("got %q, want %q", problems, want)
			}
			return nil
		}))
	}
}
