package derived

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/storage"
)

// follower keeps one derived index in step with the graph.
//
// Whoever holds work may open, change, save or close the index: the background goroutine, or a caller
// that wants it caught up now. Searches hold only a use of the instance, which is not closed under them.
type follower struct {
	*Index
	set *Set
	dir string
	log *storage.Consumer

	// published is set once the index is in a committed schema. Until then it stays as it was built.
	published atomic.Bool
	stopping  context.Context
	stop      context.CancelFunc

	work     *semaphore.Weighted
	failures int   // in a row; guarded by work
	damage   error // why the files found at the start were not used; guarded by work

	mu      sync.Mutex
	open    *instance // nil while there is no usable index; changed only under work as well
	failure error
}

// instance is an open index.
//
// It holds every entity as it was at reached, except those written in (reached, reaching], of which it
// may hold any version. reaching rises before such a change is applied, and reached after all are.
type instance struct {
	set               *Set
	index             indexes.Index
	reached, reaching atomic.Uint64
	users             sync.WaitGroup
	exceptions        exceptions

	// The rest is guarded by follower.work.
	bytes        int64             // its part of Set.memory
	dirty        bool              // it has changed since it was saved
	checkpointed storage.Timestamp // a restart would resume here
}

func (s *Set) newInstance(index indexes.Index, reached, reaching storage.Timestamp) *instance {
	in := &instance{set: s, index: index, checkpointed: reached}
	in.reached.Store(uint64(reached))
	in.reaching.Store(uint64(reaching))
	return in
}

func (in *instance) reachedAt() storage.Timestamp { return storage.Timestamp(in.reached.Load()) }

func (s *Set) follow(b *Index) (*follower, error) {
	log, err := b.Follow(s.store)
	if err != nil {
		return nil, err
	}
	f := &follower{Index: b, set: s, log: log, dir: filepath.Join(s.dir, strconv.FormatUint(b.ID, 10)), work: semaphore.NewWeighted(1)}
	f.stopping, f.stop = context.WithCancel(s.stopping)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.followers[b.ID] = f
	return f, nil
}

// use returns the open index, or nil. The caller calls users.Done when it has finished with it.
func (f *follower) use() *instance {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.open != nil {
		f.open.users.Add(1)
	}
	return f.open
}

func (f *follower) healthy() bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.failure == nil && f.published.Load() && f.stopping.Err() == nil
}

// replace swaps the open index for another or for none. It returns the old one, still open.
func (f *follower) replace(in *instance, failure error) *instance {
	f.mu.Lock()
	defer f.mu.Unlock()
	old := f.open
	f.open, f.failure = in, failure
	return old
}

func (in *instance) close() error {
	if in == nil {
		return nil
	}
	in.users.Wait()
	in.count(0)
	return guarded(in.index.Close)
}

func (f *follower) publish() {
	f.published.Store(true)
	if !f.set.manual {
		f.set.inBackground(f.run)
	}
}

// The pace of the background work.
const (
	// gather lets commits collect into a batch, which costs a text index far less than each alone.
	gather = 50 * time.Millisecond
	// leastCheckpointGap grows for a large index, so that saving takes at most a twentieth of the time.
	leastCheckpointGap = 10 * time.Second
	longestRetry       = time.Minute
	// tooLargeRetry is long because a try can take minutes, and succeeds only if vectors or other indexes have gone.
	tooLargeRetry = time.Hour
)

func (f *follower) run() {
	checkpointDue, retry := time.Now().Add(leastCheckpointGap), time.Second
	for f.stopping.Err() == nil {
		seen := f.set.store.Newest()
		err := f.advance(f.stopping)
		if start := time.Now(); err == nil && start.After(checkpointDue) {
			err = f.exclusively(f.stopping, f.checkpoint)
			checkpointDue = time.Now().Add(max(leastCheckpointGap, 20*time.Since(start)))
		}
		if errors.Is(err, errTooLarge) {
			retry = tooLargeRetry
		}
		if err != nil {
			f.pause(retry)
			retry = min(2*retry, longestRetry)
			continue
		}
		retry = time.Second
		ctx, cancel := context.WithDeadline(f.stopping, checkpointDue)
		_, _ = f.set.store.Wait(ctx, seen) // the loop goes on whether a commit or the deadline came
		cancel()
		f.pause(gather)
	}
}

func (f *follower) pause(d time.Duration) {
	select {
	case <-time.After(d):
	case <-f.stopping.Done():
	}
}

// advance brings the index to the newest commit, opening or rebuilding it first if need be.
func (f *follower) advance(ctx context.Context) error {
	return f.exclusively(ctx, func() error { return f.advanceLocked(ctx) })
}

// exclusively runs step under work. A failure other than ctx's closes the index, to be opened again.
func (f *follower) exclusively(ctx context.Context, step func() error) error {
	if err := f.work.Acquire(ctx, 1); err != nil {
		return status.Of(err)
	}
	defer f.work.Release(1)
	if f.stopping.Err() != nil {
		return f.errClosed()
	}
	err := guarded(step)
	if err == nil {
		f.failures = 0
		return nil
	}
	if ctx.Err() != nil && errors.Is(err, ctx.Err()) && !errors.Is(err, errInterrupted) {
		return status.Of(err)
	}
	f.failures++
	if f.stopping.Err() == nil {
		f.set.logger.Error("an index has stopped following the graph; searches scan until it resumes", "index", f.Name, "error", err)
	}
	return errors.Join(fmt.Errorf("the index `%s` cannot be updated: %w", f.Name, err), f.replace(nil, err).close())
}

func (f *follower) errClosed() error {
	return status.Errorf(status.DatabaseUnavailable, "the index `%s` is closed", f.Name)
}

// guarded keeps a provider's panic from ending the process.
func guarded(step func() error) (err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("the index provider panicked: %v", r)
		}
	}()
	return step()
}

// retire removes the index for good. Its files go once the searches that use them have finished.
func (f *follower) retire() {
	f.stop()
	f.set.inBackground(func() {
		_ = f.work.Acquire(context.Background(), 1) // fails only when its context ends
		defer f.work.Release(1)
		if err := errors.Join(f.replace(nil, nil).close(), os.RemoveAll(f.dir), f.log.Drop()); err != nil {
			f.set.logger.Warn("the files of a dropped index stay until the next start", "index", f.Name, "error", err)
		}
		f.set.mu.Lock()
		defer f.set.mu.Unlock()
		delete(f.set.followers, f.ID)
	})
}

func (f *follower) close() error {
	_ = f.work.Acquire(context.Background(), 1) // fails only when its context ends
	defer f.work.Release(1)
	return errors.Join(guarded(f.checkpoint), f.replace(nil, nil).close())
}
