package csr

import (
	"cmp"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/bitpack"
	"github.com/settdb/sett/storage/internal/codec"
)

// pageEdges is the most edges in a page. They take about 40 KiB. Readers do not depend on it.
func pageEdges() int { return invariants.Size("csr.pageEdges", 1, 8192) }

// Entry is an edge at the node of a slot.
type Entry struct {
	Slot int
	adjacency.Edge
}

// Compare orders entries as pages do.
func (e Entry) Compare(o Entry) int {
	if e.Slot != o.Slot {
		return cmp.Compare(e.Slot, o.Slot)
	}
	return e.Edge.Compare(o.Edge)
}

// Encoded is an encoded page, with its first entry, its last slot and its number of edges.
type Encoded struct {
	First       Entry
	Last, Count int
	Data        []byte
}

// Writer cuts ascending entries into pages.
type Writer struct {
	// Emit is given each page.
	Emit func(Encoded) error

	pending []Entry // fewer than two pages, so that the last two can be of even size

	// These are scratch.
	slots       []uint16
	offsets     []uint64
	peers, rels []graph.ID
}

// Add takes an entry that sorts after all others since the last Flush.
func (w *Writer) Add(e Entry) error {
	if n := len(w.pending); invariants.Enabled && n > 0 && w.pending[n-1].Compare(e) >= 0 {
		invariants.Violated("adjacency is not sorted: the edge %v comes after %v", e, w.pending[n-1])
	}
	w.pending = append(w.pending, e)
	if len(w.pending) < 2*pageEdges() {
		return nil
	}
	page := w.encode(w.pending[:pageEdges()])
	w.pending = append(w.pending[:0], w.pending[pageEdges():]...)
	return w.Emit(page)
}

// Flush emits all that is pending.
func (w *Writer) Flush() error {
	rest := w.pending
	w.pending = w.pending[:0]
	if len(rest) > pageEdges() {
		if err := w.Emit(w.encode(rest[:len(rest)/2])); err != nil {
			return err
		}
		rest = rest[len(rest)/2:]
	}
	if len(rest) == 0 {
		return nil
	}
	return w.Emit(w.encode(rest))
}

func (w *Writer) encode(entries []Entry) Encoded {
	w.slots, w.offsets = w.slots[:0], w.offsets[:0]
	w.peers, w.rels = w.peers[:0], w.rels[:0]
	for i, e := range entries {
		if i == 0 || e.Slot != entries[i-1].Slot {
			w.slots = append(w.slots, uint16(e.Slot))
			w.offsets = append(w.offsets, uint64(i))
		}
		w.peers = append(w.peers, e.Peer)
		w.rels = append(w.rels, e.Rel)
	}
	w.offsets = append(w.offsets, uint64(len(entries)))

	data := bitpack.AppendSlots(nil, w.slots)
	data = codec.AppendUint(data, len(entries))
	data = bitpack.AppendInts(data, w.offsets)
	data = bitpack.AppendInts(data, w.peers)
	data = bitpack.AppendInts(data, w.rels)
	return Encoded{First: entries[0], Last: entries[len(entries)-1].Slot, Count: len(entries), Data: data}
}
