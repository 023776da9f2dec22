package ddl

import (
	"cmp"
	"context"
	"log/slog"
	"sync"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/ddl/internal/catalog"
	"github.com/settdb/sett/ddl/internal/enforce"
	"github.com/settdb/sett/ddl/internal/validtime"
	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/indexes/host"
	"github.com/settdb/sett/indexes/standard"
	"github.com/settdb/sett/storage"
)

// Options configures a [Catalog]. The zero Options is ready for use.
type Options struct {
	// Providers holds the index providers. Nil means the built-in ones.
	Providers *indexes.Registry
	// CacheSize bounds the cache of index seeks, in bytes. Zero means host.DefaultCacheSize.
	CacheSize int64
	// MaxDimensions bounds the vectors that a new index or type declares. Zero means indexes.MaxDimensions.
	MaxDimensions int
	// Triggers runs the triggers. If it is nil, they are kept and have no effect.
	Triggers TriggerRunner
	// Logger hears of rebuilds and of failures in the background. Nil discards them.
	Logger *slog.Logger
}

// Catalog is the schema of one store, in all its versions. It is safe for concurrent use.
type Catalog struct {
	store         *storage.Store
	host          *host.Host
	maxDimensions int
	triggers      TriggerRunner

	versions *catalog.Versions[version]
	builds   sync.Map // the *build of each index that is being built online
}

// version is a schema together with what enforces it. It never changes.
type version struct {
	schema *schema.Schema
	rules  *enforce.Rules
	time   *validtime.Rules // nil if no type is temporal
}

func newVersion(names graph.Names, s *schema.Schema) *version {
	return &version{schema: s, rules: enforce.Compile(names, s), time: validtime.Compile(names, s)}
}

// Open reads the catalog of a store and starts its indexes.
func Open(store *storage.Store, opts Options) (*Catalog, error) {
	if opts.Providers == nil {
		opts.Providers = standard.NewRegistry()
	}
	versions, err := catalog.NewVersions(newVersion)
	if err != nil {
		return nil, err
	}
	c := &Catalog{store: store, versions: versions, triggers: opts.Triggers, maxDimensions: cmp.Or(opts.MaxDimensions, indexes.MaxDimensions)}
	tx, err := c.begin(context.Background(), storage.TxOptions{ReadOnly: true})
	if err != nil {
		return nil, err
	}
	defer tx.Rollback()
	if c.host, err = host.Open(store, tx.Schema(), host.Options{Registry: opts.Providers, CacheSize: opts.CacheSize, Logger: opts.Logger}); err != nil {
		return nil, err
	}
	return c, nil
}

// Close saves and stops the indexes.
func (c *Catalog) Close() error { return c.host.Close() }

// SyncIndexes starts and drops text and vector indexes to match a schema that another replica has changed. It
// must not run while this one can change the schema.
func (c *Catalog) SyncIndexes() error {
	tx, err := c.begin(context.Background(), storage.TxOptions{ReadOnly: true})
	if err != nil {
		return err
	}
	defer tx.Rollback()
	return c.host.Sync(tx.Schema())
}

// AwaitIndexes returns once the text and vector indexes hold all that was committed before the call.
// Searches are right without it.
func (c *Catalog) AwaitIndexes(ctx context.Context) error { return c.host.Await(ctx) }

// Begin wraps a storage transaction that has not written yet. If it fails, that is the caller's to end.
func (c *Catalog) Begin(stored *storage.Tx) (*Tx, error) {
	v, err := c.versions.At(stored)
	if err != nil {
		return nil, err
	}
	return newTx(c, stored, v), nil
}

func (c *Catalog) begin(ctx context.Context, opts storage.TxOptions) (*Tx, error) {
	stored, err := c.store.BeginContext(ctx, opts)
	if err != nil {
		return nil, err
	}
	tx, err := c.Begin(stored)
	if err != nil {
		stored.Rollback()
	}
	return tx, err
}

// IndexMetrics returns how the indexes stand.
func (c *Catalog) IndexMetrics() host.Metrics { return c.host.Metrics() }
