package ddl

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/ddl/internal/spell"
	"github.com/settdb/sett/storage"
)

// What TEMPORAL and DISCRIMINATED BY add to creating, changing and dropping a type.

// createKeyed creates a type that is TEMPORAL or has a discriminator, over the data that is there.
func (c *command) createKeyed(t *schema.Type) error {
	if err := completeDeclaration(t); err != nil {
		return err
	}
	if t.Temporal {
		if err := c.intern(t.Target, schema.IngestionTime, schema.Deleted); err != nil {
			return err
		}
		if err := c.stampExisting(t.Target); err != nil {
			return err
		}
	}
	if err := c.declare(t); err != nil {
		return err
	}
	if err := c.refitUniqueIndexes(t.Target); err != nil {
		return err
	}
	if t.EdgeKey() == "" || c.dryRun {
		return nil
	}
	indexed := *t
	for _, planned := range discriminatorIndexes(t) {
		ix, err := c.indexes().Create(c.ctx, planned)
		if err != nil {
			return err
		}
		indexed.Indexes = append(indexed.Indexes, ix)
	}
	return c.putType(&indexed)
}

// completeDeclaration checks the properties that t rests on, and declares the times that it leaves out.
func completeDeclaration(t *schema.Type) error {
	refuse := func(format string, args ...any) error { return status.Errorf(status.SemanticError, format, args...) }
	if key := t.Discriminator; key != "" {
		switch p := t.Property(key); {
		case !t.Target.Edge:
			return refuse("DISCRIMINATED BY tells relationships apart, and %s is a node type. For nodes, create a uniqueness constraint", spell.Target(t.Target))
		case t.Temporal && key != schema.ValidFrom:
			return refuse("a TEMPORAL type is discriminated by `%s`, and so cannot be by `%s` as well. Choose one of the two", schema.ValidFrom, key)
		case t.Temporal:
			t.Discriminator = ""
		case p == nil:
			return refuse("%s is DISCRIMINATED BY `%s`, but does not declare it.%s Add it to WITH (...), as NOT NULL",
				spell.Target(t.Target), key, status.DidYouMean(key, propertyNames(t)))
		case !p.NotNull:
			return refuse("the discriminator `%s` must be declared NOT NULL", key)
		}
	}
	if !t.Temporal {
		return nil
	}
	t.Properties = slices.Clone(t.Properties)
	for _, name := range []string{schema.ValidFrom, schema.ValidTo} {
		if t.Property(name) == nil {
			t.Properties = append(t.Properties, schema.Property{Name: name, Type: schema.PropertyType{Name: schema.TimestampType}})
		}
		if p := t.Property(name); p.Type.Name != schema.TimestampType {
			return refuse("in a TEMPORAL type `%s` is a TIMESTAMP, not %s. That also takes epoch milliseconds", name, syntax.FormatPropertyType(p.Type))
		}
	}
	t.Property(schema.ValidFrom).NotNull = true
	if t.Property(schema.ValidTo).NotNull {
		return refuse("`%s` cannot be NOT NULL, because an open version has none", schema.ValidTo)
	}
	return nil
}

// discriminatorIndexes describes the B-trees of an edge type: one for each way that a pattern can come at it.
func discriminatorIndexes(t *schema.Type) []*schema.Index {
	start := schema.Path{schema.StartKey}
	end := schema.Path{schema.EndKey}
	key := schema.Path{t.EdgeKey()}
	return mapped([][]schema.Path{{start, end, key}, {start, key}, {end, key}}, func(paths []schema.Path) *schema.Index {
		return &schema.Index{
			Name: t.Target.Name + "(" + t.EdgeKey() + ")", Kind: schema.BTree, Target: t.Target, Properties: paths, Owned: true, Unique: len(paths) == 3,
		}
	})
}

// stampExisting gives a time of ingestion to the entities of a target that have none.
func (c *command) stampExisting(target schema.Target) error {
	key := c.Token(graph.PropertyKeys, schema.IngestionTime)
	return c.each(target, func(e storage.Change) error {
		if v, err := e.After.Property(key); err != nil || !v.IsNull() {
			return err
		}
		return c.rewrite(e, key, value.DateTime(c.time.Now()))
	})
}

// fitUniqueness returns ix as its target needs it. The versions of a temporal entity share their keys.
func fitUniqueness(s *schema.Schema, ix *schema.Index) *schema.Index {
	fitted, temporal := *ix, s.IsTemporal(ix.Target)
	fitted.Unique, fitted.UniqueWhileOpen = ix.RefusesDuplicates() && !temporal, ix.RefusesDuplicates() && temporal
	return &fitted
}

// refitUniqueIndexes builds a target's unique indexes again if it has become temporal, or ceased to be.
func (c *command) refitUniqueIndexes(target schema.Target) error {
	for _, ix := range c.Schema().IndexesOn(target, schema.BTree) {
		fitted := fitUniqueness(c.Schema(), ix)
		if fitted.Unique == ix.Unique {
			continue
		}
		if err := c.removeIndex(ix); err != nil {
			return err
		}
		if err := c.addIndex(fitted); err != nil {
			return err
		}
	}
	return nil
}

// dropKeyed removes what belonged to a type that has just left the schema.
func (c *command) dropKeyed(t *schema.Type) error {
	for _, ix := range t.Indexes {
		if err := c.indexes().Drop(ix); err != nil {
			return err
		}
	}
	if t.Temporal && !t.Target.Edge && !c.dryRun {
		if err := c.time.ReleaseVersions(c.ctx); err != nil {
			return err
		}
	}
	return c.refitUniqueIndexes(t.Target)
}

// checkAlterable refuses a change to a property that the type rests on.
func checkAlterable(t *schema.Type, name string) error {
	if t.Temporal && schema.PlacesInTime(name) && t.Property(name) != nil || name == t.Discriminator {
		return status.Errorf(status.SemanticError, "the type of %s rests on `%s`, so that cannot be altered. "+
			"Create a new type, copy the data, and drop this one", spell.Target(t.Target), name)
	}
	return nil
}
