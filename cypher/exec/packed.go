package exec

import (
	"math"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/value"
)

// packedColumn holds many values. Where those of a chunk are all integers, floats, nodes or relationships, it keeps
// them as words, which take half the room and which the collector does not scan.
type packedColumn struct {
	reservation
	chunks   []packedChunk
	kinds    kindSet
	last     value.Value
	gathered []uint64 // scratch
}

// packedChunk has up to packedRows values: in values if that is not nil, and otherwise in words.
type packedChunk struct {
	kind   value.Kind // of the words
	words  []uint64
	values []value.Value
}

// kindSet has a bit for each value.Kind.
type kindSet uint32

func kindsOf(kinds ...value.Kind) (set kindSet) {
	for _, k := range kinds {
		set |= 1 << k
	}
	return set
}

const wordBytes = 8

func wordOf(v value.Value) (word uint64, packs bool) {
	switch v.Kind() {
	case value.KindInt:
		return uint64(v.Int()), true
	case value.KindFloat:
		return math.Float64bits(v.Float()), true
	case value.KindNode, value.KindRelationship:
		return uint64(v.ID()), true
	default:
		return 0, false
	}
}

func (c *packedChunk) at(i int) value.Value {
	switch {
	case c.values != nil:
		return c.values[i]
	case c.kind == value.KindInt:
		return value.Int(int64(c.words[i]))
	case c.kind == value.KindFloat:
		return value.Float(math.Float64frombits(c.words[i]))
	case c.kind == value.KindNode:
		return value.NodeRef(graph.ID(c.words[i]))
	default:
		return value.RelationshipRef(graph.ID(c.words[i]))
	}
}

func (c *packedColumn) at(row int32) value.Value {
	return c.chunks[uint(row)/uint(packedRows())].at(int(uint(row) % uint(packedRows())))
}

// gather sets values[i] to the value of rows[i]. Rows that are sorted lie all over memory, so it fetches words in a loop
// that is short enough for the processor to wait for many at once.
func (c *packedColumn) gather(values []value.Value, rows []int32) {
	if !c.allWords() {
		for i, row := range rows {
			values[i] = c.at(row)
		}
		return
	}
	c.gathered = resized(c.gathered, len(rows))
	c.gatherWords(c.gathered, rows)
	all := packedChunk{kind: c.chunks[0].kind, words: c.gathered}
	for i := range rows {
		values[i] = all.at(i)
	}
}

// allWords reports whether all values are of one kind, and kept as words.
func (c *packedColumn) allWords() bool {
	return c.chunks[0].words != nil && c.kinds == 1<<c.chunks[0].kind
}

func (c *packedColumn) gatherWords(words []uint64, rows []int32) {
	for i, row := range rows {
		words[i] = c.chunks[uint(row)/uint(packedRows())].words[uint(row)%uint(packedRows())]
	}
}

// add appends v, which is the value of the given row.
func (c *packedColumn) add(r *run, row int, v value.Value) error {
	if row%packedRows() == 0 {
		if err := c.grow(r, wordBytes*int64(packedRows())); err != nil {
			return err
		}
		c.chunks = append(c.chunks, packedChunk{kind: v.Kind()})
	}
	c.kinds |= 1 << v.Kind()
	chunk := &c.chunks[len(c.chunks)-1]
	if word, packs := wordOf(v); packs && v.Kind() == chunk.kind && chunk.values == nil {
		if chunk.words == nil {
			chunk.words = make([]uint64, 0, packedRows())
		}
		chunk.words = append(chunk.words, word)
		return nil
	}
	size := sizeBeside(v, c.last) - limit.ValueBytes
	if chunk.values == nil {
		size += (limit.ValueBytes - wordBytes) * int64(packedRows())
		chunk.unpack()
	}
	chunk.values, c.last = append(chunk.values, v), v
	return c.grow(r, size)
}

func (c *packedChunk) unpack() {
	values := make([]value.Value, len(c.words), packedRows())
	for i := range values {
		values[i] = c.at(i)
	}
	c.words, c.values = nil, values
}

func (c *packedColumn) clear(r *run) {
	c.release(r)
	*c = packedColumn{}
}
