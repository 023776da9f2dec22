package engine

import (
	"context"
	"errors"
	"io"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/check"
	"github.com/settdb/sett/cypher/procedure"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/ddl"
	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/engine/internal/activity"
	"github.com/settdb/sett/engine/internal/advice"
	"github.com/settdb/sett/engine/internal/plancache"
	"github.com/settdb/sett/engine/internal/stats"
	"github.com/settdb/sett/engine/internal/storetx"
	"github.com/settdb/sett/engine/internal/trigger"
	"github.com/settdb/sett/engine/internal/users"
	"github.com/settdb/sett/indexes/standard"
	"github.com/settdb/sett/storage"
)

// DB is an open database.
type DB struct {
	// None of these is assigned again once Open has returned. Each is safe for concurrent use by itself.
	options      Options
	store        *storage.Store
	catalog      *ddl.Catalog
	transactions *storetx.Manager
	triggers     *trigger.Runner
	env          check.Env
	cluster      *clustered // nil for a single node

	plans      *plancache.Cache
	sampler    *stats.Sampler
	activities activity.List
	users      *users.Directory
	adviser    *advice.Adviser
	observer   atomic.Pointer[func(context.Context, Report)]

	closeOnce sync.Once
	closeErr  error // set within closeOnce
}

// indexCacheShare is the part of Options.CacheSize that goes to the entries of B-trees.
const indexCacheShare = 8

func (o Options) storage() storage.Options {
	return storage.Options{CacheSize: o.CacheSize - o.CacheSize/indexCacheShare, History: o.History, MinFreeDisk: o.MinFreeDisk, Logger: o.Logger}
}

// Open opens the database in dir, and makes one if dir is absent or empty. Only one process can
// have a directory open. A node of a cluster finds the others afterwards: see [DB.Ready].
func Open(dir string, options Options) (*DB, error) {
	db, err := open(dir, options, false)
	if err == nil {
		db.start()
	}
	return db, err
}

// open leaves the events of triggers waiting.
func open(dir string, options Options, inspect bool) (*DB, error) {
	options, err := options.withDefaults()
	if err != nil {
		return nil, err
	}
	providers := standard.NewRegistry()
	for _, p := range options.Providers {
		if err := providers.Register(p); err != nil {
			return nil, status.Of(err)
		}
	}
	db := &DB{options: options, sampler: stats.NewSampler()}
	db.triggers = db.newTriggerRunner()
	db.env = check.Env{Functions: builtin.NewRegistry(), Procedures: &procedure.Registry{}, AtomicUpdates: options.AtomicUpdates}
	db.plans = plancache.New(plancache.Options{Env: db.env, MaxText: options.Limits.QueryText, MaxNesting: options.Limits.Nesting, Sampler: db.sampler})
	db.adviser = advice.New(advice.Options{Plans: db.plans, Sampler: db.sampler, Env: db.env, MaxNesting: options.Limits.Nesting})
	if err := db.env.Procedures.Register(db.procedures()...); err != nil {
		return nil, err
	}
	for _, f := range procedure.CompatibilityFunctions() {
		if err := db.env.Functions.Register(f); err != nil {
			return nil, err
		}
	}
	if err := db.openStore(dir, inspect); err != nil {
		return nil, status.Of(err)
	}
	db.users = users.NewDirectory(db.store, db.cluster != nil)
	db.catalog, err = ddl.Open(db.store, ddl.Options{
		Triggers: db.triggers, Providers: providers, CacheSize: max(options.CacheSize/indexCacheShare, 1), MaxDimensions: options.Limits.VectorDimensions, Logger: options.Logger,
	})
	if err != nil {
		return nil, status.Of(errors.Join(err, db.cluster.close(), db.store.Close()))
	}
	db.transactions = &storetx.Manager{Store: db.store, Catalog: db.catalog}
	return db, nil
}

// Close cancels the statements that are running, rolls back the open transactions, waits for both,
// and releases the directory. Later calls return what the first did.
func (db *DB) Close() error {
	db.closeOnce.Do(func() {
		left := db.cluster.close()
		db.triggers.Close()
		db.activities.Close()
		if err := errors.Join(left, db.catalog.Close(), db.store.Close()); err != nil {
			db.closeErr = status.Of(err)
		}
	})
	return db.closeErr
}

// Backup writes one snapshot of the database to w while reads and writes go on, and returns the
// snapshot's time. The backup has no history. [Restore] reads it.
func (db *DB) Backup(ctx context.Context, w io.Writer) (time.Time, error) {
	if err := db.authorizeFresh(ctx, access.Need{Role: access.Admin, To: "take a backup"}); err != nil {
		return time.Time{}, err
	}
	var at storage.Timestamp
	err := db.activities.Do(ctx, &activity.Activity{Owner: access.Of(ctx), ReadOnly: true}, "BACKUP", func(ctx context.Context) (err error) {
		at, err = db.store.Backup(ctx, w)
		return err
	})
	if err != nil {
		return time.Time{}, err
	}
	return at.Time(), nil
}

// Restore makes a database in dir, which must be absent or empty, from a backup. If the backup is
// damaged or cut off, it fails and leaves no database there.
func Restore(ctx context.Context, backup io.Reader, dir string) error {
	if _, err := storage.Restore(ctx, dir, backup, storage.Options{}); err != nil {
		return status.Of(err)
	}
	return nil
}

// Check verifies a database that no process has open: its records, both directions of each
// relationship, its counts, its constraints, every index, its blobs and the events of its triggers. It returns the faults that it finds,
// and an error only if it could not look.
func Check(ctx context.Context, dir string, options Options) (problems []string, err error) {
	if !storage.Exists(dir) {
		return nil, status.Errorf(status.RequestInvalid, "there is no database in %s", dir)
	}
	db, err := open(dir, options, true)
	if err != nil {
		return nil, err
	}
	defer func() {
		closeErr := db.Close()
		if err == nil {
			err = closeErr
		}
	}()
	report, err := db.store.Check(ctx)
	if err != nil {
		return nil, status.Of(err)
	}
	problems, err = db.catalog.Check(ctx)
	faults, triggerErr := db.checkTriggers(ctx)
	if problems, err = slices.Concat(report.Problems, problems, faults), errors.Join(err, triggerErr); err != nil && len(problems) == 0 {
		return nil, status.Of(err)
	}
	return problems, nil
}
