package snapshot

import (
	"sync/atomic"
	"unsafe"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/cache"
	"github.com/settdb/sett/storage/internal/csr"
	"github.com/settdb/sett/storage/internal/segment"
)

// edges is a segment of the edges at some nodes.
type edges struct {
	base
	changed overlay[changeRun]
	lists   []list     // by type, then direction
	bounds  []slotSpan // by part

	scratch []adjacency.Delta // belongs to whoever appends
}

// list is the pages of one type and direction, which are the parts from first up to end.
type list struct {
	relType    graph.Token
	dir        graph.Direction
	first, end int32
}

// slotSpan is the first and the last slot that a page has edges of.
type slotSpan struct{ first, last int16 }

func (l *list) matches(dir graph.Direction, relType graph.Token) bool {
	return l.dir&dir != 0 && (l.relType == relType || relType == graph.NoToken)
}

// cachedPage has one child, its unpacked form.
type cachedPage struct {
	cache.Entry
	unpacked [1]cache.Slot
	csr.Page
	// spent counts the edges that readers have unpacked for themselves since the page was last unpacked whole.
	spent atomic.Int64
}

type unpackedPage struct {
	cache.Entry
	adjacency.Run
}

func newEdges(header *segment.Header) *base {
	s := &edges{bounds: make([]slotSpan, len(header.Parts))}
	for i := range header.Parts {
		p := &header.Parts[i]
		s.bounds[i] = slotSpan{int16(p.First.Slot), int16(p.Last)}
		if i == 0 || header.Parts[i-1].CompareList(p.Key, p.Dir) != 0 {
			s.lists = append(s.lists, list{relType: p.Key, dir: p.Dir, first: int32(i)})
		}
		s.lists[len(s.lists)-1].end = int32(i + 1)
	}
	s.Size = int64(unsafe.Sizeof(*s)) + 16*int64(cap(s.lists)) + 4*int64(len(s.bounds))
	return &s.base
}

// firstPage returns the first page of a list that can have edges of a slot. The others follow it, for as long as inPage.
func (s *edges) firstPage(l *list, slot int) int {
	lo, hi := int(l.first), int(l.end)-1
	for lo < hi {
		if mid := (lo + hi) >> 1; int(s.bounds[mid].last) < slot {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	return lo
}

func (s *edges) inPage(l *list, i, slot int) bool {
	return i < int(l.end) && int(s.bounds[i].first) <= slot && slot <= int(s.bounds[i].last)
}

// edgesOf returns the segment that has the edges of a node.
func (v *View) edgesOf(node graph.ID) (*edges, error) {
	s, err := v.fetch(segment.Edges, node)
	return cache.As[edges](s), err
}

// warmPage returns a page if it is cached and needs no Touch, and otherwise nil.
func (s *edges) warmPage(i int) *cachedPage {
	if e := s.Children[i].Load(); e != nil && e.Touched() {
		return cache.As[cachedPage](e)
	}
	return nil
}

func (v *View) page(s *edges, i int) (*cachedPage, error) {
	if e := s.Children[i].Load(); e != nil {
		e.Touch()
		return cache.As[cachedPage](e), nil
	}
	if e := v.memo[memoKey{slot: &s.Children[i]}]; e != nil {
		return cache.As[cachedPage](e), nil
	}
	p := new(cachedPage)
	p.Children = p.unpacked[:]
	return p, v.readPart(&s.base, i, &p.Entry, &p.Page)
}

// worthUnpacking is how many times over readers unpack a page piecemeal before it is unpacked whole. So that costs at most a share of
// what was spent already, and one scan of the graph unpacks nothing.
func worthUnpacking() int64 { return int64(invariants.Size("snapshot.worthUnpacking", 0, 2)) }

// unpack returns some edges of a page that has no unpacked form, or whose form needs a Touch.
func (v *View) unpack(p *cachedPage, from, to int) adjacency.Run {
	if whole := cache.As[unpackedPage](p.unpacked[0].Load()); whole != nil {
		whole.Touch()
		return whole.Slice(from, to)
	}
	shared := v.resident.cache
	size := int64(p.Len())*adjacency.EdgeBytes + int64(unsafe.Sizeof(unpackedPage{}))
	if shared.HasRoom(size) && p.spent.Add(int64(to-from)) > worthUnpacking()*int64(p.Len()) {
		p.spent.Store(0)
		whole := &unpackedPage{Run: sized(adjacency.NewRun(p.Len()), p.Len())}
		whole.Size = size
		p.Unpack(whole.Run, 0)
		shared.PutSpare(&p.unpacked[0], &whole.Entry)
		return whole.Slice(from, to)
	}
	edges := sized(v.newRun(to-from), to-from)
	p.Unpack(edges, from)
	return edges
}

func sized(r adjacency.Run, n int) adjacency.Run {
	return adjacency.Run{Peers: r.Peers[:n], Rels: r.Rels[:n]}
}

// The arrays that edges are unpacked into grow with the use that a view makes of them.
const (
	leastRoom = 64
	mostRoom  = 4096
)

// newRun returns an empty run with room for n edges.
func (v *View) newRun(n int) adjacency.Run {
	if 2*n > len(v.room) {
		if 8*n > mostRoom {
			return adjacency.NewRun(n)
		}
		v.roomTaken = min(max(2*v.roomTaken, 2*n, leastRoom), mostRoom)
		v.room = make([]graph.ID, v.roomTaken)
	}
	room := v.room
	v.room = room[2*n:]
	return adjacency.Run{Peers: room[:0:n], Rels: room[n : n : 2*n]}
}
