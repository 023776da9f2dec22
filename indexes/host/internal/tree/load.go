package tree

import (
	"context"
	"encoding/binary"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/indexes/host/internal/binding"
	"github.com/settdb/sett/storage"
)

// Load collects the entries that the entities of a bulk load add to the B-trees, sorts them, and writes a run for each tree.
// One goroutine uses it at a time.
type Load struct {
	store *storage.Store
	// checked is a snapshot that has none of the load's unique keys.
	checked *storage.Tx
	trees   []loadedTree
	// sorter holds the entries. A key is the tree's place in trees, and the entry's key. A direct entry's value is its row and its id.
	sorter  *storage.Sorter
	known   *Duplicates
	scratch []byte
}

type loadedTree struct {
	*Index
	wasEmpty  bool
	hasDirect bool         // some entry claims a unique key
	admitted  entry        // of the last entity
	run       *storage.Run // nil until Seal, and if there are no entries
}

// BeginLoad starts a load into some B-trees. known is what an earlier load of the same rows has found, or nil. Close it.
func BeginLoad(store *storage.Store, all []*Index, known *Duplicates) (*Load, error) {
	checked, err := binding.Snapshot(store)
	if err != nil {
		return nil, err
	}
	l := &Load{store: store, checked: checked, sorter: store.NewSorter(), known: known}
	for _, b := range all {
		first := b.Space(checked).Range(nil, nil, false)
		l.trees = append(l.trees, loadedTree{Index: b, wasEmpty: !first.Next()})
		if err := first.Err(); err != nil {
			l.Close()
			return nil, err
		}
	}
	return l, nil
}

// Admit checks an entity against the guards and the stored unique keys, and against the duplicates that are known. It adds nothing.
func (l *Load) Admit(row int64, e graph.Entity, id graph.ID, s storage.State) error {
	for i := range l.trees {
		t := &l.trees[i]
		t.admitted.present = false
		if t.Entity != e {
			continue
		}
		if err := t.admitted.read(t.Index, l.checked, s); err != nil {
			return err
		}
		if err := l.refuseDuplicate(t, row); err != nil {
			return err
		}
		if err := t.refusal(l.checked, id, s, status.ConstraintValidationFailed); err != nil {
			return err
		}
	}
	return nil
}

func (l *Load) refuseDuplicate(t *loadedTree, row int64) error {
	e := &t.admitted
	if !e.direct {
		return nil
	}
	if shared := l.known.of(row, t.ID); shared != nil && shared.load == l {
		return t.taken(shared.holder, e.values)
	}
	if t.wasEmpty {
		return nil
	}
	holder, taken, err := t.Space(l.checked).Get(e.key)
	if taken {
		return t.taken(parseID(holder), e.values)
	}
	return err
}

// Add adds the entries of the entity that was admitted last.
func (l *Load) Add(row int64, id graph.ID) error {
	for i := range l.trees {
		t := &l.trees[i]
		if !t.admitted.present {
			continue
		}
		key, val := t.admitted.stored(id)
		l.scratch = append(binary.AppendUvarint(l.scratch[:0], uint64(i)), key...)
		keyEnd := len(l.scratch)
		if t.admitted.direct {
			t.hasDirect = true
			l.scratch = append(binary.BigEndian.AppendUint64(l.scratch, uint64(row)), val...)
			if shared := l.known.of(row, t.ID); shared != nil {
				shared.load, shared.holder = l, id
			}
		}
		if err := l.sorter.Add(l.scratch[:keyEnd], l.scratch[keyEnd:]); err != nil {
			return err
		}
	}
	return nil
}

// sortedEntry is an entry of a load as its space will hold it.
type sortedEntry struct {
	tree     *loadedTree
	key, val []byte
	row      int64 // of a direct entry
}

// each visits the entries by tree and key, and those of one key by row.
func (l *Load) each(ctx context.Context, visit func(sortedEntry) error) error {
	return eachSorted(ctx, l.sorter, func(key, val []byte) error {
		const rowSize = 8
		place, size := binary.Uvarint(key)
		e := sortedEntry{tree: &l.trees[place], key: key[size:]}
		if len(val) > 0 {
			e.row, e.val = int64(binary.BigEndian.Uint64(val)), val[rowSize:]
		}
		return visit(e)
	})
}

func (l *Load) hasDirect() bool {
	return slices.ContainsFunc(l.trees, func(t loadedTree) bool { return t.hasDirect })
}

// Seal writes the runs of a load that has no duplicates.
func (l *Load) Seal(ctx context.Context) error {
	err := l.each(ctx, func(e sortedEntry) (err error) {
		if e.tree.run == nil {
			if e.tree.run, err = l.store.BeginRun(storage.SpaceID(e.tree.ID)); err != nil {
				return err
			}
		}
		return e.tree.run.Add(e.key, e.val)
	})
	for _, t := range l.trees {
		if t.run != nil && err == nil {
			err = t.run.Seal()
		}
	}
	return err
}

// HandOver makes a sealed load part of what tx commits. It fails with binding.ErrOutdated if others have taken one of its
// unique keys. After a conflict, it can be called with another transaction.
func (l *Load) HandOver(ctx context.Context, tx *storage.Tx) error {
	if err := l.catchUp(ctx); err != nil {
		return err
	}
	for _, t := range l.trees {
		if t.hasDirect {
			t.Space(tx).Depend()
		}
		if t.run == nil {
			continue
		}
		if err := tx.AdoptRun(t.run); err != nil {
			return err
		}
	}
	return nil
}

// catchUp moves checked to the newest snapshot.
func (l *Load) catchUp(ctx context.Context) error {
	now, err := binding.Snapshot(l.store)
	if err != nil {
		return err
	}
	if err := l.checkSince(ctx, now); err != nil {
		now.Rollback()
		return err
	}
	l.checked.Rollback()
	l.checked = now
	return nil
}

// checkSince looks at the keys that others have written, or else at all of the load's own.
func (l *Load) checkSince(ctx context.Context, now *storage.Tx) error {
	refuseTaken := func(t *loadedTree, key []byte) error {
		_, taken, err := t.Space(now).Get(key)
		if taken {
			return binding.ErrOutdated
		}
		return err
	}
	var unlisted []*loadedTree
	for i := range l.trees {
		t := &l.trees[i]
		if !t.hasDirect {
			continue
		}
		listed, err := t.Space(now).WrittenSince(l.checked, func(key []byte) error {
			if own, err := t.run.Get(key); own == nil {
				return err
			}
			return refuseTaken(t, key)
		})
		if err != nil {
			return err
		}
		if !listed {
			unlisted = append(unlisted, t)
		}
	}
	if len(unlisted) == 0 {
		return nil
	}
	return l.each(ctx, func(e sortedEntry) error {
		if e.val == nil || !slices.Contains(unlisted, e.tree) {
			return nil
		}
		return refuseTaken(e.tree, e.key)
	})
}

// Close ends the load. Call it once no transaction that it was handed to is open.
func (l *Load) Close() {
	l.checked.Rollback()
	l.sorter.Close()
	for _, t := range l.trees {
		if t.run != nil {
			t.run.Close()
		}
	}
}
