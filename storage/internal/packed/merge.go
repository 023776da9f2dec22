package packed

import (
	"cmp"
	"context"
	"slices"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
)

// thinnedShare is the share of its leaves, as a divisor, that a run may have thinned before it is written again.
const thinnedShare = 4

// fewestMerged is how many runs it takes to be worth a merge. The old ones stay on disk for as long as the history.
func fewestMerged() int { return invariants.Size("packed.fewestMerged", 2, 4) }

// Due returns those of a space's runs that are worth writing again as one, if any. A run joins the smaller ones if they are as
// large together, so there are few runs, and an entry is copied a logarithmic number of times.
func Due(runs []Run) []Run {
	bySize := slices.SortedFunc(slices.Values(runs), func(a, b Run) int { return cmp.Compare(a.Leaves, b.Leaves) })
	joined, smaller := 0, 0
	for i, r := range bySize {
		if r.Leaves <= smaller {
			joined = i + 1
		}
		smaller += r.Leaves
	}
	if joined >= fewestMerged() {
		return bySize[:joined]
	}
	for i, r := range bySize {
		if r.Thinned*thinnedShare > r.Leaves {
			return bySize[i : i+1]
		}
	}
	return nil
}

// Merge is a run that holds what some others held in one snapshot.
type Merge struct {
	then   Reader
	change Change
}

// Merge writes the entries of some runs of a space as one run.
func (r Reader) Merge(ctx context.Context, space keys.SpaceID, runs []Run, sink Sink) (*Merge, error) {
	const entriesBetweenChecks = 1 << 12
	w := NewWriter(sink)
	entries := r.Scan(runs, Span{}, nil)
	for n := 0; ; n++ {
		if n%entriesBetweenChecks == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		entry, err := entries.Next()
		if err != nil {
			return nil, err
		}
		if entry.Key == nil {
			break
		}
		if err := w.Add(entry.Key, entry.Value); err != nil {
			return nil, err
		}
	}
	merged, err := w.Finish()
	return &Merge{then: r, change: Change{Space: space, Removed: runs, Added: merged}}, err
}

// CarryOver deletes from the new run what has been deleted from the old ones up to a later snapshot, which must hold its blocks. It
// returns the change that commits with the keys that it puts. The snapshot of the merge must still be pinned.
func (m *Merge) CarryOver(out kv.Writer, now Reader) (Change, error) {
	if len(m.change.Added) == 0 {
		return m.change, nil
	}
	e := newEraser(now, &m.change.Added[0])
	for _, old := range m.change.Removed {
		old.HasDeletions = true
		bitmaps := keys.InSpace(old.Space, []byte{deletedPrefix})
		err := now.disk.Store.WrittenBetween(bitmaps, m.then.disk.At, now.disk.At, func(key []byte) error {
			return m.carryOverLeaf(e, &old, int(keys.FirstNumber(key[len(bitmaps)-1:])))
		})
		if err != nil {
			return Change{}, err
		}
	}
	e.write(out, nil) // nothing has read the bitmaps of the new run, so the cache need not hear of them
	return m.change, nil
}

func (m *Merge) carryOverLeaf(e *eraser, old *Run, number int) error {
	before, err := m.then.deleted(old, number)
	if err != nil {
		return err
	}
	after, err := e.reader.deleted(old, number)
	if err != nil {
		return err
	}
	leaf, err := m.then.block(old, 0, number)
	for i := 0; err == nil && i < leaf.n; i++ {
		if after.has(i) && !before.has(i) {
			err = e.erase(leaf.appendKey(nil, i))
		}
	}
	return err
}
