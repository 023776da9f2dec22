package enforce

import (
	"context"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/ddl/internal/scan"
	"github.com/settdb/sett/ddl/internal/validtime"
	"github.com/settdb/sett/storage"
)

// Tx is a storage transaction under the rules of a schema. One goroutine uses it at a time.
type Tx struct {
	stored *storage.Tx
	time   *validtime.Tx // over the same storage transaction
	rules  *Rules
}

// Begin returns a transaction under some rules, which hands its writes to time.
func Begin(stored *storage.Tx, time *validtime.Tx, rules *Rules) Tx {
	return Tx{stored: stored, time: time, rules: rules}
}

// SetRules follows a change of the transaction's schema.
func (tx *Tx) SetRules(rules *Rules) { tx.rules = rules }

// Validate checks all of one entity, as it is now, and converts its values.
func (tx *Tx) Validate(e graph.Entity, id graph.ID) error {
	state, err := tx.stored.State(e, id)
	if err != nil {
		return err
	}
	return tx.enforce(storage.Change{Entity: e, ID: id, After: state}, true)
}

// Admit checks an entity that is still to be created, and whose values have been through [Rules.ConvertAll].
func (tx *Tx) Admit(e graph.Entity, id graph.ID, s storage.State) error {
	c := storage.Change{Entity: e, ID: id, After: s}
	v, err := tx.judge(c, true)
	if err != nil {
		return err
	}
	return v.refusal(c)
}

// Finish ends a statement that began at a mark: it checks what was written, and brings the references to blobs up to date.
func (tx *Tx) Finish(ctx context.Context, since storage.Mark) error {
	if tx.rules.empty() {
		return nil
	}
	var canceller scan.Canceller
	for c := range tx.stored.ChangesSince(since) {
		if err := canceller.Check(ctx); err != nil {
			return err
		}
		if err := tx.enforce(c, false); err != nil {
			return err
		}
	}
	return tx.followBlobs(since)
}

// Conform holds every entity of a target to the transaction's new schema, converting its values.
func (tx *Tx) Conform(ctx context.Context, target schema.Target) error {
	var found scan.Violations
	return found.Report(target, scan.Each(ctx, tx.stored, target, func(c storage.Change) error {
		v, err := tx.judge(c, true)
		switch {
		case err != nil:
			return err
		case v.flaw != "":
			return found.Add(c, v.flaw)
		default:
			return tx.store(c.Entity, c.ID, v.conversions)
		}
	}))
}

// Audit describes the first few entities of a target that break their rules. It writes nothing.
func (tx *Tx) Audit(ctx context.Context, target schema.Target) ([]string, error) {
	var found scan.Violations
	err := scan.Each(ctx, tx.stored, target, func(c storage.Change) error {
		v, err := tx.judge(c, true)
		if v.flaw != "" {
			return found.Add(c, v.flaw)
		}
		return err
	})
	return found, scan.Failure(err)
}

// Declares reports whether the type of any of an entity's labels, or of its relationship type, declares a property.
func (tx *Tx) Declares(e graph.Entity, s storage.State, key graph.Token) bool {
	return slices.ContainsFunc(tx.rules.of(nil, e, s.Labels()...), func(r *rule) bool { return r.declared[key] != nil })
}
