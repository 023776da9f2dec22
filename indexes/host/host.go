package host

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"sync/atomic"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/indexes/host/internal/derived"
	"github.com/settdb/sett/indexes/host/internal/tree"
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

	seeks   *tree.Cache
	derived *derived.Set

	synced atomic.Pointer[schema.Schema] // the last that Sync was given
	bound  atomic.Pointer[boundSchema]   // the schema that was used last
}

// Open opens the derived indexes of the store's newest schema, in the folder indexes of its
// directory. It deletes what builds and drops that a crash cut short left behind. An index whose
// files are lost or damaged is built again in the background. Close the Host before the store.
func Open(store *storage.Store, newest *schema.Schema, opts Options) (*Host, error) {
	if opts.Registry == nil {
		return nil, errors.New("host: Options.Registry is nil")
	}
	opts.Logger = cmp.Or(opts.Logger, slog.New(slog.DiscardHandler))
	h := &Host{
		store: store, opts: opts,
		seeks:   tree.OpenCache(store, cmp.Or(opts.CacheSize, DefaultCacheSize)),
		derived: derived.NewSet(store, opts.Logger, opts.Manual),
	}
	err := h.Sync(newest)
	if err == nil {
		err = h.derived.RemoveOrphans()
	}
	if err != nil {
		return nil, errors.Join(err, h.Close())
	}
	return h, nil
}

// Sync starts and drops derived indexes to match a schema that changed other than through a [Tx] of
// this Host, as on a replica. It must not run at the same time as a transaction that changes the schema.
func (h *Host) Sync(newest *schema.Schema) error {
	h.derived.DropAllBut(newest.Indexes)
	changed := h.synced.Swap(newest) != newest
	for _, b := range h.bind(newest).indexes {
		if b.Missing != nil && changed {
			h.opts.Logger.Warn("an index cannot be used", "index", b.Name, "error", b.Missing)
		}
		if b.Missing != nil || b.derived == nil {
			continue
		}
		if err := h.derived.Start(b.derived); err != nil {
			return err
		}
	}
	return nil
}

// Await returns once every derived index holds all that was committed before the call. Searches are
// right without it; they are only slower while an index is behind.
func (h *Host) Await(ctx context.Context) error { return h.derived.Await(ctx) }

// Close saves and closes the derived indexes, once the searches that are under way have finished.
func (h *Host) Close() error {
	defer h.seeks.Close()
	return h.derived.Close()
}
