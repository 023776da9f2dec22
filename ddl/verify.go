package ddl

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage"
)

// each visits the entities of a target. For a writer that is a read of them all.
func (tx *Tx) each(ctx context.Context, target schema.Target, visit func(storage.Change) error) error {
	e, token := entityOf(target), tx.Token(namespaceOf(target), target.Name)
	if token == graph.NoToken || tx.sketching {
		return nil
	}
	cursor := tx.Scan(e, token)
	defer cursor.Close()
	var pace pacer
	for ids := make([]graph.ID, 256); ; {
		n, err := cursor.Next(ids)
		if n == 0 {
			return err
		}
		for _, id := range ids[:n] {
			state, err := tx.State(e, id)
			if err == nil {
				err = pace.check(ctx)
			}
			if err == nil {
				err = visit(storage.Change{Entity: e, ID: id, After: state})
			}
			if err != nil {
				return err
			}
		}
	}
}

// offenders collects the first few entities that stand in the way of a schema change.
type offenders []string

// errEnough ends a scan early.
var errEnough = errors.New("enough offenders")

func (o *offenders) add(c storage.Change, flaw string) error {
	const few = 3
	if len(*o) == few {
		*o = append(*o, "and there are more")
		return errEnough
	}
	*o = append(*o, fmt.Sprintf("%s %d %s", c.Entity, c.ID, flaw))
	return nil
}

// report takes the outcome of the scan that collected o.
func (o *offenders) report(target schema.Target, err error) error {
	if len(*o) == 0 || err != nil && !errors.Is(err, errEnough) {
		return err
	}
	return status.Errorf(status.ConstraintVerificationFailed,
		"the schema of %s cannot be changed, because data breaks it: %s. Correct the data, and run the statement again",
		spell(target), strings.Join(*o, "; "))
}

// conform holds every entity of a target to the transaction's new schema, converting its values.
func (tx *Tx) conform(ctx context.Context, target schema.Target) error {
	var found offenders
	return found.report(target, tx.each(ctx, target, func(c storage.Change) error {
		v, err := tx.judge(c, true)
		switch {
		case err != nil:
			return err
		case v.flaw != "":
			return found.add(c, v.flaw)
		default:
			return tx.store(c.Entity, c.ID, v.conversions)
		}
	}))
}

// Check verifies every index, type, constraint and blob against the graph, and describes the first few
// faults of each. Data may change meanwhile, but the schema must not.
func (c *Catalog) Check(ctx context.Context) (problems []string, err error) {
	tx, err := c.begin(ctx, storage.TxOptions{ReadOnly: true})
	if err != nil {
		return nil, err
	}
	defer tx.Rollback()
	s := tx.Schema()
	if problems, err = c.host.Verify(ctx, s); err != nil {
		return problems, err
	}
	faults, err := tx.checkBlobs(ctx)
	if problems = append(problems, faults...); err != nil {
		return problems, err
	}
	var targets []schema.Target
	for _, t := range s.Types {
		targets = append(targets, t.Target)
	}
	for _, rule := range s.Constraints {
		if targets = append(targets, rule.Target); rule.Unique && s.Index(rule.Index) == nil {
			problems = append(problems, fmt.Sprintf("constraint `%s`: its index is missing", rule.Name))
		}
	}
	seen := map[schema.Target]bool{}
	for _, target := range targets {
		if seen[target] {
			continue
		}
		seen[target] = true
		var found offenders
		err := tx.each(ctx, target, func(c storage.Change) error {
			v, err := tx.judge(c, true)
			if v.flaw != "" {
				return found.add(c, v.flaw)
			}
			return err
		})
		if problems = append(problems, found...); err != nil && !errors.Is(err, errEnough) {
			return problems, err
		}
	}
	histories, err := tx.checkHistories(ctx)
	return append(problems, histories...), err
}
