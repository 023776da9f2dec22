package ddl

import (
	"context"
	"fmt"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage"
	"github.com/settdb/sett/storage/blob"
)

// blobKeys holds the properties that are checked as BLOB or as a list of them, in ascending order, for each
// label and relationship type that has any.
type blobKeys map[targetToken][]graph.Token

type targetToken struct {
	entity graph.Entity
	token  graph.Token
}

func holdsBlobs(t *schema.PropertyType) bool {
	return t != nil && (t.Name == schema.BlobType || holdsBlobs(t.Item))
}

func compileBlobKeys(all rules) blobKeys {
	keys := blobKeys{}
	for e, byToken := range all {
		for token, r := range byToken {
			target := targetToken{graph.Entity(e), token}
			for key := range r.declared {
				if p := r.checks(key); p != nil && holdsBlobs(&p.Type) {
					keys[target] = append(keys[target], key)
				}
			}
			slices.Sort(keys[target])
		}
	}
	return keys
}

// blobTexts appends the strings in a value, at any depth of lists.
func blobTexts(texts []string, v value.Value) []string {
	if v.Kind() == value.KindString {
		return append(texts, v.Text())
	}
	for _, item := range v.List() {
		texts = blobTexts(texts, item)
	}
	return texts
}

// referredBy returns the blobs that an entity refers to.
func (k blobKeys) referredBy(e graph.Entity, s storage.State) (ids map[blob.ID]bool, err error) {
	for _, token := range s.Labels() {
		for _, key := range k[targetToken{e, token}] {
			v, err := s.Property(key)
			if err != nil {
				return nil, err
			}
			for _, text := range blobTexts(nil, v) {
				if id, ok := blob.ParseID(text); ok {
					if ids == nil {
						ids = map[blob.ID]bool{}
					}
					ids[id] = true
				}
			}
		}
	}
	return ids, nil
}

// danglingBlob is the flaw of a value of the right type that names no blob. Its reads make the writer conflict
// with a deletion of those that it does name.
func (tx *Tx) danglingBlob(rules []*rule, key graph.Token, v value.Value) (flaw, advice string, err error) {
	if len(tx.version.blobs) == 0 {
		return "", "", nil
	}
	for _, r := range rules {
		p := r.checks(key)
		if p == nil || !holdsBlobs(&p.Type) {
			continue
		}
		for _, text := range blobTexts(nil, v) {
			id, found := blob.ParseID(text)
			if found {
				if _, found, err = blob.Find(tx.Tx, id); err != nil {
					return "", "", err
				}
			}
			if !found {
				return fmt.Sprintf("has %.70q in `%s`, which %s declares as a BLOB, but no blob has that id", text, p.Name, spell(r.typ.Target)),
					" Upload the content first, and store the id that the upload returns", nil
			}
		}
		break
	}
	return "", "", nil
}

// moveReferences brings the references of an entity up to date, when its state went from c.Before to c.After
// while the BLOB properties went from old to the transaction's.
func (tx *Tx) moveReferences(c storage.Change, old blobKeys) error {
	before, err := old.referredBy(c.Entity, c.Before)
	if err != nil {
		return err
	}
	after, err := tx.version.blobs.referredBy(c.Entity, c.After)
	for id := range before {
		if err == nil && !after[id] {
			err = blob.Reference{Blob: id, Entity: c.Entity, ID: c.ID}.Remove(tx.Tx)
		}
	}
	for id := range after {
		if err == nil && !before[id] {
			err = blob.Reference{Blob: id, Entity: c.Entity, ID: c.ID}.Add(tx.Tx)
		}
	}
	return err
}

// followBlobs brings the references up to date with the writes since the last statement.
func (tx *Tx) followBlobs() error {
	if len(tx.version.blobs) == 0 {
		return nil
	}
	for c := range tx.ChangesSince(tx.checked) {
		if err := tx.moveReferences(c, tx.version.blobs); err != nil {
			return err
		}
	}
	return nil
}

// redeclareBlobs brings the references up to date with a command that has replaced the schema old. It must
// run before the end of the command's statement.
func (tx *Tx) redeclareBlobs(ctx context.Context, old *version) error {
	var targets []schema.Target
	for _, t := range slices.Concat(old.schema.Types, tx.Schema().Types) {
		at := targetToken{entityOf(t.Target), tx.Token(namespaceOf(t.Target), t.Target.Name)}
		if !slices.Equal(old.blobs[at], tx.version.blobs[at]) && !slices.Contains(targets, t.Target) {
			targets = append(targets, t.Target)
		}
	}
	if targets == nil {
		return nil
	}
	written := map[graph.ID]storage.State{} // a command changes one type, and so entities of one kind
	for c := range tx.ChangesSince(tx.checked) {
		written[c.ID] = c.Before
	}
	for _, target := range targets {
		err := tx.each(ctx, target, func(c storage.Change) error {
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

// checkBlobs verifies the content of every blob, and that the references are those that the graph makes.
func (tx *Tx) checkBlobs(ctx context.Context) (problems []string, err error) {
	if problems, err = blob.Check(ctx, tx.Tx); err != nil {
		return problems, err
	}
	const most = 100
	note := func(r blob.Reference, problem string) {
		if len(problems) < most {
			problems = append(problems, fmt.Sprintf("%s %d and the blob %s: %s", r.Entity, r.ID, r.Blob, problem))
		}
	}
	for r, err := range blob.References(tx.Tx) {
		var state storage.State
		var ids map[blob.ID]bool
		if err == nil {
			state, err = tx.State(r.Entity, r.ID)
		}
		if err == nil {
			ids, err = tx.version.blobs.referredBy(r.Entity, state)
		}
		if err != nil {
			return problems, err
		}
		if !ids[r.Blob] {
			note(r, "a reference is recorded that no property makes")
		}
	}
	for _, t := range tx.Schema().Types {
		if tx.version.blobs[targetToken{entityOf(t.Target), tx.Token(namespaceOf(t.Target), t.Target.Name)}] == nil {
			continue
		}
		err := tx.each(ctx, t.Target, func(c storage.Change) error {
			ids, err := tx.version.blobs.referredBy(c.Entity, c.After)
			for id := range ids {
				r := blob.Reference{Blob: id, Entity: c.Entity, ID: c.ID}
				if recorded, err := r.Recorded(tx.Tx); err != nil {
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
