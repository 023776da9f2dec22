package ddl

import (
	"context"
	"fmt"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/storage"
)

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
	faults, err := tx.enforcer.CheckBlobs(ctx, s.Types)
	problems = append(problems, faults...)
	if err != nil {
		return problems, err
	}
	var targets []schema.Target
	for _, t := range s.Types {
		targets = append(targets, t.Target)
	}
	for _, rule := range s.Constraints {
		targets = append(targets, rule.Target)
		if rule.Unique && s.Index(rule.Index) == nil {
			problems = append(problems, fmt.Sprintf("constraint `%s`: its index is missing", rule.Name))
		}
	}
	seen := map[schema.Target]bool{}
	for _, target := range targets {
		if seen[target] {
			continue
		}
		seen[target] = true
		found, err := tx.enforcer.Audit(ctx, target)
		problems = append(problems, found...)
		if err != nil {
			return problems, err
		}
	}
	histories, err := tx.time.CheckHistories(ctx)
	return append(problems, histories...), err
}
