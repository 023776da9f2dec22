package tree

import (
	"bytes"
	"context"
	"math"

	"github.com/settdb/sett/cypher/graph"
)

// Duplicates is the rows of a load that share a unique key with another of its rows, which shows only once they are sorted. It does
// not say which are to be refused, since a row that is refused for one key does not take its others. A second load of the same
// rows settles that as they come.
type Duplicates struct {
	shared map[rowInIndex]*sharedKey
}

type rowInIndex struct {
	row   int64
	index uint64
}

// sharedKey is a key that several rows have. A load has given it to holder if it is named here.
type sharedKey struct {
	load   *Load
	holder graph.ID
}

// of returns nil if the row shares no key in the index, or d is nil.
func (d *Duplicates) of(row int64, index uint64) *sharedKey {
	if d == nil {
		return nil
	}
	return d.shared[rowInIndex{row, index}]
}

// FindDuplicates returns nil if no two rows of the load share a unique key. With firstOnly, it returns only the
// earliest row that repeats a key, and the row that it repeats.
func (l *Load) FindDuplicates(ctx context.Context, firstOnly bool) (*Duplicates, error) {
	if !l.hasDirect() {
		return nil, nil
	}
	found := &Duplicates{shared: map[rowInIndex]*sharedKey{}}
	earliest := int64(math.MaxInt64)
	var first sortedEntry // of those with the present key
	var shared *sharedKey
	err := l.each(ctx, func(e sortedEntry) error {
		switch {
		case e.val == nil:
			return nil
		case e.tree != first.tree || !bytes.Equal(e.key, first.key):
			first = sortedEntry{tree: e.tree, key: append(first.key[:0], e.key...), row: e.row}
			shared = nil
			return nil
		case firstOnly && e.row >= earliest:
			return nil
		case firstOnly:
			earliest = e.row
			clear(found.shared)
		}
		if shared == nil {
			shared = new(sharedKey)
			found.shared[rowInIndex{first.row, e.tree.ID}] = shared
		}
		found.shared[rowInIndex{e.row, e.tree.ID}] = shared
		return nil
	})
	if err != nil || len(found.shared) == 0 {
		return nil, err
	}
	return found, nil
}
