package importer

import (
	"context"
	"log/slog"
	"runtime/debug"
	"sync/atomic"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/engine/internal/storetx"
)

// Database is what an import writes to.
type Database struct {
	Transactions *storetx.Manager
	// Authorize checks that the principal of a context meets a need now. It is asked again for each part.
	Authorize func(context.Context, access.Need) error
	// QueryMemory is what the triggers of a part may hold, and MinFreeDisk what staging must leave free. Both are in bytes.
	QueryMemory, MinFreeDisk int64
	Logger                   *slog.Logger
}

// Options is engine.ImportOptions, which documents the fields.
type Options struct {
	Name            string
	Restart, Resume bool
	SkipBadRows     bool
	Report          func(Update) error
}

// Loader takes the rows of one import, on this node or another. engine.Importer documents the methods.
type Loader interface {
	Add(rows Rows) error
	Commit(checkpoint []byte, last bool) error
	Acknowledge() error
}

// Need is what it takes to import.
var Need = access.Need{Role: access.Editor, To: "import"}

// Run runs one import for the principal of ctx, and returns once no part is committing.
func Run(ctx context.Context, db Database, options Options, load func(Loader) error) (err error) {
	im := &importer{db: db, ctx: ctx, options: options, updates: reporter{report: options.Report}}
	defer func() {
		// A part that failed in flight came before whatever load met.
		if settled := im.settle(); settled != nil {
			err = settled
		}
		im.staged.discard()
	}()
	if err := im.takeOver(); err != nil {
		return err
	}
	im.staged = im.newStage()
	return load(im)
}

// importer is the [Loader] of an import on this node. While one part commits on another goroutine, the next is
// staged and written.
//
// Invariants:
//
//  1. A part is handed to the committer only after the one before it has committed, and holds the progress.
//     So what is recorded is always exactly what is in the graph.
//  2. The part in flight alone changes progress and nodes. The next reads nodes only if that part has none.
type importer struct {
	// These do not change once the import has taken over its name.
	db      Database
	ctx     context.Context
	options Options
	record  importRecord
	updates reporter

	// These belong to the caller's goroutine.
	staged   *stage
	nextRow  int64
	nextNode int64
	ended    bool
	pending  *pendingCommit // nil unless a part is committing, or has not been settled
	failure  error          // never nil again once it is set

	// These belong to the part in flight, if there is one.
	progress Progress
	nodes    nodeRuns

	// contended is set once a part has conflicted. It may have been with the one before it, so they take turns.
	contended atomic.Bool
}

// Add stages rows for the next commit. It does not keep the slices.
func (im *importer) Add(rows Rows) error {
	if err := im.usable(); err != nil {
		return err
	}
	if im.failure = im.staged.add(rows, im.nextNode); im.failure != nil {
		return im.failure
	}
	im.nextRow += int64(len(rows.Rows))
	if len(rows.Starts) == 0 {
		im.nextNode += int64(len(rows.Rows))
	}
	return nil
}

const maxCheckpointBytes = 1 << 10

// Commit ends a part, and records checkpoint with it. Unless the part is the last, Commit may return before it
// is durable: its failure is then that of a later call, or of [Run].
func (im *importer) Commit(checkpoint []byte, last bool) error {
	if err := im.usable(); err != nil {
		return err
	}
	if len(checkpoint) > maxCheckpointBytes {
		return status.Errorf(status.RequestInvalid, "a checkpoint has at most %d bytes", maxCheckpointBytes)
	}
	p := &part{im: im, rows: im.staged, checkpoint: append([]byte{}, checkpoint...), last: last}
	im.staged, im.ended = im.newStage(), last
	if im.failure = p.launch(); im.failure == nil && last {
		return im.settle()
	}
	return im.failure
}

// Acknowledge records that the caller has heard of the last commit. Until then, an import of the same name finds
// this one finished, and afterwards it starts anew.
func (im *importer) Acknowledge() error {
	if err := im.settle(); err != nil {
		return err
	}
	if !im.progress.Finished {
		return status.Errorf(status.RequestInvalid, "the import cannot be acknowledged before its last commit")
	}
	im.progress.Acknowledged = true
	return im.record.acknowledge(im.ctx, im.db.Transactions, im.progress)
}

func (im *importer) usable() error {
	if im.pending != nil && im.pending.finished() {
		_ = im.settle() // it sets failure
	}
	switch {
	case im.failure != nil:
		return im.failure
	case im.ctx.Err() != nil:
		return context.Cause(im.ctx)
	case im.ended:
		return status.Errorf(status.RequestInvalid, "the import has had its last commit. Start another for more rows")
	default:
		return nil
	}
}

// pendingCommit is a part that is committing.
type pendingCommit struct {
	hasNodes bool
	done     chan struct{}
	err      error
}

func (im *importer) startCommit(hasNodes bool, commit func() error) {
	c := &pendingCommit{hasNodes: hasNodes, done: make(chan struct{})}
	im.pending = c
	go func() {
		defer close(c.done)
		defer func() {
			if r := recover(); r != nil {
				im.db.Logger.Error("an import panicked", "panic", r, "stack", string(debug.Stack()))
				c.err = status.Errorf(status.UnknownError, "the import met a fault in the server: %v", r)
			}
		}()
		c.err = commit()
	}()
}

func (c *pendingCommit) finished() bool {
	select {
	case <-c.done:
		return true
	default:
		return false
	}
}

// settle waits for the part in flight, and returns the import's first failure.
func (im *importer) settle() error {
	if c := im.pending; c != nil {
		<-c.done
		im.pending = nil
		if c.err != nil {
			im.failure = c.err
		}
	}
	return im.failure
}
