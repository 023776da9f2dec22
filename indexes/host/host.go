package host

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"log/slog"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/storage"
)

// DefaultCacheSize is the default of [Options.CacheSize].
const DefaultCacheSize = 128 << 20

// Options configures a [Host].
type Options struct {
	// Registry holds the providers. standard.NewRegistry returns one with those that Sett ships.
	Registry *indexes.Registry
	// CacheSize bounds the cache of equality seeks, in bytes. Zero means DefaultCacheSize.
	CacheSize int64
	// Logger hears of rebuilds and of failures in the background. Nil discards them.
	Logger *slog.Logger
	// Manual turns the background work off: derived indexes catch up only in [Host.Await], in
	// [Host.Verify], and when a text search finds its index far behind.
	Manual bool
}

// Host runs the indexes of one store. It is safe for concurrent use.
type Host struct {
	store *storage.Store
	opts  Options
	dir   string

	seeks   seekCache
	unwatch func()
	synced  atomic.Pointer[schema.Schema] // the last that Sync was given
	bound   atomic.Pointer[boundSchema]   // the schema that was used last

	mu        sync.RWMutex
	followers map[uint64]*follower

	stopping   context.Context
	stop       context.CancelFunc
	background sync.WaitGroup
}

// consumerPrefix and an index's id name its consumer of the change log.
const consumerPrefix = "index/"

// Open opens the derived indexes of the store's newest schema, in the folder indexes of its
// directory. It deletes what builds and drops that a crash cut short left behind. An index whose
// files are lost or damaged is built again in the background. Close the Host before the store.
func Open(store *storage.Store, newest *schema.Schema, opts Options) (*Host, error) {
	if opts.Registry == nil {
		return nil, errors.New("host: Options.Registry is nil")
	}
	opts.Logger = cmp.Or(opts.Logger, slog.New(slog.DiscardHandler))
	h := &Host{store: store, opts: opts, dir: filepath.Join(store.Dir(), "indexes"), followers: map[uint64]*follower{}}
	h.seeks.shardBudget = cmp.Or(opts.CacheSize, DefaultCacheSize) / int64(len(h.seeks.shards))
	h.seeks.since, h.unwatch = store.WatchKeys(h.seeks.written)
	h.stopping, h.stop = context.WithCancel(context.Background())
	err := h.Sync(newest)
	if err == nil {
		err = h.removeOrphans()
	}
	if err != nil {
		return nil, errors.Join(err, h.Close())
	}
	return h, nil
}

// Sync starts and drops derived indexes to match a schema that changed other than through a [Tx] of
// this Host, as on a replica. It must not run at the same time as a transaction that changes the schema.
func (h *Host) Sync(newest *schema.Schema) error {
	for _, f := range h.allFollowers() {
		if f.published.Load() && f.stopping.Err() == nil && !slices.ContainsFunc(newest.Indexes, func(ix *schema.Index) bool { return ix.ID == f.ID }) {
			f.retire()
		}
	}
	changed := h.synced.Swap(newest) != newest
	for _, b := range h.bind(newest).indexes {
		if b.missing != nil && changed {
			h.opts.Logger.Warn("an index cannot be used", "index", b.Name, "error", b.missing)
		}
		if b.derived == nil || h.follower(b.ID) != nil {
			continue
		}
		f, err := h.follow(b)
		if err != nil {
			return err
		}
		f.load()
		f.publish()
	}
	return nil
}

func (h *Host) removeOrphans() error {
	orphan := func(name string) bool {
		id, err := strconv.ParseUint(name, 10, 64)
		return err != nil || h.follower(id) == nil
	}
	for _, name := range h.store.Consumers() {
		if id, ours := strings.CutPrefix(name, consumerPrefix); ours && orphan(id) {
			c, err := h.store.Follow(name)
			if err != nil {
				return err
			}
			if err := c.Drop(); err != nil {
				return err
			}
		}
	}
	folders, err := os.ReadDir(h.dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	for _, folder := range folders {
		if orphan(folder.Name()) {
			err = errors.Join(err, os.RemoveAll(filepath.Join(h.dir, folder.Name())))
		}
	}
	return err
}

// Await returns once every derived index holds all that was committed before the call. Searches are
// right without it; they are only slower while an index is behind.
func (h *Host) Await(ctx context.Context) error {
	for _, f := range h.allFollowers() {
		if !f.published.Load() {
			continue
		}
		if err := f.advance(ctx); err != nil && f.stopping.Err() == nil {
			return err
		}
	}
	return nil
}

// Status tells how a derived index is doing.
type Status struct {
	// Reached is the last commit that the index holds in full. It is 0 while the index is rebuilt.
	Reached storage.Timestamp
	// Failure is why the index has stopped following the graph, if it has. It keeps trying, and
	// searches scan meanwhile.
	Failure error
}

// Status returns the state of a derived index, and false for any other.
func (h *Host) Status(ix *schema.Index) (Status, bool) {
	f := h.follower(ix.ID)
	if f == nil {
		return Status{}, false
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	s := Status{Failure: f.failure}
	if f.open != nil {
		s.Reached = f.open.reachedAt()
	}
	return s, true
}

// Close saves and closes the derived indexes, once the searches that are under way have finished.
func (h *Host) Close() error {
	h.mu.Lock()
	h.stop()
	h.unwatch()
	h.mu.Unlock()
	h.background.Wait()
	var err error
	for _, f := range h.allFollowers() {
		err = errors.Join(err, f.close())
	}
	return err
}

// inBackground runs work on a goroutine that Close waits for, unless Close has begun.
func (h *Host) inBackground(work func()) {
	h.mu.RLock()
	defer h.mu.RUnlock()
	if h.stopping.Err() == nil {
		h.background.Go(work)
	}
}

func (h *Host) follower(id uint64) *follower {
	h.mu.RLock()
	defer h.mu.RUnlock()
	return h.followers[id]
}

func (h *Host) allFollowers() []*follower {
	h.mu.RLock()
	defer h.mu.RUnlock()
	return slices.Collect(maps.Values(h.followers))
}
