package activity

import (
	"context"
	"errors"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine/internal/access"
)

// List holds all that is going on, so that it can be shown, terminated and waited for. The zero List is ready, and it is
// safe for concurrent use.
type List struct {
	// statements counts the slots that are taken. Each is taken and released within an activity.
	statements atomic.Int64

	mu       sync.Mutex // guards the rest but running
	all      map[*Activity]struct{}
	explicit map[string]*Activity // those of all that are explicit transactions, by id
	// endings remembers why the server ended the last few transactions, for their next request.
	endings []ending
	last    uint64 // the number of the latest activity
	closed  bool   // once it is set, nothing enters
	// running counts all. It grows only under mu and before closed is set, and so never while Close waits.
	running sync.WaitGroup
}

type ending struct {
	id     string
	owner  *access.Principal
	reason error
}

// ErrEnded is the error of a transaction that its own client has committed or rolled back.
var ErrEnded = status.Errorf(status.TransactionNotFound, "the transaction has been committed or rolled back. Begin a new one")

var errClosed = status.Errorf(status.DatabaseUnavailable, "the database is closed, or closing")

// NotFound returns the error for the id of a transaction that is not open, or is another principal's.
func NotFound(id string) error {
	return status.Errorf(status.TransactionNotFound, "there is no open transaction %.64q: it has ended, or it never began. Begin a new one", id)
}

// Enter adds a. If it is an explicit transaction, there must then be at most maxExplicit.
func (l *List) Enter(a *Activity, maxExplicit int) error {
	a.Started = time.Now()
	l.mu.Lock()
	defer l.mu.Unlock()
	switch {
	case l.closed:
		return errClosed
	case l.all == nil:
		l.all, l.explicit = map[*Activity]struct{}{}, map[string]*Activity{}
	}
	if a.Explicit != nil {
		if len(l.explicit) >= maxExplicit {
			return status.Errorf(status.TooManyTransactions,
				"the %d transactions that --max-transactions allows are open. End one, or try again soon", maxExplicit)
		}
		l.explicit[a.Explicit.ID()] = a
	}
	l.last++
	a.number, l.all[a] = l.last, struct{}{}
	l.running.Add(1)
	return nil
}

// Leave removes a. For an explicit transaction it remembers the reason, unless that is [ErrEnded].
func (l *List) Leave(a *Activity, reason error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	delete(l.all, a)
	if a.Explicit != nil {
		delete(l.explicit, a.Explicit.ID())
		if !errors.Is(reason, ErrEnded) {
			l.rememberLocked(ending{a.Explicit.ID(), a.Owner, reason})
		}
	}
	l.running.Done()
}

// Do runs body as the whole of an activity, which is shown as doing. Its context ends as for [Activity.Run], and an
// error that only reports that end is replaced by its cause.
func (l *List) Do(ctx context.Context, a *Activity, doing string, body func(context.Context) error) error {
	if err := l.Enter(a, 0); err != nil {
		return err
	}
	defer l.Leave(a, nil)
	ctx, finish := a.Run(ctx, doing, 0)
	defer finish()
	if err := body(ctx); err != nil {
		return Cause(ctx, err)
	}
	return nil
}

// TakeSlot counts one more statement outside explicit transactions, unless most are running.
// If it succeeds, call [List.ReleaseSlot] before the statement's activity leaves.
func (l *List) TakeSlot(most int) error {
	if l.statements.Add(1) > int64(most) {
		l.ReleaseSlot()
		return status.Errorf(status.TooManyTransactions,
			"the %d statements that --max-statements allows are running. Nothing was done; try again soon", most)
	}
	return nil
}

// ReleaseSlot undoes [List.TakeSlot].
func (l *List) ReleaseSlot() { l.statements.Add(-1) }

// Counts returns how many slots are taken, and how many explicit transactions are open.
func (l *List) Counts() (statements, transactions int64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.statements.Load(), int64(len(l.explicit))
}

// Remember notes why a transaction that another node holds has ended, for [List.EndingOf].
func (l *List) Remember(id string, owner *access.Principal, reason error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.rememberLocked(ending{id, owner, reason})
}

func (l *List) rememberLocked(e ending) {
	const remembered = 1024
	l.endings = append(l.endings[max(len(l.endings)-remembered, 0):], e)
}

// Transaction returns nil unless the transaction is open, and the principal of ctx may use it.
func (l *List) Transaction(ctx context.Context, id string) Transaction {
	l.mu.Lock()
	defer l.mu.Unlock()
	if a := l.explicit[id]; a != nil && access.MayUse(ctx, a.Owner) {
		return a.Explicit
	}
	return nil
}

// EndingOf returns why the server has ended a transaction, or nil.
func (l *List) EndingOf(ctx context.Context, id string) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if i := slices.IndexFunc(l.endings, func(e ending) bool { return e.id == id }); i >= 0 && access.MayUse(ctx, l.endings[i].owner) {
		return l.endings[i].reason
	}
	return nil
}

// list returns the activities, oldest first.
func (l *List) list() []*Activity {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.SortedFunc(maps.Keys(l.all), func(a, b *Activity) int { return int(a.number - b.number) })
}

// Close lets nothing more enter, terminates all activities, and waits until they have left.
func (l *List) Close() {
	l.mu.Lock()
	l.closed = true
	l.mu.Unlock()
	for _, a := range l.list() {
		a.Terminate(errClosed)
	}
	l.running.Wait()
	if invariants.Enabled {
		l.assertEmpty()
	}
}

func (l *List) assertEmpty() {
	statements, transactions := l.Counts()
	if activities := len(l.list()); activities != 0 || statements != 0 || transactions != 0 {
		invariants.Violated("the database has closed with %d activities, %d transactions and %d statement slots registered", activities, transactions, statements)
	}
}
