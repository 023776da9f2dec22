package snapshot

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage/internal/cache"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/record"
	"github.com/settdb/sett/storage/internal/segment"
)

// Shape returns whether an entity exists, and its labels or type. Nothing else of the shape may be relied on.
func (v *View) Shape(e graph.Entity, id graph.ID) (*segment.Shape, error) {
	slot := v.slot(id)
	if s := cache.As[records](v.warm(segment.Kind(e), id)); s != nil && !s.versions.has(slot) {
		return s.shapes.At(slot), nil
	}
	s, err := v.recordsOf(e, id)
	if err != nil {
		return segment.Absent, err
	}
	return s.shapeAt(slot, v.At), nil
}

// WholeShape returns the shape of a node if it exists and that lists all its property keys, and otherwise nil.
func (v *View) WholeShape(id graph.ID) (*segment.Shape, error) {
	s, err := v.recordsOf(graph.Node, id)
	if err != nil || s.versionAt(v.slot(id), v.At) != nil {
		return nil, err
	}
	if shape := s.shapes.At(v.slot(id)); shape.Exists && !shape.HasRest() {
		return shape, nil
	}
	return nil, nil
}

// QuickProperty returns a property that is at hand in a cached column. If it returns null, ask Property.
func (v *View) QuickProperty(e graph.Entity, id graph.ID, key graph.Token) value.Value {
	slot := v.slot(id)
	s := cache.As[records](v.warm(segment.Kind(e), id))
	if s == nil || s.versions.has(slot) || key == graph.NoToken {
		return value.Value{}
	}
	i := s.columns.Find(key, slot)
	if i < 0 {
		return value.Value{}
	}
	c := cache.As[cachedColumn](s.Children[i].Load())
	if c == nil || !c.Touched() {
		return value.Value{}
	}
	v.recentKeys[e&1][key%4] = key
	return c.Value(slot)
}

// Property returns one property or null, and whether the entity exists.
func (v *View) Property(e graph.Entity, id graph.ID, key graph.Token) (_ value.Value, exists bool, _ error) {
	s, err := v.recordsOf(e, id)
	if err != nil {
		return value.Value{}, false, err
	}
	slot := v.slot(id)
	if changed := s.versionAt(slot, v.At); changed != nil {
		if len(changed.data) == 0 {
			return value.Value{}, false, nil
		}
		fields := codec.NewDecoder(changed.data)
		record.SkipHead(e, &fields)
		val, err := v.field(e, id, key, &fields)
		return val, true, err
	}
	shape := s.shapes.At(slot)
	if !shape.Exists || key == graph.NoToken {
		return value.Value{}, shape.Exists, nil
	}
	val, err := v.baseProperty(s, shape, id, key)
	return val, true, err
}

func (v *View) baseProperty(s *records, shape *segment.Shape, id graph.ID, key graph.Token) (value.Value, error) {
	e := s.id.Kind.Entity()
	if _, inColumn := slices.BinarySearch(shape.Keys, key); inColumn {
		val, err := v.columnValue(s, id, key)
		if err == nil && val.IsNull() {
			return v.Large(e, id, key)
		}
		return val, err
	}
	if !shape.HasRest() {
		return value.Value{}, nil
	}
	rest, err := v.columnValue(s, id, segment.RestColumn)
	if err != nil {
		return value.Value{}, err
	}
	fields := codec.NewDecoder(rest.Bytes())
	return v.field(e, id, key, &fields)
}

// field returns a property from among some stored fields, or null.
func (v *View) field(e graph.Entity, id graph.ID, key graph.Token, fields *codec.Decoder) (val value.Value, err error) {
	found := record.SeekField(fields, key)
	if found {
		val = fields.Value()
	}
	switch {
	case fields.Failed():
		return value.Value{}, fields.Finish(fmt.Sprint(e, " ", id))
	case found && val.IsNull():
		return v.Large(e, id, key)
	default:
		return val, nil
	}
}

// columnValue returns a value that the record's shape calls for. A null stands for one that is stored apart.
func (v *View) columnValue(s *records, id graph.ID, key graph.Token) (value.Value, error) {
	slot := v.slot(id)
	c, err := v.column(s, key, slot)
	if err != nil {
		return value.Value{}, err
	}
	if c != nil {
		if val := c.Value(slot); !val.IsNull() || codec.IsNull(c.AppendStored(nil, slot)) {
			return val, nil
		}
	}
	return value.Value{}, s.id.Incomplete(id)
}

// Rel describes a relationship. Its type is NoToken if it does not exist.
func (v *View) Rel(id graph.ID) (graph.Rel, error) {
	s, err := v.recordsOf(graph.Relationship, id)
	if err != nil {
		return graph.Rel{}, err
	}
	slot := v.slot(id)
	if changed := s.versionAt(slot, v.At); changed != nil {
		return record.DecodeRel(changed.data), nil
	}
	shape := s.shapes.At(slot)
	if !shape.Exists {
		return graph.Rel{}, nil
	}
	start, err := v.end(s, id, segment.StartColumn)
	if err != nil {
		return graph.Rel{}, err
	}
	end, err := v.end(s, id, segment.EndColumn)
	return graph.Rel{Type: shape.Labels[0], Start: start, End: end}, err
}

func (v *View) end(s *records, id graph.ID, key graph.Token) (graph.ID, error) {
	c, err := v.column(s, key, v.slot(id))
	if err != nil {
		return 0, err
	}
	if c != nil {
		if node, found := c.Integer(v.slot(id)); found {
			return graph.ID(node), nil
		}
	}
	return 0, s.id.Incomplete(id)
}

// Record puts a whole node or relationship together. It need not exist.
func (v *View) Record(e graph.Entity, id graph.ID) (*record.Record, error) {
	s, err := v.recordsOf(e, id)
	if err != nil {
		return nil, err
	}
	slot := v.slot(id)
	if !s.shapeAt(slot, v.At).Exists {
		return record.None, nil
	}
	if changed := s.versionAt(slot, v.At); changed != nil {
		return record.Decode(e, id, changed.data)
	}
	shape := s.shapes.At(slot)
	r := &record.Record{Exists: true}
	r.SetLabels(shape.Labels)
	if r.Props, err = v.baseProperties(s, shape, id); err != nil {
		return nil, err
	}
	r.HasLarge = slices.ContainsFunc(r.Props, func(p graph.Property) bool { return p.Value.IsNull() })
	if e == graph.Node {
		return r, nil
	}
	rel, err := v.Rel(id)
	r.Start, r.End = rel.Start, rel.End
	return r, err
}

func (v *View) baseProperties(s *records, shape *segment.Shape, id graph.ID) (props []graph.Property, err error) {
	props = make([]graph.Property, len(shape.Keys))
	for i, key := range shape.Keys {
		props[i].Key = key
		if props[i].Value, err = v.columnValue(s, id, key); err != nil {
			return nil, err
		}
	}
	if !shape.HasRest() {
		return props, nil
	}
	rest := codec.NewDecoder(props[0].Value.Bytes())
	props = props[1:]
	for n := rest.Count(); n > 0; n-- {
		props = append(props, graph.Property{Key: rest.Token(), Value: rest.Value()})
	}
	if !rest.Done() {
		return nil, s.id.Incomplete(id)
	}
	slices.SortFunc(props, func(a, b graph.Property) int { return cmp.Compare(a.Key, b.Key) })
	return slices.Clip(props), nil
}
