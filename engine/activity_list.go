package engine

import (
	"context"
	"errors"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/settdb/sett/cypher/status"
)

// activityList holds all that is going on, so that it can be shown, terminated and waited for.
type activityList struct {
	mu       sync.Mutex
	all      map[*activity]struct{}
	explicit map[string]*Tx
	// endings remembers why the server ended the last few transactions, for their next request.
	endings []ending
	last    uint64
	closed  bool
	running sync.WaitGroup
}

type ending struct {
	id     string
	owner  *Principal
	reason error
}

var errClosed = status.Errorf(status.DatabaseUnavailable, "the database is closed, or closing")

// enter adds a. If it is an explicit transaction, there must then be at most maxExplicit.
func (l *activityList) enter(a *activity, maxExplicit int) error {
	a.started = time.Now()
	l.mu.Lock()
	defer l.mu.Unlock()
	switch {
	case l.closed:
		return errClosed
	case l.all == nil:
		l.all, l.explicit = map[*activity]struct{}{}, map[string]*Tx{}
	}
	if a.explicit != nil {
		if len(l.explicit) >= maxExplicit {
			return status.Errorf(status.TooManyTransactions,
				"the %d transactions that --max-transactions allows are open. End one, or try again soon", maxExplicit)
		}
		l.explicit[a.explicit.id] = a.explicit
	}
	l.last++
	a.number, l.all[a] = l.last, struct{}{}
	l.running.Add(1)
	return nil
}

func (l *activityList) leave(a *activity) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if delete(l.all, a); a.explicit != nil {
		delete(l.explicit, a.explicit.id)
		if reason := a.explicit.ended; !errors.Is(reason, errTxEnded) {
			l.rememberLocked(ending{a.explicit.id, a.owner, reason})
		}
	}
	l.running.Done()
}

func (l *activityList) remember(e ending) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.rememberLocked(e)
}

func (l *activityList) rememberLocked(e ending) {
	const remembered = 1024
	l.endings = append(l.endings[max(len(l.endings)-remembered, 0):], e)
}

// transaction returns nil unless the transaction is open, and the principal of ctx may use it.
func (l *activityList) transaction(ctx context.Context, id string) *Tx {
	l.mu.Lock()
	defer l.mu.Unlock()
	if tx := l.explicit[id]; tx != nil && mayUse(ctx, tx.activity.owner) {
		return tx
	}
	return nil
}

// endingOf returns why the server has ended a transaction, or nil.
func (l *activityList) endingOf(ctx context.Context, id string) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if i := slices.IndexFunc(l.endings, func(e ending) bool { return e.id == id }); i >= 0 && mayUse(ctx, l.endings[i].owner) {
		return l.endings[i].reason
	}
	return nil
}

// list returns the activities, oldest first.
func (l *activityList) list() []*activity {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.SortedFunc(maps.Keys(l.all), func(a, b *activity) int { return int(a.number - b.number) })
}

func (l *activityList) close() {
	l.mu.Lock()
	l.closed = true
	l.mu.Unlock()
	for _, a := range l.list() {
		a.terminate(errClosed)
	}
	l.running.Wait()
}
