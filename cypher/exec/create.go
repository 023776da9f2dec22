package exec

import (
	"cmp"
	"slices"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/compare"
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

// tokenList compiles labels, or a type, to write. It returns their tokens in order, each once.
type tokenList func(r *run) ([]graph.Token, error)

func (c *compiler) tokenList(space graph.Namespace, l *syntax.Labels) tokenList {
	var static []*name
	var dynamic []func(*run) ([]string, error)
	for _, term := range l.Split(syntax.LabelAnd) {
		if term.Op == syntax.LabelName {
			static = append(static, newName(space, term.Name))
		} else {
			dynamic = append(dynamic, c.dynamicNames(term))
		}
	}
	return func(r *run) (_ []graph.Token, err error) {
		tokens := make([]graph.Token, len(static))
		for i, n := range static {
			if tokens[i], err = n.intern(r); err != nil {
				return nil, err
			}
		}
		for _, names := range dynamic {
			texts, err := names(r)
			for i := 0; err == nil && i < len(texts); i++ {
				var t graph.Token
				t, err = r.intern(space, texts[i])
				tokens = append(tokens, t)
			}
			if err != nil {
				return nil, err
			}
		}
		slices.Sort(tokens)
		return slices.Compact(tokens), nil
	}
}

func (r *run) storable(v value.Value) error {
	if k := v.Kind(); k == value.KindList || k == value.KindMap {
		if err := limit.Nesting(v, r.MaxNesting); err != nil {
			return err
		}
	}
	return builtin.Storable(v)
}

// propertyList compiles the properties of an entity to create. It returns those that are not null, in order of token.
type propertyList func(r *run) ([]graph.Property, error)

// propertyList compiles e, which may be nil. If matched is set, the properties have just been
// looked for, so a value that equals nothing is an error: every such MERGE would create again.
func (c *compiler) propertyList(e plan.Expr, matched bool) propertyList {
	if e == nil {
		return func(*run) ([]graph.Property, error) { return nil, nil }
	}
	add := func(r *run, properties []graph.Property, key *name, v value.Value) ([]graph.Property, error) {
		if matched && !compare.Equal(v, v).Bool() {
			return nil, status.Errorf(status.SemanticError, "MERGE cannot use %.40s for the property `%s`, because it equals nothing. "+
				"Leave the property out of the pattern, and set it with ON CREATE SET", v, key.text).With(status.MergeReadOwnWrites)
		}
		if v.IsNull() {
			return properties, nil
		}
		if err := r.storable(v); err != nil {
			return nil, err
		}
		t, err := key.intern(r)
		return append(properties, graph.Property{Key: t, Value: v}), err
	}
	sorted := func(properties []graph.Property, err error) ([]graph.Property, error) {
		slices.SortFunc(properties, func(a, b graph.Property) int { return cmp.Compare(a.Key, b.Key) })
		return properties, located(err, e)
	}
	literal, ok := e.(*syntax.Map)
	if !ok {
		whole := c.expr(e)
		return func(r *run) (properties []graph.Property, _ error) {
			m, err := whole(r)
			if err == nil && m.Kind() != value.KindMap {
				err = typeError("the properties of a pattern", "to be a MAP", m)
			}
			for i := 0; err == nil && i < len(m.Keys()); i++ {
				properties, err = add(r, properties, newName(graph.PropertyKeys, m.Keys()[i]), m.Values()[i])
			}
			return sorted(properties, err)
		}
	}
	texts, values := sortedEntries(literal.Keys, c.exprs(literal.Values))
	keys := make([]*name, len(texts))
	for i, text := range texts {
		keys[i] = newName(graph.PropertyKeys, text)
	}
	return func(r *run) (_ []graph.Property, err error) {
		properties := make([]graph.Property, 0, len(keys))
		for i := 0; err == nil && i < len(keys); i++ {
			var v value.Value
			if v, err = values[i](r); err == nil {
				properties, err = add(r, properties, keys[i], v)
			}
		}
		return sorted(properties, err)
	}
}

// maker is a compiled plan.Entity.
type maker struct {
	plan.Entity
	tokens     tokenList
	properties propertyList
	names      [2]string // of the ends
}

// blueprint is an entity that is yet to be made. For a relationship, labels holds its type.
type blueprint struct {
	labels     []graph.Token
	properties []graph.Property
	from, to   graph.ID
}

func (c *compiler) makers(op *plan.Create, matched bool) []*maker {
	var makers []*maker
	for _, e := range op.Entities {
		space := graph.Labels
		if e.From != 0 {
			space = graph.RelTypes
			c.use(e.From, e.To)
		}
		makers = append(makers, &maker{e, c.tokenList(space, e.Labels), c.propertyList(e.Properties, matched), [2]string{c.Vars[e.From].Name, c.Vars[e.To].Name}})
	}
	return makers
}

func (m *maker) design(r *run) (b blueprint, err error) {
	if b.labels, err = m.tokens(r); err != nil {
		return b, err
	}
	if b.properties, err = m.properties(r); err != nil || m.From == 0 {
		return b, err
	}
	if len(b.labels) != 1 {
		return b, status.Errorf(status.ArgumentError, "a relationship needs exactly one type, but got %d", len(b.labels)).At(m.Labels.At)
	}
	for i, end := range [2]value.Value{r.frame[m.From], r.frame[m.To]} {
		if end.IsNull() {
			return b, status.Errorf(status.SemanticError, "a relationship cannot be created, because its node `%s` is null. "+
				"Leave such rows out with WHERE ... IS NOT NULL", m.names[i]).At(m.Labels.At)
		} else if end.Kind() != value.KindNode {
			return b, typeError("`"+m.names[i]+"`", "to be a node", end).At(m.Labels.At)
		}
	}
	b.from, b.to = r.frame[m.From].ID(), r.frame[m.To].ID()
	return b, nil
}

// build makes the entity, and binds it.
func (m *maker) build(r *run, b blueprint) error {
	r.Counters.PropertiesSet, r.texts = r.Counters.PropertiesSet+int64(len(b.properties)), nil
	if m.From != 0 {
		id, err := r.graph.CreateRel(graph.Rel{Type: b.labels[0], Start: b.from, End: b.to}, b.properties)
		r.frame[m.Var] = value.RelationshipRef(id)
		r.Counters.RelationshipsCreated++
		return err
	}
	id, err := r.graph.CreateNode(b.labels, b.properties)
	r.frame[m.Var] = value.NodeRef(id)
	r.Counters.NodesCreated++
	r.Counters.LabelsAdded += int64(len(b.labels))
	return err
}

func (r *run) makeAll(makers []*maker) error {
	for _, m := range makers {
		b, err := m.design(r)
		if err == nil {
			err = m.build(r, b)
		}
		if err != nil {
			return err
		}
	}
	return r.tick(writeWork * len(makers))
}

// writeWork is what one write counts for in tick.
const writeWork = 16

func (c *compiler) create(op *plan.Create) stage {
	makers := c.makers(op, false)
	return func(r *run, out sink) sink { return passing(r, func() error { return r.makeAll(makers) }, out) }
}
