package segment

import (
	"cmp"
	"iter"
	"maps"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/column"
	"github.com/settdb/sett/storage/internal/csr"
	"github.com/settdb/sett/storage/internal/record"
)

// A segment has a column for each of its first fewColumns keys, by how many records have them. Beyond those, a key needs
// fewestValues to get one, up to mostColumns. The others share RestColumn, so that odd keys cannot make a header huge.
const (
	fewestValues = 8
	mostColumns  = 512
)

func fewColumns() int { return invariants.Size("segment.fewColumns", 0, 64) }

// RecordBuilder makes the base of a segment of records. It can be used again after Finish.
type RecordBuilder struct {
	entity graph.Entity

	slots        []uint16
	starts, ends []uint64
	// tokens holds the labels and then the keys of each record, and sizes how many of each.
	tokens []graph.Token
	sizes  [][2]int

	columns map[graph.Token]*column.Builder
	recent  []keyedColumn // by the place of a field in the last record, which spares most look-ups
}

type keyedColumn struct {
	key graph.Token
	*column.Builder
}

// NewRecordBuilder returns an empty builder.
func NewRecordBuilder(e graph.Entity) *RecordBuilder {
	return &RecordBuilder{entity: e, columns: map[graph.Token]*column.Builder{}}
}

// Len returns how many records there are.
func (b *RecordBuilder) Len() int { return len(b.slots) }

// Keys lists the property keys of the records, in no order.
func (b *RecordBuilder) Keys() iter.Seq[graph.Token] {
	return func(yield func(graph.Token) bool) {
		for key, c := range b.columns {
			if c.Len() > 0 && !yield(key) {
				return
			}
		}
	}
}

// Add takes a copy of a record. Slots ascend.
func (b *RecordBuilder) Add(slot int, row *record.Row) {
	b.slots = append(b.slots, uint16(slot))
	if b.entity == graph.Relationship {
		b.starts = append(b.starts, uint64(row.Start))
		b.ends = append(b.ends, uint64(row.End))
	}
	b.sizes = append(b.sizes, [2]int{len(row.Labels), len(row.Fields)})
	b.tokens = append(b.tokens, row.Labels...)
	for i, f := range row.Fields {
		b.tokens = append(b.tokens, f.Key)
		if i == len(b.recent) {
			b.recent = append(b.recent, keyedColumn{})
		}
		if b.recent[i].key != f.Key {
			b.recent[i] = keyedColumn{f.Key, b.column(f.Key)}
		}
		b.recent[i].Add(slot, f.Value)
	}
}

func (b *RecordBuilder) column(key graph.Token) *column.Builder {
	c := b.columns[key]
	if c == nil {
		c = new(column.Builder)
		b.columns[key] = c
	}
	return c
}

// Finish encodes the records, and empties the builder.
func (b *RecordBuilder) Finish(r *Rewrite) (*Header, error) {
	defer b.reset()
	rare := b.rareKeys()
	r.next.Shapes = b.encodeShapes(rare)
	b.gatherRest(rare)
	for _, key := range slices.Sorted(maps.Keys(b.columns)) {
		for piece := range b.columns[key].Pieces() {
			if err := r.addColumn(key, piece); err != nil {
				return nil, err
			}
		}
	}
	if len(b.starts) > 0 {
		if err := r.addColumn(StartColumn, column.Integers(b.slots, b.starts)); err != nil {
			return nil, err
		}
		if err := r.addColumn(EndColumn, column.Integers(b.slots, b.ends)); err != nil {
			return nil, err
		}
	}
	return r.finish(), nil
}

func (r *Rewrite) addColumn(key graph.Token, piece column.Piece) error {
	return r.add(Part{Key: key, First: csr.Entry{Slot: piece.First}, Last: piece.Last, Count: piece.Count}, piece.Data)
}

// reset keeps the memory of the columns that were used.
func (b *RecordBuilder) reset() {
	maps.DeleteFunc(b.columns, func(_ graph.Token, c *column.Builder) bool { return c.Len() == 0 })
	for _, c := range b.columns {
		c.Reset()
	}
	*b = RecordBuilder{
		entity: b.entity, columns: b.columns,
		slots: b.slots[:0], starts: b.starts[:0], ends: b.ends[:0], tokens: b.tokens[:0], sizes: b.sizes[:0],
	}
}

// rareKeys returns the keys that get no column, ascending.
func (b *RecordBuilder) rareKeys() []graph.Token {
	if len(b.columns) <= fewColumns() {
		return nil
	}
	byUse := slices.SortedFunc(maps.Keys(b.columns), func(x, y graph.Token) int {
		return cmp.Or(cmp.Compare(b.columns[y].Len(), b.columns[x].Len()), cmp.Compare(x, y))
	})
	common := fewColumns()
	for common < min(len(byUse), mostColumns) && b.columns[byUse[common]].Len() >= fewestValues {
		common++
	}
	rare := slices.DeleteFunc(byUse[common:], func(key graph.Token) bool { return b.columns[key].Len() == 0 })
	slices.Sort(rare)
	return rare
}

func (b *RecordBuilder) encodeShapes(rare []graph.Token) []byte {
	isRare := func(key graph.Token) bool {
		_, found := slices.BinarySearch(rare, key)
		return found
	}
	var shapes shapeEncoder
	tokens := b.tokens
	for i, size := range b.sizes {
		labels := tokens[:size[0]]
		keys := tokens[size[0]:][:size[1]]
		tokens = tokens[size[0]+size[1]:]
		if len(rare) > 0 && slices.ContainsFunc(keys, isRare) {
			keys = slices.DeleteFunc(append([]graph.Token{RestColumn}, keys...), isRare)
		}
		shapes.add(int(b.slots[i]), labels, keys)
	}
	return shapes.encode()
}

// gatherRest moves the values of the rare keys to RestColumn.
func (b *RecordBuilder) gatherRest(rare []graph.Token) {
	rest := map[int][]record.Field{}
	for _, key := range rare {
		c := b.columns[key]
		delete(b.columns, key)
		for i := range c.Len() {
			slot, stored := c.At(i)
			rest[slot] = append(rest[slot], record.Field{Key: key, Value: stored})
		}
	}
	for _, slot := range slices.Sorted(maps.Keys(rest)) {
		stored, _ := codec.AppendValue(nil, value.Bytes(record.AppendFields(nil, rest[slot]))) // bytes can always be stored
		b.column(RestColumn).Add(slot, stored)
	}
}
