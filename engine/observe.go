package engine

import (
	"context"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/engine/internal/forward"
)

// ReportKind says what a [Report] is of.
type ReportKind string

// The kinds. A statement is a write if [Summary.Writes] is set, so one that could not be parsed is a read.
const (
	ReportRead   ReportKind = "read"
	ReportWrite  ReportKind = "write"
	ReportBegin  ReportKind = "begin"
	ReportCommit ReportKind = "commit"
)

// Report tells of a statement that has ended, or of the start or the commit of an explicit transaction.
type Report struct {
	Kind    ReportKind
	Started time.Time
	// Took includes the time that a [Receiver] kept the statement waiting.
	Took time.Duration
	Rows int64
	// User is the name of the [Principal], if there is one.
	User string
	// Code is that of the error, or empty. The message is left out, since it can quote data.
	Code status.Code

	text string
}

// Query returns the first 2 KiB of the statement, without comments and with a ? for each string and number.
// It is empty for a text that is not known to be valid, in which a secret could be anywhere.
func (r Report) Query() string { return syntax.Mask(r.text, 2<<10) }

// Observe has observer called with each [Report], in place of any before it. It is called with the caller's context
// and on the caller's goroutine, so it must be quick and safe for concurrent use. In a cluster only the node that
// the caller asked reports. The bodies of triggers are not reported.
func (db *DB) Observe(observer func(context.Context, Report)) { db.observer.Store(&observer) }

func (db *DB) report(ctx context.Context, r Report, err error) {
	observer := db.observer.Load()
	if observer == nil || *observer == nil || db.cluster != nil && forward.IsForwarded(ctx) {
		return
	}
	r.Took, r.User = time.Since(r.Started), access.Of(ctx).NameOrEmpty()
	if err != nil {
		r.Code = status.Of(err).Code
	}
	(*observer)(ctx, r)
}

// reportStep is deferred by Begin and Commit, with the address of their error.
func (db *DB) reportStep(ctx context.Context, kind ReportKind, started time.Time, err *error) {
	db.report(ctx, Report{Kind: kind, Started: started}, *err)
}

// report is deferred likewise, for a statement.
func (x *execution) report(ctx context.Context, err *error) {
	r := Report{Kind: ReportRead, Started: x.started, Rows: x.output.count}
	if x.summary.Writes {
		r.Kind = ReportWrite
	}
	// A statement of a transaction that the leader holds is parsed only there.
	if x.stmt != nil || *err == nil || status.Of(*err).Runtime {
		r.text = x.request.Query
	}
	if x.output.failure != nil && status.Is(*err, status.UnknownError) {
		x.db.report(ctx, r, context.Canceled) // a receiver that wants no more is no fault of the server
		return
	}
	x.db.report(ctx, r, *err)
}
