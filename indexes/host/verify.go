package host

import (
	"bytes"
	"context"
	"fmt"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/storage"
)

// Verify compares every index of the newest schema with the graph, and returns a sentence for each
// thing that is wrong, up to a few for each index. The schema must not change meanwhile. It changes
// no data, but does bring derived indexes up to date; files that it finds damaged it reports and rebuilds.
func (h *Host) Verify(ctx context.Context, newest *schema.Schema) (problems []string, err error) {
	for _, b := range h.bind(newest).indexes {
		a := audit{index: b}
		switch f := h.follower(b.ID); {
		case b.missing != nil:
			a.note("its provider `%s` is not registered", b.Provider)
		case b.ranged != nil:
			err = a.tree(ctx, h)
		case f == nil:
			a.note("it is not running")
		default:
			err = f.exclusively(ctx, func() error { return a.derived(ctx, f) })
		}
		if problems = append(problems, a.problems...); err != nil {
			return problems, err
		}
	}
	return problems, nil
}

type audit struct {
	index    *bound
	problems []string
}

func (a *audit) note(format string, args ...any) {
	const most = 10
	if len(a.problems) < most {
		a.problems = append(a.problems, fmt.Sprintf("index `%s`: ", a.index.Name)+fmt.Sprintf(format, args...))
	}
}

func (a *audit) compareCounts(held, matched int) {
	if held != matched {
		a.note("%d of its %d entries match no %s", held-matched, held, a.index.entity)
	}
}

func (a *audit) tree(ctx context.Context, h *Host) error {
	tx, err := h.snapshot()
	if err != nil {
		return err
	}
	defer tx.Rollback()
	var e entry
	b, matched := a.index, 0
	err = b.scan(ctx, tx, func(id graph.ID, s storage.State) error {
		if err := e.read(b, tx, s); err != nil || !e.present {
			return err
		}
		key, want := e.stored(id)
		got, found, err := b.space(tx).Get(key)
		if found && bytes.Equal(got, want) {
			matched++
		} else if err == nil {
			a.note("%s %d with %s is missing from it", b.entity, id, b.describe(e.values))
		}
		return err
	})
	if err != nil {
		return err
	}
	held, err := countEntries(b.space(tx))
	if err == nil {
		a.compareCounts(held, matched)
	}
	return err
}

func (a *audit) derived(ctx context.Context, f *follower) error {
	if f.damage != nil {
		a.note("its files could not be used, and it is built again from the graph: %v", f.damage)
		f.damage = nil
	}
	if err := f.advanceLocked(ctx); err != nil {
		return err
	}
	index, ok := f.open.index.(indexes.Auditable)
	if !ok {
		return nil
	}
	tx, err := f.host.snapshot()
	if err != nil {
		return err
	}
	defer tx.Rollback()
	if err := f.catchUp(ctx, f.open, tx); err != nil {
		return err
	}
	dimensions, err := f.dimensions(tx)
	if err != nil {
		return err
	}
	matched := 0
	err = f.scan(ctx, tx, func(id graph.ID, s storage.State) error {
		doc, err := f.document(tx, id, s, dimensions)
		if err != nil || doc.Removed() {
			return err
		}
		held, err := index.Holds(doc)
		if held {
			matched++
		} else if err == nil {
			a.note("%s %d is missing from it, or out of date", f.entity, id)
		}
		return err
	})
	if err != nil {
		return err
	}
	held, err := index.Len()
	if err == nil {
		a.compareCounts(held, matched)
	}
	return err
}
