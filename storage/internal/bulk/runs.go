package bulk

import (
	"encoding/binary"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/sorted"
	"github.com/settdb/sett/storage/internal/spill"
)

// run is sorted ends. In their keys, a list's number is its place in lists.
type run struct {
	lists  []list
	blocks []block
}

// block is some ends of a run, each as its distance from the one before. It is in the file unless it has data.
type block struct {
	data    []byte
	spilled spill.Block
}

func encodeEnds(ends []end) []byte {
	const usualBytes = 8
	b := make([]byte, 0, usualBytes*len(ends))
	var last end
	for _, e := range ends {
		b = binary.AppendUvarint(b, uint64(e.key-last.key))
		b = binary.AppendVarint(b, int64(e.Peer-last.Peer))
		b = binary.AppendVarint(b, int64(e.Rel-last.Rel))
		last = e
	}
	return b
}

// cursor stands on one end of a run.
type cursor struct {
	key   sortKey // with the list's place among all lists
	delta adjacency.Delta

	sorter *sorter
	lists  []list
	ranks  []int // by place in lists
	blocks []block
	buffer []byte
	rest   codec.Decoder // of the present block
	last   end
}

func (s *sorter) newCursor(r *run) *cursor {
	_, ranks := s.ranks(r.lists)
	return &cursor{sorter: s, lists: r.lists, ranks: ranks, blocks: r.blocks}
}

// next moves to the next end, and reports whether there is one.
func (c *cursor) next() (bool, error) {
	if !c.rest.More() {
		if len(c.blocks) == 0 {
			return false, nil
		}
		if err := c.readBlock(); err != nil {
			return false, err
		}
	}
	c.last.key += sortKey(c.rest.Uvarint())
	c.last.Peer += graph.ID(c.rest.Varint())
	c.last.Rel += graph.ID(c.rest.Varint())

	stored := c.last.key
	first, _ := c.sorter.layout.IDs(stored.number())
	l := c.lists[stored.list()]
	c.key = stored.withList(c.ranks[stored.list()])
	c.delta = adjacency.Delta{Node: first + stored.slot(), Edge: c.last.Edge, Type: l.relType, Dir: l.dir, Add: true}
	return true, nil
}

func (c *cursor) readBlock() (err error) {
	b := c.blocks[0]
	c.blocks = c.blocks[1:]
	if b.data == nil {
		if c.buffer, err = c.sorter.file.Read(c.buffer, b.spilled); err != nil {
			return err
		}
		b.data = c.buffer
	}
	c.rest = codec.NewDecoder(b.data)
	c.last = end{}
	return nil
}

func (c *cursor) before(o *cursor) bool {
	return c.key < o.key || c.key == o.key && c.delta.Compare(o.delta.Edge) < 0
}

// each visits all ends, one run after another.
func (s *sorter) each(visit func(*adjacency.Delta) error) error {
	for _, r := range s.runs {
		c := s.newCursor(r)
		more, err := c.next()
		for ; more; more, err = c.next() {
			if err := visit(&c.delta); err != nil {
				return err
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// mergedRuns lists the ends of all runs in order. After a failure it is empty, and has the error.
type mergedRuns struct {
	heap sorted.Heap[*cursor]
	err  error
}

func (s *sorter) merged() (*mergedRuns, error) {
	m := &mergedRuns{heap: sorted.Heap[*cursor]{Before: (*cursor).before}}
	for _, r := range s.runs {
		c := s.newCursor(r)
		if _, err := c.next(); err != nil { // no run is empty
			return nil, err
		}
		m.heap.Push(c)
	}
	return m, nil
}

// top returns the cursor that stands on the next end, or nil.
func (m *mergedRuns) top() *cursor {
	if m.heap.Len() == 0 || m.err != nil {
		return nil
	}
	return m.heap.Top()
}

func (m *mergedRuns) advance() {
	switch more, err := m.heap.Top().next(); {
	case err != nil:
		m.err = err
	case more:
		m.heap.Fix()
	default:
		m.heap.Pop()
	}
}
