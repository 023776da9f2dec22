package advice

import (
	"cmp"
	"context"

	"github.com/settdb/sett/advisor"
	"github.com/settdb/sett/cypher/check"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/engine/internal/plancache"
	"github.com/settdb/sett/engine/internal/stats"
	"github.com/settdb/sett/engine/internal/storetx"
)

// Options is what an [Adviser] plans with.
type Options struct {
	Plans      *plancache.Cache
	Sampler    *stats.Sampler
	Env        check.Env
	MaxNesting int
}

// Adviser holds the recorded workload of one database, and gives advice. It is safe for concurrent use.
type Adviser struct {
	options  Options
	workload advisor.Workload
}

// New returns an adviser that has recorded nothing.
func New(options Options) *Adviser { return &Adviser{options: options} }

// Record adds a run of a statement to the workload. The statement has been planned, and is [plancache.Statement.Recorded].
func (a *Adviser) Record(s *plancache.Statement, run advisor.Run) {
	if recorder := s.Recorder.Load(); recorder != nil && recorder.Record(run) {
		return
	}
	for _, ix := range advisor.IndexesOf(s.LastPlan()) {
		a.workload.UsesIndex(ix.ID)
	}
	if len(s.Text) > advisor.MaxRecordedText {
		return
	}
	if fingerprint, err := advisor.Fingerprint(s.Text, a.options.MaxNesting); err == nil {
		recorder := a.workload.Recorder(fingerprint)
		recorder.Record(run)
		s.Recorder.Store(recorder)
	}
}

// Suggest returns the advice on a query that has the plan p in tx.
func (a *Adviser) Suggest(ctx context.Context, tx *storetx.Tx, text string, p *plan.Plan) ([]advisor.Suggestion, error) {
	view := a.options.Sampler.View(tx.Stored)
	subject := a.subject(view)
	subject.Text, subject.Plan = text, p
	found, err := advisor.Suggest(ctx, subject)
	return found, cmp.Or(err, view.Err())
}

// suggestForText is Suggest for a text that may not have been planned. A command gets no advice.
func (a *Adviser) suggestForText(ctx context.Context, tx *storetx.Tx, text string) ([]advisor.Suggestion, error) {
	stmt, err := a.options.Plans.Prepare(text)
	if err != nil || stmt.Checked == nil {
		return nil, err
	}
	program, err := a.options.Plans.Program(ctx, stmt, tx)
	if err != nil {
		return nil, err
	}
	return a.Suggest(ctx, tx, stmt.Text, program.Plan)
}

// suggestForWorkload returns the advice on all that is recorded, with that on the session's last query first.
func (a *Adviser) suggestForWorkload(ctx context.Context, tx *storetx.Tx, session string) ([]advisor.Suggestion, error) {
	view := a.options.Sampler.View(tx.Stored)
	found, err := a.workload.Advise(ctx, advisor.Review{Subject: a.subject(view), Schema: tx.Schema(), Session: session})
	return found, cmp.Or(err, view.Err())
}

func (a *Adviser) subject(view *stats.View) advisor.Subject {
	return advisor.Subject{Data: view, Env: a.options.Env, MaxNesting: a.options.MaxNesting}
}
