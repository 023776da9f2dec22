package ddl

import (
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/compare"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/ddl/internal/spell"
)

func (c *command) createIndex(cmd *syntax.CreateIndex) error {
	ix, err := c.planIndex(cmd)
	if err != nil || ix == nil {
		return err
	}
	c.changes.IndexesAdded++
	return c.addIndex(ix)
}

// planIndex describes the index that cmd creates. It returns nil if there is nothing to do.
func (c *command) planIndex(cmd *syntax.CreateIndex) (ix *schema.Index, err error) {
	ix = &schema.Index{Kind: cmd.Kind, Target: cmd.Target, Properties: cmd.Properties, Unique: cmd.Unique, Sparse: cmd.Sparse}
	if cmd.Encrypted {
		ix.Provider, ix.Sparse = schema.EncryptedProvider, true
		ix.Properties = mapped(cmd.Properties, func(p schema.Path) schema.Path { return append(slices.Clone(p), schema.TokenKey) })
	}
	if ix.Name, err = c.name(cmd.Name); err != nil {
		return nil, err
	}
	for _, term := range cmd.Where {
		condition, err := c.condition(cmd.Target, term)
		if err != nil {
			return nil, err
		}
		ix.Where = append(ix.Where, condition)
	}
	s, named := c.Schema(), ix.Name != ""
	if !named {
		ix.Name = freeName(s, append([]string{ix.Target.Name}, mapped(ix.Properties, schema.Path.String)...)...)
	}
	if ix, err = c.configure(ix, cmd.Options); err != nil {
		return nil, err
	}
	twin := find(s.Indexes, func(other *schema.Index) bool { return owner(s, other) == nil && equivalent(ix, other) })
	switch {
	case cmd.IfNotExists && (twin != nil || s.Index(ix.Name) != nil):
		return nil, nil
	case twin != nil:
		return nil, status.Errorf(status.IndexAlreadyExists, "there is such an index already: %s. Add IF NOT EXISTS to let that pass", indexStatement(twin))
	default:
		return ix, nameTaken(s, ix.Name)
	}
}

func (c *command) configure(ix *schema.Index, options syntax.Expr) (_ *schema.Index, err error) {
	if ix.Options, err = c.options(ix.Kind, options); err != nil {
		return nil, err
	}
	if ix, err = c.catalog.host.Configure(ix); err != nil {
		return nil, err
	}
	return fitUniqueness(c.Schema(), ix), c.checkDimensions(ix.Dimensions)
}

func (c *command) checkDimensions(n int) error {
	if n > c.catalog.maxDimensions {
		return status.Errorf(status.LimitExceeded, "%d dimensions are more than the %d that --max-vector-dimensions allows", n, c.catalog.maxDimensions)
	}
	return nil
}

func (c *command) condition(target schema.Target, term syntax.IndexCondition) (schema.Condition, error) {
	v, err := c.constant(term.Value)
	switch {
	case err != nil:
	case term.Value != nil && v.IsNull():
		err = status.Errorf(status.ArgumentError, "`%s` %s null is never true, so the index would stay empty. Use IS NULL or IS NOT NULL", term.Property, term.Operator)
	case term.Operator == schema.In && v.Kind() != value.KindList:
		err = status.Errorf(status.TypeError, "IN takes a list, not %s", spell.Value(v))
	case term.Operator == schema.StartsWith && v.Kind() != value.KindString:
		err = status.Errorf(status.TypeError, "STARTS WITH takes a string, not %s", spell.Value(v))
	}
	// What is compared with a declared TIMESTAMP is converted as it would be in a query.
	if p := c.Schema().Type(target).Enforced(term.Property[0]); p != nil && len(term.Property) == 1 &&
		p.Type.Name == schema.TimestampType && term.Operator != schema.StartsWith {
		as := p.Type
		if term.Operator == schema.In {
			as = schema.PropertyType{Name: schema.ListType, Item: &p.Type}
		}
		if converted, fits := builtin.Convert(as, v); fits {
			v = converted
		}
	}
	return schema.Condition{Property: term.Property, Operator: term.Operator, Value: v}, err
}

func samePaths(a, b []schema.Path) bool { return slices.EqualFunc(a, b, slices.Equal) }

// equivalent reports whether two indexes hold the same and serve the same searches.
func equivalent(a, b *schema.Index) bool {
	covers := func(a, b []schema.Condition) bool {
		return !slices.ContainsFunc(b, func(y schema.Condition) bool {
			return !slices.ContainsFunc(a, func(x schema.Condition) bool {
				return slices.Equal(x.Property, y.Property) && x.Operator == y.Operator && compare.Equivalent(x.Value, y.Value)
			})
		})
	}
	return a.Kind == b.Kind && a.Target == b.Target && samePaths(a.Properties, b.Properties) && a.RefusesDuplicates() == b.RefusesDuplicates() &&
		a.Sparse == b.Sparse && a.Metric == b.Metric && a.Provider == b.Provider && covers(a.Where, b.Where) && covers(b.Where, a.Where)
}

