package engine

import (
	"context"

	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/engine/internal/activity"
	"github.com/settdb/sett/engine/internal/importer"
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
	// Report, if not nil, hears how the import goes, one call at a time and on any goroutine. It is first told what is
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
// can be written again. While one part commits on another goroutine, the next is staged and written. Parts commit
// in order, each with its progress, so what is recorded is always exactly what is in the graph.
type Importer struct{ loader importer.Loader }

// Import creates nodes and relationships in bulk, under the schema's types, constraints and triggers. load adds
// rows and commits them, in one part or in many. Rows that no commit follows are dropped. An import is outside
// the [Limits] on memory and time, and takes bounded memory. Only a large part with rows that have triggers, temporal types or blobs
// must fit the machine's free memory while it commits.
func (db *DB) Import(ctx context.Context, options ImportOptions, load func(*Importer) error) error {
	o := importer.Options{Name: options.Name, Restart: options.Restart, Resume: options.Resume, SkipBadRows: options.SkipBadRows}
	if options.Report != nil {
		o.Report = func(update importer.Update) error { return options.Report(publicUpdate(update)) }
	}
	return db.routeImport(ctx, o, func(loader importer.Loader) error { return load(&Importer{loader}) })
}

func publicUpdate(update importer.Update) ImportNews {
	bad := convertAll(update.BadRows, func(row importer.BadRow) BadRow { return BadRow(row) })
	return ImportNews{BadRows: bad, Committed: (*ImportProgress)(update.Committed), Written: update.Written}
}

// routeImport runs an import on the node that it has to run on.
func (db *DB) routeImport(ctx context.Context, options importer.Options, load func(importer.Loader) error) error {
	if db.cluster != nil {
		return db.cluster.router.Import(ctx, options, load, db.runImport)
	}
	return db.runImport(ctx, options, load)
}

func (db *DB) runImport(ctx context.Context, options importer.Options, load func(importer.Loader) error) error {
	if err := db.users.Authorize(ctx, importer.Need); err != nil {
		return err
	}
	target := importer.Database{
		Transactions: db.transactions, Authorize: db.users.Authorize,
		QueryMemory: db.options.Limits.QueryMemory, MinFreeDisk: db.options.MinFreeDisk, Logger: db.options.Logger,
	}
	return db.activities.Do(ctx, &activity.Activity{Owner: access.Of(ctx)}, "IMPORT", func(ctx context.Context) error {
		return importer.Run(ctx, target, options, load)
	})
}

// Add stages rows for the next commit. It does not keep the slices.
func (im *Importer) Add(rows ImportRows) error {
	columns := convertAll(rows.Columns, func(c ImportColumn) importer.Column { return importer.Column(c) })
	return im.loader.Add(importer.Rows{Names: rows.Names, Rows: rows.Rows, Starts: rows.Starts, Ends: rows.Ends, VersionsOf: rows.VersionsOf, Columns: columns})
}

// Commit ends a part, and records checkpoint with it. Unless the part is the last, Commit may return before it
// is durable: its failure is then that of a later call, or of [DB.Import].
func (im *Importer) Commit(checkpoint []byte, last bool) error {
	return im.loader.Commit(checkpoint, last)
}

// Acknowledge records that the caller has heard of the last commit. Until then, an import of the same name finds
// this one finished, and afterwards it starts anew.
func (im *Importer) Acknowledge() error {
	return im.loader.Acknowledge()
}
