package binding

import (
	"slices"
	"strconv"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/storage"
)

// Description is an index as the schema has it. The alias names the field of an [Index].
type Description = schema.Index

// Index is the description of an index together with the tokens of its names. Transactions share it, so it
// does not change once the package of its kind has completed it.
type Index struct {
	*Description
	Entity graph.Entity
	// Fields are the indexed properties, and then those that the provider consults.
	Fields []Field
	// Filters are the other properties that decide whether, or in which form, the index holds an entity.
	Filters []Field
	// Missing is the error for using the index if its provider is not registered, and otherwise nil.
	Missing error

	target *name
}

// Bind returns an index with its provider. If the registry lacks that, the provider is nil and Missing is set.
func Bind(ix *schema.Index, registry *indexes.Registry) (*Index, indexes.Provider) {
	b := &Index{Description: ix, Entity: graph.Node, target: &name{namespace: graph.Labels, text: ix.Target.Name}}
	if ix.Target.Edge {
		b.Entity, b.target.namespace = graph.Relationship, graph.RelTypes
	}
	for _, path := range ix.Properties {
		b.Fields = append(b.Fields, NewField(path))
	}
	p, err := registry.Lookup(indexes.Kind(ix.Kind), ix.Provider)
	if err != nil {
		b.Missing = status.Errorf(status.IndexNotApplicable,
			"the index `%s` needs the provider `%s`, which this program has not registered. Register it, or drop the index", ix.Name, ix.Provider)
		return b, nil
	}
	return b, p
}

// Definition returns what a provider is told of an index.
func Definition(ix *schema.Index) indexes.Definition {
	def := indexes.Definition{Name: ix.Name, Metric: indexes.Metric(ix.Metric), Dimensions: ix.Dimensions, Options: ix.Options}
	for _, p := range ix.Properties {
		def.Properties = append(def.Properties, p.String())
	}
	return def
}

// Intern gives every name a token. To find that a name has none counts as a read, which would make a
// writer conflict with the first to use the name, only because there is an index on it.
func (b *Index) Intern(tx *storage.Tx) error {
	names := []*name{b.target}
	for _, f := range slices.Concat(b.Fields, b.Filters) {
		names = append(names, f.key)
	}
	for _, n := range names {
		if _, err := tx.Intern(n.namespace, n.text); err != nil {
			return err
		}
	}
	return nil
}

// Space returns the storage space of the index.
func (b *Index) Space(tx *storage.Tx) storage.Space { return tx.Space(storage.SpaceID(b.ID)) }

// Covers reports whether the entity has the index's label or type.
func (b *Index) Covers(names graph.Names, s storage.State) bool {
	target := b.target.token(names)
	return target != graph.NoToken && s.Has(target)
}

// AffectedBy reports whether a change may alter what the index holds.
func (b *Index) AffectedBy(names graph.Names, c storage.Change) bool {
	if c.Entity != b.Entity {
		return false
	}
	was, is := b.Covers(names, c.Before), b.Covers(names, c.After)
	if !was || !is {
		return was != is
	}
	touched := func(f Field) bool { return c.Touched(f.key.token(names)) }
	return slices.ContainsFunc(b.Fields, touched) || slices.ContainsFunc(b.Filters, touched)
}

// Values appends the value of each field.
func (b *Index) Values(dst []value.Value, names graph.Names, s storage.State) ([]value.Value, error) {
	for _, f := range b.Fields {
		v, err := f.Read(names, s)
		if err != nil {
			return nil, err
		}
		dst = append(dst, v)
	}
	return dst, nil
}

// ConsumerPrefix and an index's id name its consumer of the change log. The name is stored.
const ConsumerPrefix = "index/"

// Follow returns the index's consumer of the change log, which it creates if there is none.
func (b *Index) Follow(store *storage.Store) (*storage.Consumer, error) {
	return store.Follow(ConsumerPrefix + strconv.FormatUint(b.ID, 10))
}
