package migrate

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
)

// Runner brings a database in line with a folder. One goroutine uses it at a time.
type Runner struct {
	Database Database
	Folder   *Folder
	// Parameters are given to every statement.
	Parameters map[string]value.Value
	// Lease is how long others wait for this runner after it has died, and Wait how long it waits for them.
	Lease, Wait time.Duration
	// Progress, if not nil, hears what is going on.
	Progress func(string)

	holder string
}

func (r *Runner) say(format string, args ...any) {
	if r.Progress != nil {
		r.Progress(fmt.Sprintf(format, args...))
	}
}

// change runs the files of the entries that choose picks from the status, and reports those that it ran.
// With nothing to do it takes no lease, and so needs no right to write.
func (r *Runner) change(ctx context.Context, choose func(*Report) ([]*Entry, error), run func(context.Context, *Entry) error) (*Report, error) {
	report := &Report{Migrations: []*Entry{}}
	look := func(ctx context.Context) (chosen []*Entry, err error) {
		all, err := r.Status(ctx)
		if err == nil {
			chosen, err = choose(all)
		}
		report.Warnings = all.Warnings
		return chosen, err
	}
	if chosen, err := look(ctx); err != nil || len(chosen) == 0 {
		return report, err
	}
	return report, r.withLease(ctx, func(ctx context.Context) error {
		chosen, err := look(ctx)
		for i := 0; err == nil && i < len(chosen); i++ {
			if err = run(ctx, chosen[i]); err == nil {
				report.Migrations = append(report.Migrations, chosen[i])
			}
		}
		return err
	})
}

// runScript runs a file and writes the record that it ends in. While the file is partly done, the
// record has the state meanwhile.
func (r *Runner) runScript(ctx context.Context, e *Entry, s *Script, meanwhile State, end record) error {
	progress := record{id: e.id, file: e.File, state: meanwhile}
	resumes := e.record != nil && e.record.state == meanwhile
	if resumes {
		progress.done, progress.running = e.record.done, e.record.running
		r.say("Resuming %s at statement %d of %d", s.Path, progress.done+1, len(s.statements))
	}
	if s.stepwise || resumes {
		return r.runSteps(ctx, s, progress, end)
	}
	err := r.commit(ctx, s, s.statements, end)
	if err == nil {
		return nil
	}
	failure := placed(s, err)
	failure.Outcome = "Nothing of this file is in the database"
	if failure.At.Line == 0 && !isKnown(err) {
		failure.Outcome = "The file has either committed whole or left nothing. Run the command again"
	}
	return failure
}

// commit runs statements and writes a record, in one transaction.
func (r *Runner) commit(ctx context.Context, s *Script, statements []statement, rec record) error {
	return r.transact(ctx, func(tx string) error {
		for _, stmt := range statements {
			if err := r.execute(ctx, tx, s, stmt); err != nil {
				return err
			}
		}
		return r.write(ctx, tx, rec)
	})
}

func (r *Runner) execute(ctx context.Context, tx string, s *Script, stmt statement) error {
	notices, err := r.Database.Run(ctx, tx, stmt.Text, r.Parameters, nil)
	if err != nil {
		return s.failure(stmt.Piece, err)
	}
	for _, n := range notices {
		r.say("%s:%d: notice: %s", s.Path, stmt.Locate(n.Position).Line, n.Message)
	}
	return nil
}

// runSteps commits the statements one by one, from where progress says.
func (r *Runner) runSteps(ctx context.Context, s *Script, progress, end record) error {
	if progress.done == len(s.statements) {
		return r.write(ctx, "", end)
	}
	for progress.done < len(s.statements) {
		stmt, next := s.statements[progress.done], progress
		progress.checksum = s.checksumUpTo(progress.done)
		next.done = progress.done + 1
		next.running = false
		next.checksum = s.checksumUpTo(progress.done + 1)
		written := next
		if next.done == len(s.statements) {
			written = end
		}
		var err error
		if !stmt.runsAlone() {
			err = r.commit(ctx, s, []statement{stmt}, written)
		} else if err = r.runAlone(ctx, s, stmt, progress); err == nil {
			err = r.write(ctx, "", written)
		}
		if err != nil {
			failure := placed(s, err)
			failure.Outcome = fmt.Sprintf("Stopped at statement %d of %d. Those before it have committed, and the next run resumes here", next.done, len(s.statements))
			return failure
		}
		progress = next
	}
	return nil
}

// runAlone runs a statement that cannot share a commit with its record. The record first says that it is
// running, so that a run that finds its index already there knows whose that is.
func (r *Runner) runAlone(ctx context.Context, s *Script, stmt statement, progress record) error {
	sentBefore := progress.running
	progress.running = true
	if err := r.write(ctx, "", progress); err != nil {
		return err
	}
	err := r.execute(ctx, "", s, stmt)
	if sentBefore && (status.Is(err, status.IndexAlreadyExists) || status.Is(err, status.ConstraintAlreadyExists)) {
		return nil
	}
	progress.running = sentBefore
	if err != nil && isKnown(err) {
		_ = r.write(ctx, "", progress) // the statement's error is the one to report
	}
	return err
}

// isKnown reports whether err is the server's word that a commit did not happen.
func isKnown(err error) bool {
	e, ok := errors.AsType[*status.Error](err)
	return ok && e.Code != status.CommitOutcomeUnknown
}

func placed(s *Script, err error) *Error {
	if e, ok := errors.AsType[*Error](err); ok {
		return e
	}
	return &Error{Script: s, Err: err}
}
