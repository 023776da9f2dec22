package migrate

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"
)

// Rollback says which migrations to undo. Repeatable ones never are.
type Rollback struct {
	// To, if not empty, undoes all versions above it. Otherwise the Steps that were applied last are undone.
	To    Version
	Steps int
}

// Down runs the files that undo migrations, the last applied first, and reports those that it undid.
func (r *Runner) Down(ctx context.Context, rollback Rollback) (*Report, error) {
	// Steps are counted once: if another runner has undone them meanwhile, this one must not go further back.
	var counted []*Entry
	choose := func(all *Report) (chosen []*Entry, err error) {
		chosen, err = rollback.choose(all)
		if counted == nil {
			counted = chosen
		}
		chosen = slices.DeleteFunc(slices.Clone(chosen), func(e *Entry) bool {
			return rollback.To == "" && !slices.ContainsFunc(counted, func(c *Entry) bool { return c.id == e.id })
		})
		for i := 0; err == nil && i < len(chosen); i++ {
			err = chosen[i].prepareDown()
		}
		return chosen, err
	}
	return r.change(ctx, choose, func(ctx context.Context, e *Entry) error {
		err := r.runScript(ctx, e, e.migration.Down, PartlyReverted, record{id: e.id, state: Pending})
		if err == nil {
			e.State = Pending
			e.Done = 0
			e.AppliedAt = time.Time{}
			r.say("Reverted %s", e.migration.Up.Path)
		}
		return err
	})
}

func (t Rollback) choose(all *Report) (chosen []*Entry, err error) {
	if t.To != "" && t.To != "0" && !slices.ContainsFunc(all.Migrations, func(e *Entry) bool { return e.Version == t.To }) {
		return nil, fmt.Errorf("no migration has the version %s that --to names", t.To)
	}
	for _, e := range all.Migrations {
		if e.record != nil && e.Version != "" && (t.To == "" || e.Version.compare(t.To) > 0) {
			chosen = append(chosen, e)
		}
	}
	slices.SortFunc(chosen, func(a, b *Entry) int { return cmp.Compare(b.record.sequence, a.record.sequence) })
	if t.To == "" {
		chosen = chosen[:min(t.Steps, len(chosen))]
	}
	return chosen, nil
}

func (e *Entry) prepareDown() error {
	switch m := e.migration; {
	case m == nil:
		return fmt.Errorf("%s cannot be undone, because it is not in the folder", e.File)
	case e.State == PartlyApplied:
		return fmt.Errorf("%s is partly applied. Correct or delete the statements from number %d on, and finish it with sett migrate up", m.Up.Path, e.Done+1)
	case m.Down == nil && m.paired:
		return fmt.Errorf("%s cannot be undone: there is no %s_%s.down.cypher", m.Up.Path, m.number, m.Name)
	case m.Down == nil:
		return fmt.Errorf("%s cannot be undone: there is no U%s__%s.cypher", m.Up.Path, m.number, m.Name)
	case strings.TrimSpace(m.Down.Text) == strings.TrimSpace(unwrittenDown):
		return fmt.Errorf("%s has not been written yet. If there is nothing to undo, empty it", m.Down.Path)
	default:
		return m.Down.parse()
	}
}
