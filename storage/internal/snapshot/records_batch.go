package snapshot

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage/internal/cache"
	"github.com/settdb/sett/storage/internal/segment"
)

// The methods here read for many ids at once. They look a segment and a column up only when that differs from the last id's,
// and no read waits for the one before it, so that the processor's waits for memory overlap. Each stops at the first entity
// that does not exist, and returns how many it has read.

// Properties sets values[i] to a property of ids[i].
func (v *View) Properties(e graph.Entity, ids []graph.ID, key graph.Token, values []value.Value) (int, error) {
	for i, fetched := 0, 0; i < len(ids); {
		if i >= fetched {
			fetched = i + v.prefetchColumn(e, ids[i:], key)
		}
		if n := v.fromOneColumn(e, ids[i:], key, values[i:]); n > 0 {
			i += n
			continue
		}
		val, exists, err := v.Property(e, ids[i], key)
		if err != nil || !exists {
			return i, err
		}
		values[i] = val
		i++
	}
	return len(ids), nil
}

// fromOneColumn reads for as many of the first ids as have a value in one cached column.
func (v *View) fromOneColumn(e graph.Entity, ids []graph.ID, key graph.Token, values []value.Value) int {
	s := cache.As[records](v.warm(segment.Kind(e), ids[0]))
	if s == nil || key == graph.NoToken {
		return 0
	}
	part := s.columns.Find(key, v.slot(ids[0]))
	if part < 0 {
		return 0
	}
	c := cache.As[cachedColumn](s.Children[part].Load())
	if c == nil || !c.Touched() {
		return 0
	}
	mask := v.slotMask
	first := ids[0] &^ mask
	for i, id := range ids {
		if id&^mask != first || s.versions.has(int(id&mask)) {
			return i
		}
		values[i] = c.Value(int(id & mask))
		if values[i].IsNull() {
			return i
		}
	}
	return len(ids)
}

// Labels sets labels[i] to those of ids[i].
func (v *View) Labels(ids []graph.ID, labels [][]graph.Token) (int, error) {
	return v.eachShape(graph.Node, ids, func(i int, shape *segment.Shape) { labels[i] = shape.Labels })
}

// Types sets types[i] to that of the relationship ids[i].
func (v *View) Types(ids []graph.ID, types []graph.Token) (int, error) {
	return v.eachShape(graph.Relationship, ids, func(i int, shape *segment.Shape) { types[i] = shape.Labels[0] })
}

func (v *View) eachShape(e graph.Entity, ids []graph.ID, visit func(int, *segment.Shape)) (_ int, err error) {
	var s *records
	for i, id := range ids {
		if i == 0 || (id^ids[i-1])&^v.slotMask != 0 {
			if s, err = v.recordsOf(e, id); err != nil {
				return i, err
			}
		}
		slot := v.slot(id)
		shape := s.shapes.At(slot)
		if s.versions.has(slot) {
			shape = s.shapeAt(slot, v.At)
		}
		if !shape.Exists {
			return i, nil
		}
		visit(i, shape)
	}
	return len(ids), nil
}

// Rels sets rels[i] to what never changes about ids[i].
func (v *View) Rels(ids []graph.ID, rels []graph.Rel) (_ int, err error) {
	for i := 0; i < len(ids); i++ {
		if rels[i], err = v.Rel(ids[i]); err != nil || rels[i].Type == graph.NoToken {
			return i, err
		}
		i += v.relsBeside(ids[i], ids[i+1:], rels[i+1:])
	}
	return len(ids), nil
}

// relsBeside reads for as many of the first ids as are in the cached base that has the relationship last.
func (v *View) relsBeside(last graph.ID, ids []graph.ID, rels []graph.Rel) int {
	s := cache.As[records](v.warm(segment.Relationships, last))
	if len(ids) == 0 || s == nil || len(s.Children) < 2 {
		return 0
	}
	// The ends are the last two columns.
	starts := cache.As[cachedColumn](s.Children[len(s.Children)-2].Load())
	ends := cache.As[cachedColumn](s.Children[len(s.Children)-1].Load())
	if starts == nil || ends == nil {
		return 0
	}
	for i, id := range ids {
		slot := v.slot(id)
		if (id^last)&^v.slotMask != 0 || s.versions.has(slot) {
			return i
		}
		shape := s.shapes.At(slot)
		start, hasStart := starts.Integer(slot)
		end, hasEnd := ends.Integer(slot)
		if !shape.Exists || !hasStart || !hasEnd {
			return i
		}
		rels[i] = graph.Rel{Type: shape.Labels[0], Start: graph.ID(start), End: graph.ID(end)}
	}
	return len(ids)
}
