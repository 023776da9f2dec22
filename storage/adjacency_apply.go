package storage

import (
	"cmp"
	"iter"
	"slices"

	"github.com/settdb/sett/cypher/graph"
)

// edgeDelta adds an edge to a list, or removes it.
type edgeDelta struct {
	node graph.ID
	edge
	relType graph.Token
	dir     graph.Direction
	add     bool
}

func (d edgeDelta) compareList(relType graph.Token, dir graph.Direction) int {
	if d.relType != relType {
		return cmp.Compare(d.relType, relType)
	}
	return cmp.Compare(d.dir, dir)
}

// edgeDeltas returns both halves of each relationship that cs creates or deletes, sorted.
func edgeDeltas(cs *ChangeSet) []edgeDelta {
	first, _ := slices.BinarySearchFunc(cs.entities, graph.Relationship, func(op entityOp, e graph.Entity) int { return cmp.Compare(op.entity, e) })
	deltas := make([]edgeDelta, 0, 2*(len(cs.entities)-first))
	for i := first; i < len(cs.entities); i++ {
		if op := &cs.entities[i]; op.existed != op.exists {
			t := op.relType()
			deltas = append(deltas,
				edgeDelta{op.start, edge{op.end, op.id}, t, graph.Outgoing, op.exists},
				edgeDelta{op.end, edge{op.start, op.id}, t, graph.Incoming, op.exists})
		}
	}
	return sortDeltas(deltas)
}

// sortDeltas sorts by node with a radix sort, if there are enough for that to pay, and then those of each node.
func sortDeltas(deltas []edgeDelta) []edgeDelta {
	const digitBits = 11
	if len(deltas) < 1<<digitBits {
		slices.SortFunc(deltas, compareDeltas)
		return deltas
	}
	var differing graph.ID
	for i := range deltas {
		differing |= deltas[i].node ^ deltas[0].node
	}
	spare := make([]edgeDelta, len(deltas))
	for shift := 0; differing>>shift != 0; shift += digitBits {
		var next [1<<digitBits + 1]int
		for i := range deltas {
			next[deltas[i].node>>shift%(1<<digitBits)+1]++
		}
		for i := 1; i < len(next); i++ {
			next[i] += next[i-1]
		}
		for i := range deltas {
			at := &next[deltas[i].node>>shift%(1<<digitBits)]
			spare[*at] = deltas[i]
			*at++
		}
		deltas, spare = spare, deltas
	}
	for own := range groups(deltas, func(a, b *edgeDelta) bool { return a.node == b.node }) {
		if len(own) > 1 {
			slices.SortFunc(own, compareDeltas)
		}
	}
	return deltas
}

func compareDeltas(a, b edgeDelta) int {
	if a.node != b.node {
		return cmp.Compare(a.node, b.node)
	}
	if order := a.compareList(b.relType, b.dir); order != 0 {
		return order
	}
	return a.compare(b.edge)
}

// groups cuts items into the longest runs whose items are all together with the first.
func groups[T any](items []T, together func(a, b *T) bool) iter.Seq[[]T] {
	return func(yield func([]T) bool) {
		for len(items) > 0 {
			n := 1
			for n < len(items) && together(&items[0], &items[n]) {
				n++
			}
			if !yield(items[:n]) {
				return
			}
			items = items[n:]
		}
	}
}

// rewriteAdjacency applies deltas to the keys of a node, which the table bases has as they are.
func (a *applier) rewriteAdjacency(e *listEditor, bases tableID, node graph.ID, deltas []edgeDelta) error {
	var old []list
	if a.store.linked.mayHave(node) {
		stored, err := a.fetch(bases, uint64(node))
		if err != nil {
			return err
		}
		old = as[adjacency](stored).lists
	}
	a.store.linked.add(node)
	next, err := e.edit(node, old, deltas)
	if err != nil {
		return err
	}
	if len(next.lists) == 0 {
		a.batch.delete(adjacencyKey(node))
	} else {
		a.batch.put(adjacencyKey(node), next.encode())
	}
	a.stage(adjacencyTable, uint64(node), &next.entry)
	return nil
}

// listEditor makes the next version of an adjacency. With no batch, it does so in memory only.
type listEditor struct {
	*view
	batch *batch
	lists []list
}

func (a *listEditor) put(key []byte, encode func() []byte) {
	if a.batch != nil {
		a.batch.put(key, encode())
	}
}

func (a *listEditor) delete(key []byte) { a.put(key, func() []byte { return nil }) }

