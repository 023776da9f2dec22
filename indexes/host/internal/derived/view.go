package derived

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage"
)

// view is the set of entities that a transaction may see otherwise than a derived index holds them:
// those it has written, and those that commits wrote between its snapshot and the index's state,
// whichever is the older. A transaction keeps its view from one search to the next.
type view struct {
	own     map[graph.ID]struct{}
	ownMark storage.Mark

	committed    map[graph.ID]struct{} // written in (after, until]
	after, until storage.Timestamp
}

func (v *view) hides(id graph.ID) bool {
	_, own := v.own[id]
	_, committed := v.committed[id]
	return own || committed
}

// ids returns them in ascending order.
func (v *view) ids() []graph.ID {
	ids := make([]graph.ID, 0, len(v.own)+len(v.committed))
	for id := range v.own {
		ids = append(ids, id)
	}
	for id := range v.committed {
		if _, own := v.own[id]; !own {
			ids = append(ids, id)
		}
	}
	slices.Sort(ids)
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
			v.own = with(v.own, c.ID)
		}
	}
	v.ownMark = t.tx.Mark()
	if after := min(in.reachedAt(), t.tx.Snapshot()); after != v.after {
		v.committed = nil
		v.after = after
		v.until = after
	}
	return v, t.widen(b, in, v)
}

// widen adds the entities that the index may have taken in since the view was last brought up to date.
func (t *Tx) widen(b *Index, in *instance, v *view) error {
	until := max(v.until, t.tx.Snapshot(), storage.Timestamp(in.reaching.Load()))
	ids, err := b.Changed(t.set.store, t.tx, v.until, until)
	if err != nil {
		return err
	}
	for _, id := range ids {
		v.committed = with(v.committed, id)
	}
	v.until = until
	return nil
}

func with(set map[graph.ID]struct{}, id graph.ID) map[graph.ID]struct{} {
	if set == nil {
		set = map[graph.ID]struct{}{}
	}
	set[id] = struct{}{}
	return set
}

// use returns the open index, or nil if there is none. The caller calls users.Done on it.
func (t *Tx) use(b *Index) *instance {
	if f := t.set.follower(b.ID); f != nil {
		return f.use()
	}
	return nil
}
