package tree

import (
	"bytes"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage"
)

// Maintain brings the B-trees up to date with the transaction's writes. It costs nothing if there are
// no new ones, and otherwise time in proportion to them.
func (t *Tx) Maintain() error {
	now := t.tx.Mark()
	if now == t.applied {
		return nil
	}
	for _, b := range t.indexes {
		if err := t.MaintainSince(b, t.applied); err != nil {
			return err
		}
	}
	t.applied = now
	return nil
}

// MaintainSince brings one B-tree up to date with the writes since a mark.
func (t *Tx) MaintainSince(b *Index, since storage.Mark) error {
	for c := range t.tx.ChangesSince(since) {
		if !b.AffectedBy(t.tx, c) {
			continue
		}
		if err := t.move(b, c); err != nil {
			return err
		}
	}
	return nil
}

func (t *Tx) move(b *Index, c storage.Change) error {
	if err := t.before.read(b, t.tx, c.Before); err != nil {
		return err
	}
	if err := t.after.read(b, t.tx, c.After); err != nil || t.before.same(&t.after) {
		return err
	}
	if err := t.remove(b, &t.before, c.ID); err != nil {
		return err
	}
	return t.insert(b, &t.after, c.ID)
}

func (t *Tx) remove(b *Index, e *entry, id graph.ID) error {
	if !e.present {
		return nil
	}
	if e.direct && t.duplicates[claim{b.ID, string(e.key)}] != nil {
		return t.removeDuplicate(b, e.key, id)
	}
	key, _ := e.stored(id)
	return b.Space(t.tx).Delete(key)
}

func (t *Tx) insert(b *Index, e *entry, id graph.ID) error {
	if !e.present {
		return nil
	}
	knownVacant := t.vacantIn == b && bytes.Equal(t.vacant, e.key)
	if t.vacantIn == b {
		t.vacantIn = nil
	}
	if e.direct && !knownVacant {
		// This read is validated at commit, so of two writers of one value only the first commits.
		if _, taken, err := b.Space(t.tx).Get(e.key); err != nil {
			return err
		} else if taken {
			return t.addDuplicate(b, e.key, id)
		}
	}
	return b.Space(t.tx).Put(e.stored(id))
}
