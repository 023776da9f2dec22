package enforce

import (
	"context"
	"fmt"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/ddl/internal/scan"
	"github.com/settdb/sett/storage"
	"github.com/settdb/sett/storage/blob"
)

// moveReferences brings the references of an entity up to date, when its state went from c.Before to c.After
// while the BLOB properties went from old to the transaction's.
func (tx *Tx) moveReferences(c storage.Change, old blobKeys) error {
	before, err := old.referredBy(c.Entity, c.Before)
	if err != nil {
		return err
	}
	after, err := tx.rules.blobs.referredBy(c.Entity, c.After)
	for id := range before {
		if err == nil && !after[id] {
			err = blob.Reference{Blob: id, Entity: c.Entity, ID: c.ID}.Remove(tx.stored)
		}
	}
	for id := range after {
		if err == nil && !before[id] {
			err = blob.Reference{Blob: id, Entity: c.Entity, ID: c.ID}.Add(tx.stored)
		}
	}
	return err
}

// followBlobs brings the references up to date with the writes since a mark.
func (tx *Tx) followBlobs(since storage.Mark) error {
	if len(tx.rules.blobs) == 0 {
		return nil
	}
	for c := range tx.stored.ChangesSince(since) {
		if err := tx.moveReferences(c, tx.rules.blobs); err != nil {
			return err
		}
	}
	return nil
}

// RedeclareBlobs brings the references up to date with a command that began at a mark and has replaced the rules old.
// types holds the types of both schemas. It must run before the end of the command's statement.
func (tx *Tx) RedeclareBlobs(ctx context.Context, old *Rules, types []*schema.Type, since storage.Mark) error {
	var targets []schema.Target
	for _, t := range types {
		at := targetToken{scan.Entity(t.Target), scan.Token(tx.stored, t.Target)}
		if !slices.Equal(old.blobs[at], tx.rules.blobs[at]) && !slices.Contains(targets, t.Target) {
			targets = append(targets, t.Target)
		}
	}
	if targets == nil {
		return nil
	}
	written := map[graph.ID]storage.State{} // a command changes one type, and so entities of one kind
	for c := range tx.stored.ChangesSince(since) {
		written[c.ID] = c.Before
	}
	for _, target := range targets {
		err := scan.Each(ctx, tx.stored, target, func(c storage.Change) error {
			var changed bool
			if c.Before, changed = written[c.ID]; !changed {
				c.Before = c.After
			}
			return tx.moveReferences(c, old.blobs)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// CheckBlobs verifies the content of every blob, and that the references are those that the graph makes.
func (tx *Tx) CheckBlobs(ctx context.Context, types []*schema.Type) (problems []string, err error) {
	if problems, err = blob.Check(ctx, tx.stored); err != nil {
		return problems, err
	}
	const most = 100
	note := func(r blob.Reference, problem string) {
		if len(problems) < most {
			problems = append(problems, fmt.Sprintf("%s %d and the blob %s: %s", r.Entity, r.ID, r.Blob, problem))
		}
	}
	for r, err := range blob.References(tx.stored) {
		var state storage.State
		var ids map[blob.ID]bool
		if err == nil {
			state, err = tx.stored.State(r.Entity, r.ID)
		}
		if err == nil {
			ids, err = tx.rules.blobs.referredBy(r.Entity, state)
		}
		if err != nil {
			return problems, err
		}
		if !ids[r.Blob] {
			note(r, "a reference is recorded that no property makes")
		}
	}
	for _, t := range types {
		if tx.rules.blobs[targetToken{scan.Entity(t.Target), scan.Token(tx.stored, t.Target)}] == nil {
			continue
		}
		err := scan.Each(ctx, tx.stored, t.Target, func(c storage.Change) error {
			ids, err := tx.rules.blobs.referredBy(c.Entity, c.After)
			for id := range ids {
				r := blob.Reference{Blob: id, Entity: c.Entity, ID: c.ID}
				if recorded, err := r.Recorded(tx.stored); err != nil {
					return err
				} else if !recorded {
					note(r, "a property makes a reference that is not recorded")
				}
			}
			return err
		})
		if err != nil {
			return problems, err
		}
	}
	return problems, nil
}
