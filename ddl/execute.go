package ddl

import (
	"context"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/ddl/internal/catalog"
	"github.com/settdb/sett/ddl/internal/scan"
	"github.com/settdb/sett/indexes/host"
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
	// prebuilt is the index that the command creates, if it is built already.
	prebuilt *host.Build
	// dryRun is set in a [DryRun]: the command changes only the schema in memory.
	dryRun bool
}

// Execute changes the schema inside the transaction, which sees the change at once. Others see it
// when the transaction commits. After an error the transaction must be rolled back.
func (tx *Tx) Execute(ctx context.Context, cmd syntax.SchemaCommand, params map[string]value.Value) (Changes, error) {
	return (&command{Tx: tx, ctx: ctx, params: params}).execute(cmd)
}

// execute runs the command as a statement of its own.
func (c *command) execute(cmd syntax.SchemaCommand) (Changes, error) {
	if c.ReadOnly() {
		return Changes{}, status.Errorf(status.AccessMode, "the schema cannot be changed in a read-only transaction").At(cmd.Pos())
	}
	if err := c.EndStatement(c.ctx); err != nil {
		return Changes{}, err
	}
	old := c.version
	err := c.run(cmd)
	if err == nil {
		err = c.enforcer.RedeclareBlobs(c.ctx, old.rules, slices.Concat(old.schema.Types, c.Schema().Types), c.checked)
	}
	if err == nil {
		err = c.Settle(c.ctx)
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
	s := catalog.Clone(old)
	s.Version = c.catalog.versions.Uncommitted()
	change(s)
	catalog.Sort(s)
	if c.dryRun {
		c.setVersion(unenforced(s))
		return nil
	}
	if err := catalog.Write(c.stored, old, s); err != nil {
		return err
	}
	c.setVersion(newVersion(c.stored, s))
	return nil
}

// intern gives tokens to a target and some property keys.
func (c *command) intern(target schema.Target, keys ...string) error {
	if c.dryRun {
		return nil
	}
	_, err := c.Intern(scan.Namespace(target), target.Name)
	for i := 0; err == nil && i < len(keys); i++ {
		_, err = c.Intern(graph.PropertyKeys, keys[i])
	}
	return err
}

// each visits the entities of a target. A dry run has none.
func (c *command) each(target schema.Target, visit func(storage.Change) error) error {
	if c.dryRun {
		return nil
	}
	return scan.Each(c.ctx, c.stored, target, visit)
}

// conform holds the entities of a target to the new schema, converting their values.
func (c *command) conform(target schema.Target) error {
	if c.dryRun {
		return nil
	}
	return c.enforcer.Conform(c.ctx, target)
}

// rewrite sets or removes a property as part of a change of the schema. It converts nothing and makes no version, so
// it changes past versions too. The end of the command's statement checks it like any other write.
func (c *command) rewrite(e storage.Change, key graph.Token, v value.Value) error {
	_, err := c.stored.SetProperty(e.Entity, e.ID, key, v)
	return err
}
