package host_test

import (
	"errors"
	"testing"
	"time"
)

func TestMetricsTellOfLagAndFailure(t *testing.T) {
	db, w, _ := openWatched(t, true)
	before := time.Now()
	commit(db, vec(1))
	time.Sleep(time.Microsecond) // a tick of the store's clock
	if m := db.Host.Metrics(); m.Online != 1 || m.Lag <= 0 || m.Lag > time.Since(before)+time.Millisecond {
		t.Errorf("behind by a commit: %+v", m)
	}
	db.Await()
	if db.Host.Metrics().Lag != 0 {
		t.Errorf("caught up: %+v", db.Host.Metrics())
	}
	w.onApply = func() error { return errors.New("disk full") }
	commit(db, vec(2))
	if err, m := db.Host.Await(t.Context()), db.Host.Metrics(); err == nil || m.Online != 0 || m.Failed != 1 {
		t.Errorf("after %v: %+v", err, m)
	}
}
