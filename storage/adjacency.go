package storage

import (
	"fmt"
	"sort"
	"sync/atomic"
	"unsafe"

	"github.com/settdb/sett/cypher/graph"
)

const (
	// A list of up to inlineEdges is stored in its node's adjacency record. A longer one is stored in
	// blocks of up to blockEdges, and moves back when it has shrunk to half of inlineEdges.
	inlineEdges = 64
	blockEdges  = 256
)

// listID names the edges of one type and direction at a node.
type listID struct {
	node    graph.ID
	relType graph.Token
	dir     graph.Direction
}

// adjacency is one version of all the edges at a node. Its record is rewritten whenever any of its
// blocks is, so the record's version is that of the whole, and any snapshot that sees this version
// may read the directories and blocks in for all the others.
type adjacency struct {
	entry
	lists []list // by type, then direction; none is empty
	// merged says that it holds deltas of the backlog, so that its blocks are not all those on disk.
	merged bool
}

type list struct {
	relType graph.Token
	dir     graph.Direction
	inline  run
	blocks  *blockList // nil if the edges are inline
}

type blockList struct {
	count     int
	directory atomic.Pointer[[]*block] // nil until it is read
}

// block is a part of a long list. Versions of the list share the blocks that are the same in them.
type block struct {
	first edge
	edges atomic.Pointer[run] // nil until it is read
}

func (l *list) matches(dir graph.Direction, relType graph.Token) bool {
	return l.dir&dir != 0 && (l.relType == relType || relType == graph.NoToken)
}

func (l *list) count() int {
	if l.blocks != nil {
		return l.blocks.count
	}
	return l.inline.len()
}

func (l *list) id(node graph.ID) listID { return listID{node, l.relType, l.dir} }

// newAdjacency copies lists. The size counts every block as read, so that reading one needs no accounting.
func newAdjacency(lists []list) *adjacency {
	edges := 0
	for i := range lists {
		edges += lists[i].count()
	}
	var a *adjacency
	switch len(lists) {
	case 1:
		a = sizedAdjacency[[1]list](lists, edges)
	case 2:
		a = sizedAdjacency[[2]list](lists, edges)
	case 3:
		a = sizedAdjacency[[3]list](lists, edges)
	case 4:
		a = sizedAdjacency[[4]list](lists, edges)
	default:
		a = &adjacency{lists: append([]list(nil), lists...)}
	}
	a.size += int64(unsafe.Sizeof(*a)) + int64(cap(a.lists))*int64(unsafe.Sizeof(list{})) + int64(edges)*(edgeBytes+1)
	return a
}

// sizedAdjacency chooses the room for so many edges. Lists is an array of as many lists as there are.
func sizedAdjacency[Lists any](lists []list, edges int) *adjacency {
	switch {
	case edges <= 1 || edges > 32:
		return compactAdjacency[Lists, [2]graph.ID](lists)
	case edges <= 4:
		return compactAdjacency[Lists, [8]graph.ID](lists)
	case edges <= 8:
		return compactAdjacency[Lists, [16]graph.ID](lists)
	case edges <= 16:
		return compactAdjacency[Lists, [32]graph.ID](lists)
	case edges <= 24:
		return compactAdjacency[Lists, [48]graph.ID](lists)
	default:
		return compactAdjacency[Lists, [64]graph.ID](lists)
	}
}

// compactAdjacency puts a few lists in a single allocation, with their edges as far as the array Room holds
// them. In a large graph that saves two waits for memory at each node. The size is the room left over.
func compactAdjacency[Lists, Room any](lists []list) *adjacency {
	all := new(struct {
		adjacency
		array Lists
		room  Room
	})
	all.lists = unsafe.Slice((*list)(unsafe.Pointer(&all.array)), len(lists))
	copy(all.lists, lists)
	room := unsafe.Slice((*graph.ID)(unsafe.Pointer(&all.room)), unsafe.Sizeof(all.room)/unsafe.Sizeof(graph.ID(0)))
	for i := range all.lists {
		if r, n := &all.lists[i].inline, all.lists[i].inline.len(); n > 0 && 2*n <= len(room) {
			copy(room, r.peers)
			copy(room[n:], r.rels)
			r.peers, r.rels, room = room[:n:n], room[n:2*n:2*n], room[2*n:]
		}
	}
	all.size = int64(len(room)) * edgeBytes / 2
	return &all.adjacency
}

