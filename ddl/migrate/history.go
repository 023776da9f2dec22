package migrate

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/settdb/sett/cypher/value"
)

// State is where a migration stands.
type State string

// The states. The history holds the first three.
const (
	Applied        State = "applied"
	PartlyApplied  State = "partly applied"  // it opted out of the single transaction, and stopped
	PartlyReverted State = "partly reverted" // its down file did
	Pending        State = "pending"
	Edited         State = "edited"  // its file is not what was applied
	Missing        State = "missing" // it is in the history, and not in the folder
)

// record is an entry of the history.
type record struct {
	id, file string
	state    State
	// checksum is of the file. If that has run in part, it is of the statements that are done.
	checksum string
	done     int
	// running says that the statement after those was sent on its own, and may have committed.
	running   bool
	appliedAt time.Time
	sequence  int64 // grows with each record written
}

func (r *Runner) history(ctx context.Context) (map[string]*record, error) {
	const query = "CALL db.migrations.history() YIELD id, file, state, checksum, done, running, applied_at, sequence RETURN id, file, state, checksum, done, running, applied_at, sequence"
	all := map[string]*record{}
	_, err := r.Database.Run(ctx, "", query, nil, func(v []value.Value) {
		all[v[0].Text()] = &record{v[0].Text(), v[1].Text(), State(v[2].Text()), v[3].Text(), int(v[4].Int()), v[5].Bool(), v[6].Time(), v[7].Int()}
	})
	return all, err
}

// write changes the history, and fails unless the runner has the lease. A pending migration has no record.
func (r *Runner) write(ctx context.Context, tx string, rec record) error {
	query := "CALL db.migrations.record($holder, $id, $file, $state, $checksum, $done, $running)"
	if rec.state == Pending {
		query = "CALL db.migrations.forget($holder, $id)"
	}
	_, err := r.Database.Run(ctx, tx, query, arguments{
		"holder": value.String(r.holder), "id": value.String(rec.id), "file": value.String(rec.file), "state": value.String(string(rec.state)),
		"checksum": value.String(rec.checksum), "done": value.Int(int64(rec.done)), "running": value.Bool(rec.running),
	}, nil)
	return err
}

// Entry is a migration as the folder and the history together show it.
type Entry struct {
	// Version is empty if the migration is repeatable.
	Version   Version   `json:"version"`
	File      string    `json:"file"`
	State     State     `json:"state"`
	Checksum  string    `json:"checksum,omitempty"`
	AppliedAt time.Time `json:"applied_at,omitzero"`
	// Done counts the statements that have committed, of a file that has run in part.
	Done int `json:"statements_done,omitempty"`
	// DryRun and Destructive are set by [Runner.Plan].
	DryRun      DryRun `json:"trial,omitempty"`
	Destructive []Step `json:"destructive,omitempty"`

	id        string
	migration *Migration // nil if it is missing
	record    *record    // nil if it has never run
}

// Report is what a command found, or did. It comes with an error too.
type Report struct {
	Migrations []*Entry `json:"migrations"`
	Warnings   []string `json:"warnings"`
}

// Status lists every migration in the folder or the history. It fails if an applied file has been edited.
func (r *Runner) Status(ctx context.Context) (*Report, error) {
	report := &Report{Migrations: []*Entry{}, Warnings: append([]string{}, r.Folder.Warnings...)}
	records, err := r.history(ctx)
	if err != nil {
		return report, err
	}
	var problems []error
	for _, m := range r.Folder.Migrations {
		e := &Entry{Version: m.Version, File: m.Up.name(), State: Pending, Checksum: m.Up.checksum(), id: m.id(), migration: m, record: records[m.id()]}
		delete(records, e.id)
		report.Migrations, problems = append(report.Migrations, e), append(problems, e.compare())
	}
	for id, rec := range records {
		e := &Entry{File: rec.file, State: Missing, AppliedAt: rec.appliedAt, id: id, record: rec}
		if !strings.HasPrefix(id, repeatablePrefix) {
			e.Version = Version(id)
		}
		report.Migrations = append(report.Migrations, e)
	}
	slices.SortFunc(report.Migrations, func(a, b *Entry) int { return compareIDs(a.id, b.id) })
	for _, e := range report.Migrations {
		if e.State == Missing {
			report.Warnings = append(report.Warnings, fmt.Sprintf("the database is ahead of the files: %s is %s there, but is not in %s", e.File, e.record.state, r.Folder.Dir))
		}
	}
	return report, errors.Join(problems...)
}

// compare sets the entry's state from its record.
func (e *Entry) compare() error {
	rec, script := e.record, e.migration.Up
	if rec == nil {
		return nil
	}
	e.State = rec.state
	e.AppliedAt = rec.appliedAt
	e.Done = rec.done
	switch {
	case rec.state == Applied && rec.checksum == e.Checksum:
		return nil
	case rec.state == Applied && e.Version == "":
		e.State = Pending
		return nil
	case rec.state == Applied:
		e.State = Edited
		return &Error{Script: script, Err: fmt.Errorf("the file has been edited since it was applied as %s (its checksum was %.12s, and is %.12s). "+
			"Put it back as it was, and make the change in a new migration", rec.file, rec.checksum, e.Checksum)}
	case rec.state == PartlyReverted:
		script = e.migration.Down
	case rec.state != PartlyApplied:
		return &Error{Script: script, Err: fmt.Errorf("its state in the history is %q, which this release of sett does not know", rec.state)}
	}
	if script == nil {
		return &Error{Script: e.migration.Up, Err: errors.New("it is partly reverted, and the file that undoes it is gone. Put that back")}
	}
	if err := script.parse(); err != nil || script.checksumUpTo(rec.done) == rec.checksum {
		return err
	}
	if e.Version == "" { // it starts again
		e.State = Pending
		e.Done = 0
		e.record = nil
		return nil
	}
	e.State = Edited
	return &Error{Script: script, Err: fmt.Errorf("the file has been edited in the part that has committed, which ends with statement %d. "+
		"Put that part back as it was; the rest can be changed", rec.done)}
}
