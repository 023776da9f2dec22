package host

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/storage"
)

// bound is the description of an index together with its provider and tokens. Transactions share it.
type bound struct {
	*schema.Index
	entity graph.Entity
	target *name
	// fields are the indexed properties, and then those that the provider consults.
	fields     []field
	conditions []field // the properties of Index.Where
	closers    []field // those that end a version's claim to its key

	// One of the three is set.
	ranged  indexes.Ranged
	derived indexes.Derived
	missing error
}

type boundSchema struct {
	schema  *schema.Schema
	indexes []*bound
}

// name is a name with its token, which is looked up until there is one.
type name struct {
	namespace graph.Namespace
	text      string
	known     atomic.Uint32
}

func (n *name) token(names graph.Names) graph.Token {
	t := graph.Token(n.known.Load())
	if t == graph.NoToken {
		if t = names.Token(n.namespace, n.text); t != graph.NoToken {
			n.known.Store(uint32(t))
		}
	}
	return t
}

// field is a property, or a path into one.
type field struct {
	key    *name
	inside []string
	side   graph.Direction // if set, the field is a node of the relationship instead
}

func newField(path schema.Path) field {
	return field{key: &name{namespace: graph.PropertyKeys, text: path[0]}, inside: path[1:]}
}

func (f field) read(names graph.Names, s storage.State) (value.Value, error) {
	if f.side != 0 {
		return nodeAt(s, f.side), nil
	}
	key := f.key.token(names)
	if key == graph.NoToken {
		return value.Null(), nil
	}
	v, err := s.Property(key)
	for _, inner := range f.inside {
		v = v.Get(inner)
	}
	return v, err
}

func (h *Host) bind(s *schema.Schema) *boundSchema {
	if last := h.bound.Load(); last != nil && last.schema == s {
		return last
	}
	bs := &boundSchema{schema: s}
	for _, ix := range s.Indexes {
		bs.indexes = append(bs.indexes, h.bindIndex(ix))
	}
	for _, t := range s.Types {
		for _, ix := range t.Indexes {
			bs.indexes = append(bs.indexes, h.bindIndex(ix))
		}
	}
	h.bound.Store(bs)
	return bs
}

func (h *Host) bindIndex(ix *schema.Index) *bound {
	b := &bound{Index: ix, entity: graph.Node, target: &name{namespace: graph.Labels, text: ix.Target.Name}}
	if ix.Target.Edge {
		b.entity, b.target.namespace = graph.Relationship, graph.RelTypes
	}
	for _, path := range ix.Properties {
		b.fields = append(b.fields, newField(path))
	}
	for _, c := range ix.Where {
		b.conditions = append(b.conditions, newField(c.Property))
	}
	b.bindOwned()
	p, err := h.opts.Registry.Lookup(indexes.Kind(ix.Kind), ix.Provider)
	switch {
	case err != nil:
		b.missing = status.Errorf(status.IndexNotApplicable,
			"the index `%s` needs the provider `%s`, which this program has not registered. Register it, or drop the index", ix.Name, ix.Provider)
	case ix.Kind == schema.BTree:
		b.ranged = p.(indexes.Ranged)
	default:
		b.derived = p.(indexes.Derived)
	}
	if c, ok := p.(indexes.Consulter); ok && ix.Kind == schema.Text {
		for _, key := range c.Consults(definition(ix)) {
			b.fields = append(b.fields, newField(schema.Path{key}))
		}
	}
	return b
}

// intern gives every name a token. To find that a name has none counts as a read, which would make a
// writer conflict with the first to use the name, only because there is an index on it.
func (b *bound) intern(tx *storage.Tx) error {
	names := []*name{b.target}
	for _, f := range slices.Concat(b.fields, b.conditions) {
		names = append(names, f.key)
	}
	for _, n := range names {
		if _, err := tx.Intern(n.namespace, n.text); err != nil {
			return err
		}
	}
	return nil
}

func (b *bound) space(tx *storage.Tx) storage.Space { return tx.Space(storage.SpaceID(b.ID)) }

// covers reports whether the entity has the index's label or type.
func (b *bound) covers(names graph.Names, s storage.State) bool {
	target := b.target.token(names)
	return target != graph.NoToken && s.Has(target)
}

// affectedBy reports whether a change may alter what the index holds.
func (b *bound) affectedBy(names graph.Names, c storage.Change) bool {
	if c.Entity != b.entity {
		return false
	}
	was, is := b.covers(names, c.Before), b.covers(names, c.After)
	if !was || !is {
		return was != is
	}
	touched := func(f field) bool { return c.Touched(f.key.token(names)) }
	return slices.ContainsFunc(b.fields, touched) || slices.ContainsFunc(b.conditions, touched) || slices.ContainsFunc(b.closers, touched)
}

// values appends the value of each field.
func (b *bound) values(dst []value.Value, names graph.Names, s storage.State) ([]value.Value, error) {
	for _, f := range b.fields {
		v, err := f.read(names, s)
		if err != nil {
			return nil, err
		}
		dst = append(dst, v)
	}
	return dst, nil
}

// visitor is given an entity as some transaction sees it.
type visitor func(graph.ID, storage.State) error

// scan visits every entity with the index's label or type.
func (b *bound) scan(ctx context.Context, tx *storage.Tx, visit visitor) error {
	target := b.target.token(tx)
	if target == graph.NoToken {
		return nil
	}
	cursor := tx.Scan(b.entity, target)
	defer cursor.Close()
	ids := make([]graph.ID, 256)
	for {
		n, err := cursor.Next(ids)
		if n == 0 || err != nil {
			return err
		}
		if err := b.visit(ctx, tx, ids[:n], visit); err != nil {
			return err
		}
	}
}

func (b *bound) visit(ctx context.Context, tx *storage.Tx, ids []graph.ID, visit visitor) error {
	for i, id := range ids {
		if i%256 == 0 && ctx.Err() != nil {
			return status.Of(ctx.Err())
		}
		s, err := tx.State(b.entity, id)
		if err != nil {
			return err
		}
		if err := visit(id, s); err != nil {
			return err
		}
	}
	return nil
}

// changed returns the entities of the index's target that commits in (after, until] wrote.
func (b *bound) changed(store *storage.Store, names graph.Names, after, until storage.Timestamp) ([]graph.ID, error) {
	target := b.target.token(names)
	if after >= until || target == graph.NoToken {
		return nil, nil
	}
	return store.Changed(b.entity, target, after, until)
}
