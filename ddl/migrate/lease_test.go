package migrate_test

import (
	"context"
	"errors"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/ddl/migrate"
	"github.com/settdb/sett/engine"
)

func TestARunnerThatLostTheLeaseCannotCommit(t *testing.T) {
	for _, stallsAt := range []string{"CREATE", "COMMIT"} {
		f := newFixture(t, "V1__a.cypher", "CREATE (:A)")
		takeOver := sync.OnceFunc(func() {
			other := f.runner(nil)
			other.Wait = time.Minute
			f.want(outcome(other.Up(t.Context(), migrate.Target{})), "[V1__a.cypher applied]")
		})
		stalled := f.runner(func(query string) error {
			if strings.Contains(query, "renew") {
				return errors.New("lost on the way")
			} else if strings.HasPrefix(query, stallsAt) {
				takeOver()
			}
			return nil
		})
		stalled.Lease = 10 * time.Millisecond
		f.want(outcome(stalled.Up(t.Context(), migrate.Target{})), "[]")
		f.wantGraph("A")
	}
}

func TestRenewalsKeepOthersOutAndDoNotConflictWithTheFile(t *testing.T) {
	f := newFixture(t, "V1__a.cypher", "CREATE (:A)")
	renewals, commits := make(chan struct{}), 0
	expiry := func() string {
		return f.query("CALL db.migrations.acquire('other', 1) YIELD holder, expires_at RETURN left(holder, 7), expires_at")
	}
	runner := f.runner(func(query string) error {
		if strings.Contains(query, "renew") {
			select {
			case renewals <- struct{}{}:
			default:
			}
		} else if query == "COMMIT" {
			commits++
			before := expiry()
			<-renewals
			<-renewals
			if after := expiry(); after == before || !strings.Contains(after, "process") {
				t.Errorf("the lease was %s, and is %s", before, after)
			}
			f.want(outcome(f.up()), "[] error: ", "still has the lease", "--wait")
		}
		return nil
	})
	runner.Lease, runner.Database = 20*time.Millisecond, longLease{runner.Database}
	f.want(outcome(runner.Up(t.Context(), migrate.Target{})), "[V1__a.cypher applied]")
	if commits != 1 {
		t.Errorf("it took %d commits", commits)
	}
	f.want(expiry(), "other")
}

// longLease asks for an hour whatever the runner does, so that no pause of the machine makes it run out.
type longLease struct{ migrate.Database }

func (l longLease) Run(ctx context.Context, tx, query string, parameters map[string]value.Value, row func([]value.Value)) ([]status.Notification, error) {
	return l.Database.Run(ctx, tx, strings.ReplaceAll(query, "$ms", "3600000"), parameters, row)
}

func TestAFileGetsThroughTrafficThatAlwaysConflicts(t *testing.T) {
	f := newFixture(t, "V1__a.cypher", "MATCH (c:Counter) SET c.n = c.n + 100; CREATE INDEX n ON :Counter(n)")
	f.query("CREATE (:Counter {n: 0})")
	var traffic sync.WaitGroup
	exclusive := false
	f.want(outcome(f.runner(func(query string) error {
		exclusive = exclusive || strings.Contains(query, "excludeWriters")
		if query != "COMMIT" {
			return nil
		}
		traffic.Go(func() {
			if _, err := f.db.Execute(t.Context(), engine.Request{Query: "MATCH (c:Counter) SET c.n = c.n + 1"}); err != nil {
				t.Error(err)
			}
		})
		if !exclusive {
			traffic.Wait()
		}
		f.want(f.query("MATCH (c:Counter) RETURN c.n"), "[[1]]") // readers go on, and the second writer waits
		return nil
	}).Up(t.Context(), migrate.Target{})), "applied")
	traffic.Wait()
	f.want(f.query("MATCH (c:Counter) RETURN c.n"), "[[102]]")
}

func TestTheProceduresRefuseMisuse(t *testing.T) {
	f := newFixture(t)
	for statements, code := range map[string]status.Code{
		"CALL db.migrations.record('me', '1', 'f', 'applied', 'c', 0, false)": status.MigrationLeaseLost,
		"CALL db.migrations.forget('me', '1')":                                status.MigrationLeaseLost,
		"CALL db.migrations.renew('')":                                        status.ArgumentError,
		"CALL db.migrations.acquire(null, 1)":                                 status.ArgumentError,
		"CALL db.migrations.acquire('me', 0)":                                 status.ArgumentError,
		"CREATE (); CALL db.migrations.excludeWriters()":                      status.ForbiddenDueToTransactionType,
		"CREATE () WITH 1 AS a CALL db.migrations.excludeWriters()":           status.ForbiddenDueToTransactionType,
		"CALL { CREATE () WITH 1 AS a CALL db.migrations.excludeWriters() }":  status.ForbiddenDueToTransactionType,
		"CALL db.schema.diff(null)":                                           status.ArgumentError,
	} {
		tx, err := f.db.Begin(t.Context(), engine.TxOptions{})
		f.check(err)
		for statement := range strings.SplitSeq(statements, ";") {
			_, err = tx.Execute(t.Context(), engine.Request{Query: statement})
		}
		if !status.Is(err, code) {
			t.Errorf("%s: got %v, want %s", statements, err, code)
		}
	}
	if _, err := f.db.Execute(t.Context(), engine.Request{Query: "CALL db.migrations.excludeWriters()"}); !status.Is(err, status.ForbiddenDueToTransactionType) {
		t.Errorf("on its own it gave %v", err)
	}
}
