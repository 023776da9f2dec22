package ddl

import (
	"cmp"
	"context"
	"log/slog"
	"sync"
	"sync/atomic"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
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

	newest    atomic.Pointer[stamped]
	revisions *lru.Cache[uint64, *version] // committed versions, by schema.Version
	drafts    atomic.Uint64                // counts the uncommitted ones

	builds sync.Map // the *build of each index that is being built online
}

// version is a schema together with what enforces it. It never changes.
type version struct {
	schema *schema.Schema
	rules  rules
	blobs  blobKeys
	time   *timeRules
}

func newVersion(names graph.Names, s *schema.Schema) *version {
	rules := compileRules(names, s)
	return &version{schema: s, rules: rules, blobs: compileBlobKeys(rules), time: compileTimeRules(names, s)}
}

// stamped is the version that the catalog's space holds for as long as it has this storage version.
type stamped struct {
	*version
	at storage.Timestamp
}

// draftBit marks the schema.Version of an uncommitted schema. A committed one's is its revision.
const draftBit = 1 << 63

// Open reads the catalog of a store and starts its indexes.
func Open(store *storage.Store, opts Options) (*Catalog, error) {
	if opts.Providers == nil {
		opts.Providers = standard.NewRegistry()
	}
	const keptRevisions = 16
	revisions, err := lru.New[uint64, *version](keptRevisions)
	if err != nil {
		return nil, err
	}
	c := &Catalog{store: store, revisions: revisions, triggers: opts.Triggers, maxDimensions: cmp.Or(opts.MaxDimensions, indexes.MaxDimensions)}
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
func (c *Catalog) Begin(tx *storage.Tx) (*Tx, error) {
	v, err := c.versionOf(tx)
	if err != nil {
		return nil, err
	}
	return &Tx{Tx: tx, catalog: c, version: v}, nil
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

// versionOf returns the schema in a transaction's snapshot. It reads no disk unless that has changed.
func (c *Catalog) versionOf(tx *storage.Tx) (*version, error) {
	space := tx.Space(storage.CatalogSpace)
	space.Depend()
	at, isNewest := space.Version()
	if known := c.newest.Load(); isNewest && known != nil && known.at == at {
		return known.version, nil
	}
	revision, err := readRevision(space)
	if err != nil {
		return nil, err
	}
	v, ok := c.revisions.Get(revision)
	if !ok {
		s, err := readSchema(space)
		if err != nil {
			return nil, err
		}
		s.Version = revision
		v = newVersion(tx, s)
		c.revisions.Add(revision, v)
	}
	if isNewest {
		c.newest.Store(&stamped{v, at})
	}
	return v, nil
}