// keysOf lists the properties that an index reads.
func keysOf(ix *schema.Index) []string {
	keys := mapped(ix.Properties, func(p schema.Path) string { return p[0] })
	for _, term := range ix.Where {
		keys = append(keys, term.Property[0])
	}
	if key := ix.Options.Get(languageOverride).Text(); key != "" && ix.Kind == schema.Text {
		keys = append(keys, key)
	}
	return keys
}

// The options of a text index that name properties.
const (
	languageOverride = "language_override"
	analyzers        = "analyzers"
)

// addIndex builds an index, or takes over the one built for it, and puts it in the schema.
func (c *command) addIndex(planned *schema.Index) error {
	err := c.intern(planned.Target, keysOf(planned)...)
	if err != nil {
		return err
	}
	var built *schema.Index
	switch {
	case c.dryRun:
		built = planned
	case c.prebuilt != nil:
		built, err = c.indexes().Adopt(c.ctx, c.prebuilt)
	default:
		built, err = c.indexes().Create(c.ctx, planned)
	}
	if err != nil {
		return err
	}
	if built.Unique != planned.Unique {
		return status.Errorf(status.Conflict, "the type of %s was created or dropped while the index was built. Create the index again", spell.Target(planned.Target))
	}
	ix := *built
	ix.Name = planned.Name // a generated name may have been taken during an online build
	return c.edit(func(s *schema.Schema) { s.Indexes = append(s.Indexes, &ix) })
}

func (c *command) removeIndex(ix *schema.Index) error {
	if !c.dryRun {
		if err := c.indexes().Drop(ix); err != nil {
			return err
		}
	}
	return c.edit(func(s *schema.Schema) { s.Indexes = without(s.Indexes, ix) })
}

func (c *command) dropIndex(cmd *syntax.DropIndex) error {
	name, err := c.name(cmd.Name)
	if err != nil {
		return err
	}
	s := c.Schema()
	ix := s.Index(name)
	if name == "" {
		if ix, err = indexOn(s, cmd.Target, cmd.Properties); err != nil {
			return err
		}
	}
	switch {
	case ix == nil && cmd.IfExists:
		return nil
	case ix == nil:
		return status.Errorf(status.IndexNotFound, "there is no index `%s`.%s SHOW INDEXES lists them",
			name, status.DidYouMean(name, mapped(s.Indexes, func(ix *schema.Index) string { return ix.Name })))
	case owner(s, ix) != nil:
		return status.Errorf(status.ForbiddenOnConstraintIndex, "the index `%s` enforces a constraint, and goes with it: %s",
			ix.Name, &syntax.DropConstraint{Name: syntax.SchemaName{Text: owner(s, ix).Name}})
	case cmd.Encrypted && !ix.Encrypted():
		return status.Errorf(status.IndexNotFound, "`%s` is not an encrypted index. To drop it all the same: %s",
			name, &syntax.DropIndex{Name: syntax.SchemaName{Text: name}})
	case cmd.Kind != "" && cmd.Kind != ix.Kind:
		return status.Errorf(status.IndexNotFound, "`%s` is a %s index, not a %s index. To drop it all the same: %s",
			name, ix.Kind, cmd.Kind, &syntax.DropIndex{Name: syntax.SchemaName{Text: name}})
	}
	c.changes.IndexesRemoved++
	return c.removeIndex(ix)
}

// indexOn finds the one B-tree on some properties. That of a constraint counts only if there is no other.
func indexOn(s *schema.Schema, target schema.Target, properties []schema.Path) (*schema.Index, error) {
	all := slices.DeleteFunc(s.IndexesOn(target, schema.BTree), func(ix *schema.Index) bool { return !samePaths(ix.Properties, properties) })
	free := slices.DeleteFunc(slices.Clone(all), func(ix *schema.Index) bool { return owner(s, ix) != nil })
	on := spell.Target(target) + "(" + strings.Join(mapped(properties, schema.Path.String), ", ") + ")"
	switch {
	case len(all) == 0:
		return nil, status.Errorf(status.IndexNotFound, "there is no index on %s. SHOW INDEXES lists them", on)
	case len(free) == 0:
		return all[0], nil
	case len(free) > 1:
		return nil, status.Errorf(status.SemanticError, "both `%s` and `%s` are indexes on %s. Drop one by its name", free[0].Name, free[1].Name, on)
	default:
		return free[0], nil
	}
}
