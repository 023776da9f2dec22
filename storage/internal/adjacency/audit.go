package adjacency

import (
	"cmp"
	"slices"
	"sort"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/storage/internal/kv"
)

func (a *Adjacency) assertListsAscend(node graph.ID) {
	for i := 1; i < len(a.Lists); i++ {
		before, after := &a.Lists[i-1], &a.Lists[i]
		if cmp.Or(cmp.Compare(before.Type, after.Type), cmp.Compare(before.Dir, after.Dir)) >= 0 {
			invariants.Violated("adjacency is not sorted: the list %v comes after %v", after.id(node), before.id(node))
		}
	}
}

// auditedBlocks is how many blocks of a list Agrees compares, so that its cost does not grow with a hub.
const auditedBlocks = 8

// Agrees reports whether a node's adjacency a has the lists of stored, which was just read from disk, and the same edges
// as far as a has them in memory. It reads nothing into a. It is for assertions.
func (a *Adjacency) Agrees(stored *Adjacency, disk kv.Snapshot, node graph.ID) (bool, error) {
	if len(a.Lists) != len(stored.Lists) {
		return false, nil
	}
	for i := range a.Lists {
		mine, theirs := &a.Lists[i], &stored.Lists[i]
		if mine.id(node) != theirs.id(node) || mine.Count() != theirs.Count() {
			return false, nil
		}
		for _, r := range mine.sampleOfLoadedRuns() {
			if has, err := theirs.hasRun(disk, node, r); err != nil || !has {
				return false, err
			}
		}
	}
	return true, nil
}

func (l *List) sampleOfLoadedRuns() (runs []Run) {
	if l.blocks == nil {
		return []Run{l.Inline}
	}
	directory := l.blocks.directory.Load()
	if directory == nil {
		return nil
	}
	blocks := *directory
	for i := 0; i < len(blocks); i += 1 + len(blocks)/auditedBlocks {
		if edges := blocks[i].edges.Load(); edges != nil {
			runs = append(runs, *edges)
		}
	}
	return runs
}

// hasRun reports whether the list has the edges of r, one after another. The two may be cut into blocks
// differently, as they are when the same deltas came through the backlog at different times.
func (l *List) hasRun(disk kv.Snapshot, node graph.ID, r Run) (bool, error) {
	around := l.Inline
	if l.blocks != nil {
		blocks, err := l.blocks.load(disk, l.id(node))
		if err != nil {
			return false, err
		}
		for _, b := range blocks[blockOf(blocks, r.At(0)) : blockOf(blocks, r.At(r.Len()-1))+1] {
			edges, err := b.load(disk, l.id(node))
			if err != nil {
				return false, err
			}
			around.extend(*edges)
		}
	}
	from := sort.Search(around.Len(), func(i int) bool { return around.At(i).Compare(r.At(0)) >= 0 })
	same := around.slice(from, min(from+r.Len(), around.Len()))
	return slices.Equal(same.Peers, r.Peers) && slices.Equal(same.Rels, r.Rels), nil
}