func (a *adjacency) encode() []byte {
	size := 1
	for i := range a.lists {
		size += 8 + 7*a.lists[i].inline.len()
	}
	b := appendUint(make([]byte, 0, size), len(a.lists))
	for i := range a.lists {
		l := &a.lists[i]
		b = append(appendUint(b, l.relType), byte(l.dir))
		if l.blocks != nil {
			b = appendUint(b, l.blocks.count)
		} else {
			b = appendRun(append(b, 0), l.inline)
		}
	}
	return b
}

func decodeAdjacency(node graph.ID, data []byte) (*adjacency, error) {
	if data == nil {
		return newAdjacency(nil), nil
	}
	d := decoder{data: data}
	lists := make([]list, 0, 8)
	for range d.count() {
		l := list{relType: d.token(), dir: graph.Direction(d.below(byte(graph.Both)))}
		if count := d.uvarint(); count > 0 {
			l.blocks = &blockList{count: int(count)}
		} else if l.inline = d.run(); l.inline.len() == 0 {
			d.fail()
		}
		lists = append(lists, l)
	}
	if d.failed || len(d.data) > 0 {
		return nil, d.finish(fmt.Sprint("the adjacency of node ", node))
	}
	return newAdjacency(lists), nil
}

func encodeDirectory(blocks []*block) []byte {
	firsts := newRun(len(blocks))
	for _, b := range blocks {
		firsts.push(b.first)
	}
	return appendRun(nil, firsts)
}

func (v *view) directory(id listID, l *blockList) ([]*block, error) {
	if blocks := l.directory.Load(); blocks != nil {
		return *blocks, nil
	}
	firsts, err := v.readRun(id, directoryKey(id))
	if err != nil {
		return nil, err
	}
	blocks := make([]*block, firsts.len())
	for i := range blocks {
		blocks[i] = &block{first: firsts.at(i)}
	}
	l.directory.CompareAndSwap(nil, &blocks)
	return *l.directory.Load(), nil
}

func (v *view) blockEdges(id listID, b *block) (*run, error) {
	if edges := b.edges.Load(); edges != nil {
		return edges, nil
	}
	edges, err := v.readRun(id, blockKey(id, b.first))
	if err == nil {
		b.edges.Store(&edges)
	}
	return &edges, err
}

func (v *view) readRun(id listID, key []byte) (run, error) {
	data, _, err := v.store.disk.get(key, v.at)
	if err != nil {
		return run{}, err
	}
	d := decoder{data: data}
	r := d.run()
	if d.failed || len(d.data) > 0 || r.len() == 0 {
		return run{}, damaged("a block of edges of node %d is missing or cannot be decoded", id.node)
	}
	return r, nil
}

// appendList adds all the edges of a list to buf.
func (v *view) appendList(buf []graph.Segment, node graph.ID, l *list) ([]graph.Segment, error) {
	if l.blocks == nil {
		return l.inline.appendSegment(buf, l.relType, l.dir), nil
	}
	blocks, err := v.directory(l.id(node), l.blocks)
	for _, b := range blocks {
		edges := b.edges.Load()
		if edges == nil {
			if edges, err = v.blockEdges(l.id(node), b); err != nil {
				break
			}
		}
		buf = edges.appendSegment(buf, l.relType, l.dir)
	}
	return buf, err
}

// appendListTo adds the edges of a list that lead to peer. It reads only the blocks that may hold one.
func (v *view) appendListTo(buf []graph.Segment, node, peer graph.ID, l *list) ([]graph.Segment, error) {
	if l.blocks == nil {
		return l.inline.to(peer).appendSegment(buf, l.relType, l.dir), nil
	}
	blocks, err := v.directory(l.id(node), l.blocks)
	if err != nil {
		return buf, err
	}
	for i := blockOf(blocks, edge{peer: peer}); i < len(blocks) && blocks[i].first.peer <= peer; i++ {
		edges, err := v.blockEdges(l.id(node), blocks[i])
		if err != nil {
			return buf, err
		}
		buf = edges.to(peer).appendSegment(buf, l.relType, l.dir)
	}
	return buf, nil
}

// blockOf returns the index of the block in which e belongs.
func blockOf(blocks []*block, e edge) int {
	return max(sort.Search(len(blocks), func(i int) bool { return blocks[i].first.compare(e) > 0 })-1, 0)
}
