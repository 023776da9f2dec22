package host

import (
	"bytes"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/storage"
)

// keepUp brings the B-trees up to date with the transaction's writes. It costs nothing if there are
// no new ones, and otherwise time in proportion to them.
func (t *Tx) keepUp() error {
	now := t.tx.Mark()
	if now == t.kept {
		return nil
	}
	for _, b := range t.indexes {
		if b.Kind != schema.BTree {
			continue
		}
		if err := t.keepUpSince(b, t.kept); err != nil {
			return err
		}
	}
	t.kept = now
	return nil
}

func (t *Tx) keepUpSince(b *bound, since storage.Mark) error {
	for c := range t.tx.ChangesSince(since) {
		if !b.affectedBy(t.tx, c) {
			continue
		}
		if err := t.move(b, c); err != nil {
			return err
		}
	}
	return nil
}

func (t *Tx) move(b *bound, c storage.Change) error {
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

func (t *Tx) remove(b *bound, e *entry, id graph.ID) error {
	if !e.present {
		return nil
	}
	if e.direct && t.rivals[claim{b.ID, string(e.key)}] != nil {
		return t.withdraw(b, e.key, id)
	}
	key, _ := e.stored(id)
	return b.space(t.tx).Delete(key)
}

func (t *Tx) insert(b *bound, e *entry, id graph.ID) error {
	if !e.present {
		return nil
	}
	knownVacant := t.vacantIn == b && bytes.Equal(t.vacant, e.key)
	if t.vacantIn == b {
		t.vacantIn = nil
	}
	if e.direct && !knownVacant {
		// This read is validated at commit, so of two writers of one value only the first commits.
		if _, taken, err := b.space(t.tx).Get(e.key); err != nil {
			return err
		} else if taken {
			return t.contest(b, e.key, id)
		}
	}
	return b.space(t.tx).Put(e.stored(id))
}
