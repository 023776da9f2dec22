package engine

import (
	"context"
	"runtime/debug"
	"sync/atomic"

	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/engine/internal/activity"
)

// ImportOptions configures [DB.Import].
type ImportOptions struct {
	// Name, if not empty, records the progress with each part. A later import of the same principal and name
	// takes over from there, and this one can then commit no more.
	Name string
	// Restart forgets what is recorded under the name. Resume keeps even the record of an import that has been
	// acknowledged, which is otherwise forgotten.
	Restart, Resume bool
	// SkipBadRows leaves out a row that the database refuses. Otherwise such a row fails its part.
	SkipBadRows bool
	// Report, if not nil, hears the news, one call at a time and on any goroutine. It is first told what is
	// recorded under the name. If it returns an error, the import ends with that.
	Report func(ImportNews) error
}

// ImportNews is some of: rows that were refused, a commit, and how far the writing has come.
type ImportNews struct {
	// BadRows ascend, through the whole import.
	BadRows   []BadRow
	Committed *ImportProgress
	// Written, if not 0, is how many rows have been written, committed or not.
	Written int64
}

// BadRow is a row that the database refused.
type BadRow struct {
	Row     int64  `json:"row"`
	Message string `json:"message"`
	// Start and End say that the fault is the node at that end of a relationship.
	Start bool `json:"start,omitempty"`
	End   bool `json:"end,omitempty"`
}

// ImportProgress is what all the committed parts of an import hold.
type ImportProgress struct {
	// Rows counts the bad ones too.
	Rows          int64  `json:"rows"`
	Nodes         int64  `json:"nodes"`
	Relationships int64  `json:"relationships"`
	Checkpoint    []byte `json:"checkpoint"`
	// Finished says that the last part has committed, and Acknowledged that the caller has heard so.
	Finished     bool `json:"finished"`
	Acknowledged bool `json:"acknowledged"`
}

// ImportRows is some nodes, or some relationships. The rows of an import are numbered from 0, and so, apart,
// are its nodes. A bad row keeps its numbers.
type ImportRows struct {
	// Names holds sets of labels, or types. Rows has an index into it for each row.
	Names [][]string
	Rows  []uint32
	// Starts and Ends are empty for nodes. For each relationship they hold the number of an earlier node of the
	// import, or else -1 minus the id of a node of the database.
	Starts, Ends []int64
	// VersionsOf is empty, unless the rows are past versions of temporal nodes. It then holds, for each, the number
	// of the earlier node of the import that is its latest version.
	VersionsOf []int64
	Columns    []ImportColumn
}

// ImportColumn is values of one property: the row at index Rows[i] has Values[i].
type ImportColumn struct {
	Key    string
	Rows   []uint32
	Values []value.Value
}

// Importer takes the rows of one import. One goroutine uses it at a time.
//
// A part is staged until it is complete, so a slow source holds no transaction open, and a part that conflicts
// can be written again. While one part commits on another goroutine, the next is staged and written.
//
// Invariants:
//
//  1. A part is handed to the committer only after the one before it has committed, and carries the progress.
//     So what is recorded is always exactly what is in the graph.
//  2. The part in flight alone changes progress and nodes. The next reads nodes only if that part has none.
type Importer struct {
	remote *remoteImport // if it is not nil, nothing else is set

	db       *DB
	ctx      context.Context
	activity *activity.Activity
	options  ImportOptions
	record   importRecord
	news     reporter

	staged   *stage
	nextRow  int64
	nextNode int64
	ended    bool

	progress ImportProgress
	nodes    nodeRuns
	flight   *flight
	failure  error
	// contended is set once a part has conflicted. It may have been with the one before it, so they take turns.
	contended atomic.Bool
}

