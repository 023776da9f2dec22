package host

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/storage"
)

// refusal asks a provider that is a guard about an entity, and says why it refuses it, if it does.
func (b *bound) refusal(names graph.Names, id graph.ID, s storage.State, code status.Code) error {
	guard, guards := b.ranged.(indexes.Guard)
	if !guards || !b.covers(names, s) {
		return nil
	}
	for i, f := range b.fields {
		f.inside = f.inside[:max(len(f.inside)-1, 0)]
		v, err := f.read(names, s)
		if err != nil {
			return err
		}
		if v.IsNull() {
			continue
		}
		if err := guard.Admit(v); err != nil {
			return status.Errorf(code, "the index `%s` refuses `%s` of %s %d: %w", b.Name, b.Properties[i][:len(f.inside)+1], b.entity, id, err)
		}
	}
	return nil
}

// finishGuarded checks what the statement has changed against a provider that is a guard.
func (t *Tx) finishGuarded(b *bound) error {
	if _, guards := b.ranged.(indexes.Guard); !guards {
		return nil
	}
	for c := range t.tx.ChangesSince(t.finished) {
		if b.affectedBy(t.tx, c) {
			if err := b.refusal(t.tx, c.ID, c.After, status.ConstraintValidationFailed); err != nil {
				return err
			}
		}
	}
	return nil
}
