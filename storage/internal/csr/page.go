// Package csr stores edges as compressed sparse rows, which are read straight from the stored bytes.
//
// A [Page] holds edges of one type and direction at the nodes of one segment, sorted by node, peer and relationship. It
// says which slots have edges, where the edges of each begin, and then has two packed arrays: the peers and the
// relationships. So a degree takes two reads, and the edges to one peer a binary search. A [Writer] cuts any number of
// edges into pages of bounded size, and the edges of a hub can fill many.
//
// The caller's duties are to verify a checksum before it decodes, and never to change the bytes afterwards.
package csr

import (
	"sort"
	"unsafe"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/bitpack"
	"github.com/settdb/sett/storage/internal/codec"
)

// maxEdges bounds what a page may claim to hold.
const maxEdges = 1 << 20

// Page is a decoded page. It is safe for concurrent use.
type Page struct {
	slots       bitpack.Slots
	offsets     bitpack.Ints // by index of slot
	peers, rels bitpack.Ints
	edges       int
}

// Decode reads what a [Writer] made. It reports false if data is malformed.
func (p *Page) Decode(data []byte) bool {
	d := codec.NewDecoder(data)
	p.slots = bitpack.DecodeSlots(&d)
	p.edges = d.UintBelow(maxEdges)
	p.offsets = bitpack.DecodeInts(&d, p.slots.Len()+1)
	p.peers = bitpack.DecodeInts(&d, p.edges)
	p.rels = bitpack.DecodeInts(&d, p.edges)
	return d.Done() && p.offsets.AreOffsets(p.slots.Len(), uint64(p.edges))
}

// Len returns the number of edges.
func (p *Page) Len() int { return p.edges }

// Bytes returns the memory that the page takes beyond the data that it was decoded from.
func (p *Page) Bytes() int64 { return int64(unsafe.Sizeof(*p)) + p.slots.Bytes() }

// Span returns where the edges of a slot begin and end.
func (p *Page) Span(slot int) (from, to int) {
	i := p.slots.Index(slot)
	if i < 0 {
		return 0, 0
	}
	return int(p.offsets.At(i)), int(p.offsets.At(i + 1))
}

// Narrow returns the part of a slot's span whose edges lead to peer.
func (p *Page) Narrow(from, to int, peer graph.ID) (int, int) {
	from += sort.Search(to-from, func(i int) bool { return graph.ID(p.peers.At(from+i)) >= peer })
	end := from
	for end < to && graph.ID(p.peers.At(end)) == peer {
		end++
	}
	return from, end
}

// At returns one edge.
func (p *Page) At(i int) adjacency.Edge {
	return adjacency.Edge{Peer: graph.ID(p.peers.At(i)), Rel: graph.ID(p.rels.At(i))}
}

// Unpack fills a run with the edges from index first on.
func (p *Page) Unpack(into adjacency.Run, first int) {
	bitpack.Unpack(into.Peers, &p.peers, first)
	bitpack.Unpack(into.Rels, &p.rels, first)
}

// AppendEntries appends all the edges, in order.
func (p *Page) AppendEntries(entries []Entry) []Entry {
	for i, slot := range p.slots.All() {
		for at, end := p.offsets.At(i), p.offsets.At(i+1); at < end; at++ {
			entries = append(entries, Entry{Slot: slot, Edge: p.At(int(at))})
		}
	}
	return entries
}
