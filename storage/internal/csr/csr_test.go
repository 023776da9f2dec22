package csr

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/bitpack"
)

// pagesOf returns seeded entries, with one hub among them, and their pages.
func pagesOf(t testing.TB, slots, hubEdges int) (entries []Entry, pages []Encoded) {
	r := rand.New(rand.NewPCG(1, 1))
	for slot := range slots {
		degree := r.IntN(4) * r.IntN(3)
		if slot == slots/2 {
			degree = hubEdges
		}
		for range degree {
			entries = append(entries, Entry{slot, adjacency.Edge{Peer: graph.ID(r.IntN(5000)), Rel: graph.ID(len(entries))}})
		}
	}
	slices.SortFunc(entries, Entry.Compare)
	w := Writer{Emit: func(page Encoded) error {
		pages = append(pages, page)
		return nil
	}}
	for _, e := range entries {
		if err := w.Add(e); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	return entries, pages
}

func TestEdgesReadBackFromPagesOfBoundedSize(t *testing.T) {
	entries, pages := pagesOf(t, bitpack.MaxSlots, 3*pageEdges())
	var got []Entry
	for _, encoded := range pages {
		var p Page
		if !p.Decode(encoded.Data) || p.Len() > pageEdges() || p.Len() < pageEdges()/2 {
			t.Fatalf("a page has %d edges, or cannot be decoded", p.Len())
		}
		own := p.AppendEntries(nil)
		if own[0] != encoded.First || own[len(own)-1].Slot != encoded.Last || len(own) != encoded.Count {
			t.Fatalf("a page from %v to %v is described as from %v to slot %d", own[0], own[len(own)-1], encoded.First, encoded.Last)
		}
		for i, e := range own {
			from, to := p.Span(e.Slot)
			from, to = p.Narrow(from, to, e.Peer)
			if i < from || i >= to || own[from].Peer != e.Peer || own[to-1].Peer != e.Peer {
				t.Fatalf("edge %d, %v, is sought from %d up to %d", i, e, from, to)
			}
		}
		got = append(got, own...)
	}
	if !slices.Equal(got, entries) {
		t.Error("the pages do not hold the edges")
	}
}

func FuzzDecode(f *testing.F) {
	_, pages := pagesOf(f, 30, 10)
	f.Add(pages[0].Data)
	f.Fuzz(func(t *testing.T, data []byte) {
		var p Page
		if p.Decode(data) && len(p.AppendEntries(nil)) != p.Len() {
			t.Fatalf("a page of %d edges lists another number", p.Len())
		}
	})
}
