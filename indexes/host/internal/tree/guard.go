package tree

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/storage"
)

// refusal asks a provider that is a guard about an entity, and says why it refuses it, if it does.
func (b *Index) refusal(names graph.Names, id graph.ID, s storage.State, code status.Code) error {
	guard, guards := b.provider.(indexes.Guard)
	if !guards || !b.Covers(names, s) {
		return nil
	}
	for i, f := range b.Fields {
		f = f.Outer()
		v, err := f.Read(names, s)
		if err != nil {
			return err
		}
		if v.IsNull() {
			continue
		}
		if err := guard.Admit(v); err != nil {
			return status.Errorf(code, "the index `%s` refuses `%s` of %s %d: %w", b.Name, b.Properties[i][:f.Depth()], b.Entity, id, err)
		}
	}
	return nil
}

// CheckGuard checks the changes since a mark against a provider that is a guard.
func (t *Tx) CheckGuard(b *Index, since storage.Mark) error {
	if _, guards := b.provider.(indexes.Guard); !guards {
		return nil
	}
	for c := range t.tx.ChangesSince(since) {
		if b.AffectedBy(t.tx, c) {
			if err := b.refusal(t.tx, c.ID, c.After, status.ConstraintValidationFailed); err != nil {
				return err
			}
		}
	}
	return nil
}
