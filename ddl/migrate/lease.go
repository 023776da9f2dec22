package migrate

import (
	"context"
	"crypto/rand"
	"fmt"
	"os"
	"sync"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
)

// withLease runs work while this runner has the lease. If it loses the lease, work has committed nothing
// since, and is run again once the lease is back.
func (r *Runner) withLease(ctx context.Context, work func(context.Context) error) error {
	const tries = 5 // runners whose leases keep running out must not take turns for ever
	host, _ := os.Hostname()
	r.holder = fmt.Sprintf("process %d on %s (%s)", os.Getpid(), host, rand.Text()[:8])
	for try := 1; ; try++ {
		if err := r.acquire(ctx); err != nil {
			return err
		}
		err := r.hold(ctx, work)
		if try == tries || !status.Is(err, status.MigrationLeaseLost) {
			return err
		}
		r.say("The lease ran out and another runner took it")
	}
}

func (r *Runner) acquire(ctx context.Context) error {
	const longestPause = 500 * time.Millisecond
	started := time.Now()
	for pause, known := 20*time.Millisecond, ""; ; pause = min(2*pause, longestPause) {
		var holder string
		_, err := r.Database.Run(ctx, "", "CALL db.migrations.acquire($holder, $ms) YIELD holder RETURN holder",
			arguments{"holder": value.String(r.holder), "ms": value.Int(r.Lease.Milliseconds())}, func(row []value.Value) { holder = row[0].Text() })
		switch {
		case err != nil || holder == r.holder:
			return err
		case time.Since(started) >= r.Wait:
			return fmt.Errorf("%s still has the lease after the %s that --wait allows", holder, r.Wait)
		case holder != known:
			known = holder
			r.say("Waiting for %s, which has the lease", holder)
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return fmt.Errorf("interrupted while %s had the lease", holder)
		}
	}
}

// hold renews the lease while work runs, and then gives it up. Safety does not rest on the renewals: they
// only keep others waiting, and stop work early if it is in vain.
func (r *Runner) hold(ctx context.Context, work func(context.Context) error) error {
	holder := arguments{"holder": value.String(r.holder)}
	ctx, stop := context.WithCancelCause(ctx)
	var renewer sync.WaitGroup
	renewer.Go(func() {
		for ticks := time.Tick(r.Lease / 4); ; {
			select {
			case <-ctx.Done():
				return
			case <-ticks:
			}
			if _, err := r.Database.Run(ctx, "", "CALL db.migrations.renew($holder)", holder, nil); status.Is(err, status.MigrationLeaseLost) {
				stop(err)
			}
		}
	})
	err := work(ctx)
	if cause := context.Cause(ctx); err != nil && status.Is(cause, status.MigrationLeaseLost) {
		err = cause
	}
	stop(nil)
	renewer.Wait()
	ctx, cancel := cleanUp(ctx)
	defer cancel()
	_, _ = r.Database.Run(ctx, "", "CALL db.migrations.release($holder)", holder, nil) // or else it runs out
	return err
}