// Import creates nodes and relationships in bulk, under the schema's types, constraints and triggers. load adds
// rows and commits them, in one part or in many. Rows that no commit follows are dropped. An import is outside
// the [Limits] on memory and time, but a part must fit the machine's free memory while it commits.
func (db *DB) Import(ctx context.Context, options ImportOptions, load func(*Importer) error) error {
	if db.cluster != nil {
		return db.cluster.runImport(ctx, options, load)
	}
	return db.runImport(ctx, options, load)
}

func (db *DB) runImport(ctx context.Context, options ImportOptions, load func(*Importer) error) (err error) {
	if err := db.users.Authorize(ctx, access.Need{Role: access.Editor, To: "import"}); err != nil {
		return err
	}
	a := &activity.Activity{Owner: access.Of(ctx), Needed: access.Need{Role: access.Editor, To: "import"}, Memory: limit.NewMemory(db.options.Limits.QueryMemory)}
	if err := db.activities.Enter(a, 0); err != nil {
		return err
	}
	defer db.activities.Leave(a, nil)
	ctx, finish := a.Run(ctx, "IMPORT", 0)
	defer finish()

	im := &Importer{db: db, ctx: ctx, activity: a, options: options, news: reporter{report: options.Report}}
	defer func() {
		// A part that failed in flight came before whatever load met.
		if settled := im.settle(); settled != nil {
			err = settled
		}
		if im.staged.discard(); err != nil {
			err = activity.Cause(ctx, err)
		}
	}()
	if err := im.takeOver(); err != nil {
		return err
	}
	im.staged = im.newStage()
	return load(im)
}

// Add stages rows for the next commit. It does not keep the slices.
func (im *Importer) Add(rows ImportRows) error {
	if im.remote != nil {
		return im.remote.step(carryRows(rows))
	}
	if err := im.usable(); err != nil {
		return err
	}
	if im.failure = im.staged.add(rows, im.nextNode); im.failure != nil {
		return im.failure
	}
	if im.nextRow += int64(len(rows.Rows)); len(rows.Starts) == 0 {
		im.nextNode += int64(len(rows.Rows))
	}
	return nil
}

const maxCheckpointBytes = 1 << 10

// Commit ends a part, and records checkpoint with it. Unless the part is the last, Commit may return before it
// is durable: its failure is then that of a later call, or of [DB.Import].
func (im *Importer) Commit(checkpoint []byte, last bool) error {
	if im.remote != nil {
		return im.remote.step(&errand{Kind: sendCommit, Bytes: checkpoint, Last: last})
	}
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
func (im *Importer) Acknowledge() error {
	if im.remote != nil {
		return im.remote.step(&errand{Kind: sendAcknowledge})
	}
	if err := im.settle(); err != nil {
		return err
	}
	if !im.progress.Finished {
		return status.Errorf(status.RequestInvalid, "the import cannot be acknowledged before its last commit")
	}
	im.progress.Acknowledged = true
	return im.record.acknowledge(im.ctx, im.db, im.progress)
}

func (im *Importer) usable() error {
	if im.flight != nil && im.flight.landed() {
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

// flight is a part that is committing.
type flight struct {
	hasNodes bool
	done     chan struct{}
	err      error
}

func (im *Importer) fly(hasNodes bool, commit func() error) {
	f := &flight{hasNodes: hasNodes, done: make(chan struct{})}
	im.flight = f
	go func() {
		defer close(f.done)
		defer func() {
			if r := recover(); r != nil {
				im.db.options.Logger.Error("an import panicked", "panic", r, "stack", string(debug.Stack()))
				f.err = status.Errorf(status.UnknownError, "the import met a fault in the server: %v", r)
			}
		}()
		f.err = commit()
	}()
}

func (f *flight) landed() bool {
	select {
	case <-f.done:
		return true
	default:
		return false
	}
}

// settle waits for the part in flight, and returns the import's first failure.
func (im *Importer) settle() error {
	if f := im.flight; f != nil {
		<-f.done
		if im.flight = nil; f.err != nil {
			im.failure = f.err
		}
	}
	return im.failure
}
