package format1

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
)

// A list of up to InlineEdges is stored in its node's value. A longer one is stored in blocks of up to
// BlockEdges, and moves back when it has shrunk to half of InlineEdges. Readers depend on neither number.
const (
	InlineEdges = 64
	BlockEdges  = 256
)

func inlineEdges() int { return invariants.Size("adjacency.inlineEdges", 1, InlineEdges) }
func blockEdges() int  { return invariants.Size("adjacency.blockEdges", 2, BlockEdges) }

// Editor makes the next version of the adjacency of one node after another.
type Editor struct {
	disk  kv.Snapshot
	out   kv.Writer
	lists []List // scratch
}

// NewEditor returns an editor of versions that are in the snapshot disk. It puts the keys that change in out.
func NewEditor(disk kv.Snapshot, out kv.Writer) Editor { return Editor{disk: disk, out: out} }

// Edit applies the sorted deltas of a node to its adjacency.
func (e *Editor) Edit(node graph.ID, before *Adjacency, deltas []adjacency.Delta) error {
	old := before.Lists
	e.lists = e.lists[:0]
	for ofList := range adjacency.ByList(deltas) {
		first := &ofList[0]
		for len(old) > 0 && first.CompareList(old[0].Type, old[0].Dir) > 0 {
			e.lists = append(e.lists, old[0])
			old = old[1:]
		}
		l := List{Type: first.Type, Dir: first.Dir}
		if len(old) > 0 && first.CompareList(old[0].Type, old[0].Dir) == 0 {
			l = old[0]
			old = old[1:]
		}
		if err := e.editList(node, &l, ofList); err != nil {
			return err
		}
		if l.Count() > 0 {
			e.lists = append(e.lists, l)
		}
	}
	e.lists = append(e.lists, old...)
	next := Adjacency{Lists: e.lists}
	e.out.Put(keys.Adjacency(node), next.Encode())
	return nil
}

func (e *Editor) delete(key []byte) { e.out.Put(key, nil) }

// editList turns l, a copy, into the next version of the list, and writes its blocks.
func (e *Editor) editList(node graph.ID, l *List, deltas []adjacency.Delta) error {
	id := l.id(node)
	count := l.Count() + adjacency.Growth(deltas)
	if l.blocks == nil {
		edges, err := applyToRun(l.Inline, deltas)
		if err != nil {
			return err
		}
		if count <= inlineEdges() {
			l.Inline = edges
		} else {
			e.setBlocks(id, l, count, nil, e.writeBlocks(id, nil, edges))
		}
		return nil
	}
	old, err := l.blocks.load(e.disk, id)
	if err != nil {
		return err
	}
	if count <= inlineEdges()/2 {
		return e.moveInline(id, l, old, deltas)
	}
	next, err := e.editBlocks(id, old, deltas)
	if err != nil {
		return err
	}
	e.setBlocks(id, l, count, old, next)
	return nil
}

// setBlocks makes l a list of the blocks next, and writes its directory unless that is as for old.
func (e *Editor) setBlocks(id listID, l *List, count int, old, next []*block) {
	sameName := func(a, b *block) bool { return a == b || a.first == b.first }
	if !slices.EqualFunc(old, next, sameName) {
		e.out.Put(id.directoryKey(), encodeDirectory(next))
	}
	l.Inline = adjacency.Run{}
	l.blocks = &blockList{count: count, directory: next}
}

func (e *Editor) editBlocks(id listID, old []*block, deltas []adjacency.Delta) ([]*block, error) {
	next := make([]*block, 0, len(old)+1)
	done := 0 // the old blocks before it are in next, or have been replaced
	for len(deltas) > 0 {
		i := blockOf(old, deltas[0].Edge)
		n := 1
		for n < len(deltas) && (i+1 == len(old) || deltas[n].Compare(old[i+1].first) < 0) {
			n++
		}
		stored, err := old[i].load(e.disk, id)
		if err != nil {
			return nil, err
		}
		edges, err := applyToRun(stored, deltas[:n])
		if err != nil {
			return nil, err
		}
		next = append(next, old[done:i]...)
		written := len(next)
		next = e.writeBlocks(id, next, edges)
		if !slices.ContainsFunc(next[written:], func(b *block) bool { return b.first == old[i].first }) {
			e.delete(id.blockKey(old[i].first))
		}
		done = i + 1
		deltas = deltas[n:]
	}
	return append(next, old[done:]...), nil
}

func (e *Editor) moveInline(id listID, l *List, blocks []*block, deltas []adjacency.Delta) (err error) {
	all := adjacency.NewRun(l.Count())
	for _, b := range blocks {
		edges, err := b.load(e.disk, id)
		if err != nil {
			return err
		}
		all.Extend(edges)
		e.delete(id.blockKey(b.first))
	}
	e.delete(id.directoryKey())
	l.blocks = nil
	l.Inline, err = applyToRun(all, deltas)
	return err
}

// writeBlocks stores edges in as few blocks as hold them, of even size, and appends those to blocks.
func (e *Editor) writeBlocks(id listID, blocks []*block, edges adjacency.Run) []*block {
	n := (edges.Len() + blockEdges() - 1) / blockEdges()
	for i := range n {
		part := edges.Slice(i*edges.Len()/n, (i+1)*edges.Len()/n)
		b := &block{first: part.At(0), edges: part}
		e.out.Put(id.blockKey(b.first), encodeBlock(part))
		blocks = append(blocks, b)
	}
	return blocks
}

func applyToRun(old adjacency.Run, deltas []adjacency.Delta) (adjacency.Run, error) {
	next := adjacency.NewRun(max(old.Len()+adjacency.Growth(deltas), 0))
	err := adjacency.Apply(&next, old, deltas)
	return next, err
}
