package ddl

import (
	"cmp"
	"context"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage"
)

// Changes counts what a command did. The index of a constraint counts as the constraint alone.
type Changes struct {
	IndexesAdded, IndexesRemoved                    int
	ConstraintsAdded, ConstraintsRemoved            int
	TypesAdded, TypesRemoved, TypesAltered          int
	TriggersAdded, TriggersRemoved, TriggersAltered int
	// Warning, if not empty, says that a trigger may fire itself.
	Warning string
}

// command is one run of a schema command.
type command struct {
	*Tx
	ctx     context.Context
	params  map[string]value.Value
	changes Changes
}

// Execute changes the schema inside the transaction, which sees the change at once. Others see it
// when the transaction commits. After an error the transaction must be rolled back.
func (tx *Tx) Execute(ctx context.Context, cmd syntax.SchemaCommand, params map[string]value.Value) (Changes, error) {
	if tx.ReadOnly() {
		return Changes{}, status.Errorf(status.AccessMode, "the schema cannot be changed in a read-only transaction").At(cmd.Pos())
	}
	if err := tx.EndStatement(ctx); err != nil {
		return Changes{}, err
	}
	c, old := &command{Tx: tx, ctx: ctx, params: params}, tx.version
	err := c.run(cmd)
	if err == nil {
		err = tx.redeclareBlobs(ctx, old)
	}
	if err == nil {
		err = tx.Settle(ctx)
	}
	if err != nil {
		return Changes{}, status.Of(err).At(cmd.Pos())
	}
	return c.changes, nil
}

func (c *command) run(cmd syntax.SchemaCommand) error {
	switch cmd := cmd.(type) {
	case *syntax.CreateIndex:
		return c.createIndex(cmd)
	case *syntax.DropIndex:
		return c.dropIndex(cmd)
	case *syntax.CreateConstraint:
		return c.createConstraint(cmd)
	case *syntax.DropConstraint:
		return c.dropConstraint(cmd)
	case *syntax.CreateType:
		return c.createType(cmd)
	case *syntax.DropType:
		return c.dropType(cmd)
	case *syntax.SetSchemaMode:
		return c.setMode(cmd)
	case *syntax.AlterProperty:
		return c.alterProperty(cmd)
	case *syntax.CreateTrigger:
		return c.createTrigger(cmd)
	case *syntax.DropTrigger:
		return c.dropTrigger(cmd)
	case *syntax.AlterTrigger:
		return c.alterTrigger(cmd)
	default:
		return status.Errorf(status.SemanticError, "%s is no schema command", cmd)
	}
}

// edit gives the transaction a new schema. change gets a copy whose lists are its own; it replaces
// their items, and does not change them.
func (c *command) edit(change func(*schema.Schema)) error {
	old := c.Schema()
	s := &schema.Schema{
		Version: draftBit | c.catalog.drafts.Add(1),
		Indexes: slices.Clone(old.Indexes), Types: slices.Clone(old.Types), Constraints: slices.Clone(old.Constraints), Triggers: slices.Clone(old.Triggers),
	}
	change(s)
	if sortSchema(s); c.sketching {
		c.version = &version{schema: s}
		return nil
	}
	if err := writeSchema(c.Space(storage.CatalogSpace), old, s); err != nil {
		return err
	}
	c.version = newVersion(c, s)
	return nil
}

// intern gives tokens to a target and some property keys.
func (c *command) intern(target schema.Target, keys ...string) error {
	if c.sketching {
		return nil
	}
	_, err := c.Intern(namespaceOf(target), target.Name)
	for i := 0; err == nil && i < len(keys); i++ {
		_, err = c.Intern(graph.PropertyKeys, keys[i])
	}
	return err
}

func sortSchema(s *schema.Schema) {
	slices.SortFunc(s.Indexes, func(a, b *schema.Index) int { return cmp.Compare(a.Name, b.Name) })
	slices.SortFunc(s.Constraints, func(a, b *schema.Constraint) int { return cmp.Compare(a.Name, b.Name) })
	slices.SortFunc(s.Triggers, func(a, b *schema.Trigger) int { return cmp.Compare(a.Name, b.Name) })
	slices.SortFunc(s.Types, func(a, b *schema.Type) int {
		return cmp.Or(cmp.Compare(entityOf(a.Target), entityOf(b.Target)), cmp.Compare(a.Target.Name, b.Target.Name))
	})
}

// find returns the first item that matches, or nil.
func find[T any](items []*T, matches func(*T) bool) *T {
	if i := slices.IndexFunc(items, matches); i >= 0 {
		return items[i]
	}
	return nil
}

func without[T any](items []*T, item *T) []*T {
	return slices.DeleteFunc(items, func(other *T) bool { return other == item })
}

func mapped[T, U any](items []T, f func(T) U) []U {
	results := make([]U, len(items))
	for i, item := range items {
		results[i] = f(item)
	}
	return results
}
