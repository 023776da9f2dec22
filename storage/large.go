package storage

import (
	"fmt"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/value"
)

// pieceBytes is the size of the pieces of a value that is stored apart. The first piece starts with
// the number of pieces.
const pieceBytes = valueLogThreshold

// largeValues caches those of a record's values stored apart that have been read. It belongs to the
// version of the record that has the same entry.from: a change to any value rewrites the record.
type largeValues struct {
	entry
	props []graph.Property
}

// largeOp stores a value apart from its record, or deletes it if data is empty.
type largeOp struct {
	key      graph.Token
	data     []byte
	replaces bool // the key had a value stored apart before
}

func (v *view) property(e graph.Entity, id graph.ID, r *record, key graph.Token) (value.Value, error) {
	val, found := r.find(key)
	if found && val.IsNull() {
		return v.large(e, id, r.from, key)
	}
	return val, nil
}

func (v *view) properties(e graph.Entity, id graph.ID, r *record) (props []graph.Property, err error) {
	if !r.hasApart {
		return r.props, nil
	}
	props = slices.Clone(r.props)
	for i, p := range props {
		if p.Value.IsNull() {
			if props[i].Value, err = v.large(e, id, r.from, p.Key); err != nil {
				return nil, err
			}
		}
	}
	return props, nil
}

func (v *view) large(e graph.Entity, id graph.ID, version Timestamp, key graph.Token) (value.Value, error) {
	table := largeTable + tableID(e)
	next := &largeValues{}
	if cached := as[largeValues](v.cache.tables[table].get(uint64(id))); cached != nil && cached.from == version {
		for _, p := range cached.props {
			if p.Key == key {
				cached.touch()
				return p.Value, nil
			}
		}
		next.props, next.size = slices.Clip(cached.props), cached.size
	}
	val, err := v.store.disk.readLarge(e, id, key, v.at)
	if err != nil {
		return val, err
	}
	next.from = version
	next.props = append(next.props, graph.Property{Key: key, Value: val})
	next.size += recordBytes + limit.SizeOf(val)
	v.cache.offer(table, uint64(id), &next.entry)
	return val, nil
}

func (k *disk) readLarge(e graph.Entity, id graph.ID, key graph.Token, at Timestamp) (value.Value, error) {
	var data []byte
	for n, pieces := uint64(0), uint64(1); n < pieces; n++ {
		piece, version, err := k.get(largeKey(e, id, key, n), at)
		if err != nil {
			return value.Null(), err
		}
		if version == 0 {
			return value.Null(), damaged("a property of %s %d is missing", e, id)
		}
		if n == 0 {
			d := decoder{data: piece}
			pieces = d.uvarint()
			data = d.data
		} else {
			data = append(data, piece...)
		}
	}
	d := decoder{data: data}
	val := d.value()
	if d.failed || len(d.data) > 0 {
		return value.Null(), d.finish(fmt.Sprintf("a property of %s %d", e, id))
	}
	return val, nil
}

func (a *applier) writeLarge(e graph.Entity, id graph.ID, op largeOp) error {
	var before uint64
	if op.replaces {
		first, _, err := a.store.disk.get(largeKey(e, id, op.key, 0), a.at)
		if err != nil {
			return err
		}
		before = (&decoder{data: first}).uvarint()
	}
	var n uint64
	for piece := range slices.Chunk(op.data, pieceBytes) {
		if n == 0 {
			piece = append(appendUint(nil, (len(op.data)+pieceBytes-1)/pieceBytes), piece...)
		}
		a.batch.put(largeKey(e, id, op.key, n), piece)
		n++
	}
	for ; n < before; n++ {
		a.batch.delete(largeKey(e, id, op.key, n))
	}
	return nil
}
