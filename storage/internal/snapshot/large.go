package snapshot

import (
	"slices"
	"unsafe"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage/internal/cache"
	"github.com/settdb/sett/storage/internal/record"
)

// LargeKey names a property that is stored apart from its record.
type LargeKey struct {
	ID     graph.ID
	Key    graph.Token
	Entity graph.Entity
}

type largeValue struct {
	cache.Entry
	value value.Value
}

// Large returns a property that is stored apart.
func (v *View) Large(e graph.Entity, id graph.ID, key graph.Token) (value.Value, error) {
	r := v.resident
	name := LargeKey{ID: id, Key: key, Entity: e}
	if cached := cache.As[largeValue](r.Large.Get(name)); cached != nil && cached.From <= v.At {
		cached.Touch()
		return cached.value, nil
	}
	r.cache.CountMiss()
	val, written, err := record.ReadLarge(v.Disk(), e, id, key)
	if err != nil {
		return val, err
	}
	read := &largeValue{value: val}
	read.From = written
	read.Size = int64(unsafe.Sizeof(*read)) + limit.SizeOf(val)
	r.Large.Install(name, &read.Entry, v.At)
	return val, nil
}

// PropertyOf returns one property of a record, or null.
func (v *View) PropertyOf(e graph.Entity, id graph.ID, r *record.Record, key graph.Token) (value.Value, error) {
	val, found := r.Find(key)
	if found && val.IsNull() {
		return v.Large(e, id, key)
	}
	return val, nil
}

// PropertiesOf returns all properties of a record in ascending order of token.
func (v *View) PropertiesOf(e graph.Entity, id graph.ID, r *record.Record) (props []graph.Property, err error) {
	if !r.HasLarge {
		return r.Props, nil
	}
	props = slices.Clone(r.Props)
	for i, p := range props {
		if !p.Value.IsNull() {
			continue
		}
		if props[i].Value, err = v.Large(e, id, p.Key); err != nil {
			return nil, err
		}
	}
	return props, nil
}
