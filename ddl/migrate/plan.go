package migrate

import (
	"context"
	"fmt"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
)

// DryRun is how a file fared in [Runner.Plan].
type DryRun string

// The outcomes of a dry run.
const (
	Passed   DryRun = "passed"
	Failed   DryRun = "failed"
	NotTried DryRun = "not tried"
)

// Step is a statement that can lose data, or something that protects it.
type Step struct {
	Line      int    `json:"line"`
	Statement string `json:"statement"`
	Effect    string `json:"effect"`
}

// Plan reports what [Runner.Up] would apply, having tried it in one transaction that it rolls back. It
// takes no lease and holds up nobody.
func (r *Runner) Plan(ctx context.Context, target Target) (*Report, error) {
	all, err := r.Status(ctx)
	var chosen []*Entry
	if err == nil {
		chosen, err = target.choose(all)
	}
	report := &Report{Migrations: append([]*Entry{}, chosen...), Warnings: all.Warnings}
	if err != nil || len(chosen) == 0 {
		return report, err
	}
	for _, e := range chosen {
		e.DryRun = NotTried
		for _, stmt := range e.migration.Up.statements[e.Done:] {
			if effect := stmt.destroys(); effect != "" {
				e.Destructive = append(e.Destructive, Step{stmt.At.Line, stmt.Text, effect})
			}
		}
	}
	tx, err := r.Database.Begin(ctx)
	if err != nil {
		return report, err
	}
	defer r.abandon(ctx, tx)
	for _, e := range chosen {
		script := e.migration.Up
		for i, stmt := range script.statements[e.Done:] {
			if i == 0 && e.record != nil && e.record.running {
				stmt = stmt.tolerant()
			}
			if obstacle, err := r.try(ctx, tx, script, stmt); err != nil {
				e.DryRun = Failed
				return report, err
			} else if obstacle != "" {
				report.Warnings = append(report.Warnings, fmt.Sprintf("nothing was tried from %s:%d on: %s", script.Path, stmt.At.Line, obstacle))
				return report, nil
			}
		}
		e.DryRun = Passed
	}
	return report, nil
}

// try runs a statement in the plan's transaction. One with batches runs without them, since later
// statements may need what it writes. If that says nothing about the real run, obstacle tells why.
func (r *Runner) try(ctx context.Context, tx string, s *Script, stmt statement) (obstacle string, err error) {
	if len(stmt.batches()) == 0 {
		return "", r.execute(ctx, tx, s, stmt)
	}
	explain := stmt.reparsed()
	explain.tree.Mode = syntax.Explain
	if _, err := r.Database.Run(ctx, "", explain.tree.String(), r.Parameters, nil); err != nil {
		return "", &Error{Script: s, At: stmt.At, Err: err}
	}
	whole := stmt.reparsed()
	for _, call := range whole.batches() {
		if b := call.Batches; b.Status != nil || b.OnError != "" && b.OnError != syntax.Fail {
			return "batches that may fail, or that report their status, cannot run in one transaction", nil
		}
		call.Batches = nil
	}
	switch _, err := r.Database.Run(ctx, tx, whole.tree.String(), r.Parameters, nil); {
	case status.Is(err, status.LimitExceeded) || status.Is(err, status.TransactionTimedOut):
		return "its batches are too much for one transaction", nil
	case err != nil:
		return "", &Error{Script: s, At: stmt.At, Err: err}
	}
	return "", nil
}

// reparsed returns the statement with a tree of its own.
func (s statement) reparsed() statement {
	s.tree, _ = syntax.Parse(s.Text, maxNesting) // it has parsed before
	return s
}

// tolerant adds IF NOT EXISTS to the creation of an index or constraint.
func (s statement) tolerant() statement {
	s = s.reparsed()
	switch cmd := s.tree.Command.(type) {
	case *syntax.CreateIndex:
		cmd.IfNotExists = true
	case *syntax.CreateConstraint:
		cmd.IfNotExists = true
	default:
		return s
	}
	s.Text = s.tree.String()
	return s
}
