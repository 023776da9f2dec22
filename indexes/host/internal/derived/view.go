package derived

import (
	"github.com/RoaringBitmap/roaring/v2/roaring64"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage"
)

// view is the set of entities that a transaction may see otherwise than a derived index holds them:
// those it has written, and those that commits wrote between its snapshot and the index's state,
// whichever is the older. A transaction keeps its view from one search to the next.
type view struct {
	own     roaring64.Bitmap
	ownMark storage.Mark

	committed    roaring64.Bitmap // written in (after, until]
	after, until storage.Timestamp
}

func (v *view) hides(id graph.ID) bool {
	return v.own.Contains(uint64(id)) || v.committed.Contains(uint64(id))
}

// ids returns them as a set that later changes of the view leave alone.
func (v *view) ids() *roaring64.Bitmap {
	ids := v.committed.Clone()
	if !v.own.IsEmpty() {
		ids.Or(v.own.Clone())
	}
	return ids
}

// view returns the transaction's view for a search of in that begins now. Call widen once the search
// can no longer be affected by later changes. It fails if the commits are too old to be listed.
func (t *Tx) view(b *Index, in *instance) (*view, error) {
	v := t.views[b.ID]
	if v == nil {
		if t.views == nil {
			t.views = map[uint64]*view{}
		}
		v = &view{}
		t.views[b.ID] = v
	}
	for c := range t.tx.ChangesSince(v.ownMark) {
		if b.AffectedBy(t.tx, c) {
			v.own.Add(uint64(c.ID))
		}
	}
	v.ownMark = t.tx.Mark()
	if after := min(in.reachedAt(), t.tx.Snapshot()); after != v.after {
		v.committed.Clear()
		v.after = after
		v.until = after
	}
	return v, t.widen(b, in, v)
}

// widen adds the entities that the index may have taken in since the view was last brought up to date.
func (t *Tx) widen(b *Index, in *instance, v *view) error {
	until := max(v.until, t.tx.Snapshot(), storage.Timestamp(in.reaching.Load()))
	if err := b.addChanged(&v.committed, t.set.store, t.tx, v.until, until); err != nil {
		return err
	}
	v.until = until
	return nil
}

// use returns the open index, or nil if there is none. The caller calls users.Done on it.
func (t *Tx) use(b *Index) *instance {
	if f := t.set.follower(b.ID); f != nil {
		return f.use()
	}
	return nil
}