// edit applies the sorted deltas of one node to its lists.
func (a *listEditor) edit(node graph.ID, old []list, all []edgeDelta) (*adjacency, error) {
	a.lists = a.lists[:0]
	for deltas := range groups(all, func(a, b *edgeDelta) bool { return a.compareList(b.relType, b.dir) == 0 }) {
		for len(old) > 0 && deltas[0].compareList(old[0].relType, old[0].dir) > 0 {
			a.lists, old = append(a.lists, old[0]), old[1:]
		}
		l := list{relType: deltas[0].relType, dir: deltas[0].dir}
		if len(old) > 0 && deltas[0].compareList(old[0].relType, old[0].dir) == 0 {
			l, old = old[0], old[1:]
		}
		if err := a.applyToList(node, &l, deltas); err != nil {
			return nil, err
		}
		if l.count() > 0 {
			a.lists = append(a.lists, l)
		}
	}
	a.lists = append(a.lists, old...)
	return newAdjacency(a.lists), nil
}

// applyToList turns l, a copy, into the next version of the list, and writes its blocks.
func (a *listEditor) applyToList(node graph.ID, l *list, deltas []edgeDelta) error {
	id, count := l.id(node), l.count()
	for _, d := range deltas {
		if count--; d.add {
			count += 2
		}
	}
	var old, next []*block
	var err error
	if l.blocks == nil {
		if l.inline, err = applyToRun(l.inline, deltas); err != nil || count <= inlineEdges {
			return err
		}
		next = a.writeBlocks(id, nil, l.inline)
	} else {
		if old, err = a.directory(id, l.blocks); err != nil {
			return err
		}
		if count <= inlineEdges/2 {
			return a.moveInline(id, l, old, deltas)
		}
		if next, err = a.applyToBlocks(id, old, deltas); err != nil {
			return err
		}
	}
	if !slices.EqualFunc(old, next, func(a, b *block) bool { return a == b || a.first == b.first }) {
		a.put(directoryKey(id), func() []byte { return encodeDirectory(next) })
	}
	l.inline, l.blocks = run{}, &blockList{count: count}
	l.blocks.directory.Store(&next)
	return nil
}

func (a *listEditor) applyToBlocks(id listID, old []*block, deltas []edgeDelta) ([]*block, error) {
	next := make([]*block, 0, len(old)+1)
	done := 0
	for len(deltas) > 0 {
		i, n := blockOf(old, deltas[0].edge), 1
		for n < len(deltas) && (i+1 == len(old) || deltas[n].compare(old[i+1].first) < 0) {
			n++
		}
		stored, err := a.blockEdges(id, old[i])
		if err != nil {
			return nil, err
		}
		edges, err := applyToRun(*stored, deltas[:n])
		if err != nil {
			return nil, err
		}
		next = append(next, old[done:i]...)
		written := len(next)
		next = a.writeBlocks(id, next, edges)
		if !slices.ContainsFunc(next[written:], func(b *block) bool { return b.first == old[i].first }) {
			a.delete(blockKey(id, old[i].first))
		}
		done, deltas = i+1, deltas[n:]
	}
	return append(next, old[done:]...), nil
}

func (a *listEditor) moveInline(id listID, l *list, blocks []*block, deltas []edgeDelta) (err error) {
	all := newRun(l.count())
	for _, b := range blocks {
		edges, err := a.blockEdges(id, b)
		if err != nil {
			return err
		}
		all.peers, all.rels = append(all.peers, edges.peers...), append(all.rels, edges.rels...)
		a.delete(blockKey(id, b.first))
	}
	a.delete(directoryKey(id))
	l.blocks = nil
	l.inline, err = applyToRun(all, deltas)
	return err
}

// writeBlocks stores edges in as few blocks as hold them, of even size, and appends those to blocks.
func (a *listEditor) writeBlocks(id listID, blocks []*block, edges run) []*block {
	n := (edges.len() + blockEdges - 1) / blockEdges
	for i := range n {
		part := edges.slice(i*edges.len()/n, (i+1)*edges.len()/n)
		if n > 1 {
			part = mergeRuns(part, run{}) // a block that is kept must not keep its neighbours alive
		}
		b := &block{first: part.at(0)}
		b.edges.Store(&part)
		a.put(blockKey(id, b.first), func() []byte { return appendRun(make([]byte, 0, 7*part.len()), part) })
		blocks = append(blocks, b)
	}
	return blocks
}

func applyToRun(old run, deltas []edgeDelta) (run, error) {
	size := old.len()
	for _, d := range deltas {
		if size--; d.add {
			size += 2
		}
	}
	next, i := newRun(max(size, 0)), 0
	for _, d := range deltas {
		for ; i < old.len() && old.at(i).compare(d.edge) < 0; i++ {
			next.push(old.at(i))
		}
		switch present := i < old.len() && old.at(i) == d.edge; {
		case present == d.add:
			return run{}, damaged("the adjacency of node %d disagrees with the record of relationship %d", d.node, d.rel)
		case d.add:
			next.push(d.edge)
		default:
			i++
		}
	}
	next.peers, next.rels = append(next.peers, old.peers[i:]...), append(next.rels, old.rels[i:]...)
	return next, nil
}
