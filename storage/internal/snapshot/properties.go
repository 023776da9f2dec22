package snapshot

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage/internal/cache"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/record"
)

// largeValues caches those of a record's values stored apart that have been read. It belongs to the
// version of the record that has the same From: a change to any value rewrites the record.
type largeValues struct {
	cache.Entry
	props []graph.Property
}

// Property returns one property of a record, or null.
func (v *View) Property(e graph.Entity, id graph.ID, r *record.Record, key graph.Token) (value.Value, error) {
	val, found := r.Find(key)
	if found && val.IsNull() {
		return v.Large(e, id, r.From, key)
	}
	return val, nil
}

// Properties returns all properties of a record in ascending order of token.
func (v *View) Properties(e graph.Entity, id graph.ID, r *record.Record) (props []graph.Property, err error) {
	if !r.HasLarge {
		return r.Props, nil
	}
	props = slices.Clone(r.Props)
	for i, p := range props {
		if !p.Value.IsNull() {
			continue
		}
		if props[i].Value, err = v.Large(e, id, r.From, p.Key); err != nil {
			return nil, err
		}
	}
	return props, nil
}

// Large returns a property that the record of some version stores apart.
func (v *View) Large(e graph.Entity, id graph.ID, version hlc.Timestamp, key graph.Token) (value.Value, error) {
	table := cache.LargeValues(e)
	next := &largeValues{}
	cached := cache.As[largeValues](v.Cache.Table(table).Get(uint64(id)))
	if cached != nil && cached.From == version {
		for _, p := range cached.props {
			if p.Key == key {
				cached.Touch()
				return p.Value, nil
			}
		}
		next.props = slices.Clip(cached.props)
		next.Size = cached.Size
	}
	val, err := record.ReadLarge(v.Disk(), e, id, key)
	if err != nil {
		return val, err
	}
	next.From = version
	next.props = append(next.props, graph.Property{Key: key, Value: val})
	next.Size += record.Bytes + limit.SizeOf(val)
	v.Cache.Offer(table, uint64(id), &next.Entry)
	return val, nil
}
