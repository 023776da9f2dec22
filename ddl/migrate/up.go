package migrate

import (
	"context"
	"fmt"
	"slices"
	"time"
)

// Target says which of the pending files to apply.
type Target struct {
	// To, if not empty, is the last version. Repeatable files wait while any version is held back.
	To Version
	// OutOfOrder allows a version that is lower than one already applied.
	OutOfOrder bool
}

// Up applies the pending files, and reports those that it applied.
func (r *Runner) Up(ctx context.Context, target Target) (*Report, error) {
	return r.change(ctx, target.choose, func(ctx context.Context, e *Entry) error {
		started := time.Now()
		err := r.runScript(ctx, e, e.migration.Up, PartlyApplied, record{id: e.id, file: e.File, state: Applied, checksum: e.Checksum})
		if err == nil {
			e.State = Applied
			e.Done = 0
			e.AppliedAt = time.Time{}
			r.say("Applied %s in %s", e.migration.Up.Path, time.Since(started).Round(time.Millisecond))
		}
		return err
	})
}

// choose returns the entries to apply, with their files parsed.
func (t Target) choose(all *Report) (chosen []*Entry, err error) {
	if t.To != "" && !slices.ContainsFunc(all.Migrations, func(e *Entry) bool { return e.Version == t.To }) {
		return nil, fmt.Errorf("no migration has the version %s that --to names", t.To)
	}
	var newest *Entry
	for _, e := range all.Migrations {
		if e.record != nil && e.Version != "" {
			newest = e
		}
	}
	for _, e := range all.Migrations {
		switch {
		case e.State == PartlyReverted:
			return nil, fmt.Errorf("%s is partly reverted. Finish that first, with sett migrate down", e.migration.Up.Path)
		case e.State != Pending && e.State != PartlyApplied:
			continue
		case e.Version == "":
		case t.To != "" && e.Version.compare(t.To) > 0:
			return chosen, nil
		case e.record == nil && newest != nil && e.Version.compare(newest.Version) < 0 && !t.OutOfOrder:
			return nil, fmt.Errorf("%s is pending, but the later %s has been applied. Give it a higher version, or allow this with --out-of-order", e.migration.Up.Path, newest.File)
		}
		if err := e.migration.Up.parse(); err != nil {
			return nil, err
		}
		if len(e.migration.Up.statements) == 0 {
			all.Warnings = append(all.Warnings, e.migration.Up.Path+" has no statements, and none can be added once it is applied")
		}
		chosen = append(chosen, e)
	}
	return chosen, nil
}
