package tree

import (
	"bytes"
	"context"
	"fmt"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/indexes/host/internal/binding"
	"github.com/settdb/sett/storage"
)

// Builder loads the entries of a new B-tree, outside any transaction.
type Builder struct {
	store  *storage.Store
	index  *Index
	loader *storage.Loader
	count  func(entities int)
}

// NewBuilder starts to load a B-tree into its space. Now and then it tells count how many more entities it has visited.
func NewBuilder(store *storage.Store, b *Index, count func(entities int)) (*Builder, error) {
	loader, err := store.Load(storage.SpaceID(b.ID))
	if err != nil {
		return nil, err
	}
	return &Builder{store: store, index: b, loader: loader, count: count}, nil
}

// HandOver makes the entries tx's, so that they stay if and only if it commits.
func (b *Builder) HandOver(tx *storage.Tx) error { return tx.Adopt(b.loader) }

// End releases the loader, which knows by itself whether its entries were committed.
func (b *Builder) End(bool) { b.loader.Abort() }

// Fill sorts the entries of all entities that tx sees, and loads them.
func (b *Builder) Fill(ctx context.Context, tx *storage.Tx) error {
	sorter := b.store.NewSorter()
	defer sorter.Close()
	if err := b.collect(ctx, tx, sorter); err != nil {
		return err
	}
	if sorter.Len() < fewestInRun() || b.store.Format() == 1 {
		return b.write(ctx, tx, sorter, b.loader.Put)
	}
	run, err := b.store.BeginRun(storage.SpaceID(b.index.ID))
	if err != nil {
		return err
	}
	defer run.Close()
	if err := b.write(ctx, tx, sorter, run.Add); err != nil {
		return err
	}
	return b.loader.AdoptRun(run)
}

// fewestInRun is how many entries are worth a run, which every later seek has to look at.
func fewestInRun() int64 { return int64(invariants.Size("tree.fewestInRun", 1, 1024)) }

func (b *Builder) collect(ctx context.Context, tx *storage.Tx, sorter *storage.Sorter) error {
	reportEvery := invariants.Size("tree.reportEvery", 1, 1024)
	var e entry
	visited := 0
	err := b.index.Scan(ctx, tx, func(id graph.ID, s storage.State) error {
		visited++
		if visited%reportEvery == 0 {
			b.count(reportEvery)
		}
		if err := b.index.refusal(tx, id, s, status.ConstraintVerificationFailed); err != nil {
			return err
		}
		if err := e.read(b.index, tx, s); err != nil || !e.present {
			return err
		}
		return sorter.Add(e.stored(id))
	})
	b.count(visited % reportEvery)
	return err
}

// write passes the sorted entries to put. Duplicates in a unique index are neighbours among them.
func (b *Builder) write(ctx context.Context, tx *storage.Tx, sorter *storage.Sorter, put func(key, val []byte) error) error {
	var found binding.Violations
	var lastKey []byte
	var holder graph.ID
	return found.Report(b.index.Description, eachSorted(ctx, sorter, func(key, val []byte) error {
		if len(val) > 0 && bytes.Equal(key, lastKey) {
			return b.noteDuplicate(tx, &found, holder, parseID(val))
		}
		if len(val) > 0 {
			lastKey, holder = append(lastKey[:0], key...), parseID(val)
		}
		if len(found) > 0 {
			return nil
		}
		return put(key, val)
	}))
}

func (b *Builder) noteDuplicate(tx *storage.Tx, found *binding.Violations, holder, other graph.ID) error {
	s, err := tx.State(b.index.Entity, holder)
	if err != nil {
		return err
	}
	var e entry
	if err := e.read(b.index, tx, s); err != nil {
		return err
	}
	return found.Add(b.index.duplicate(holder, other, &e))
}

// eachSorted visits the entries of a sorter in order, until ctx ends.
func eachSorted(ctx context.Context, sorter *storage.Sorter, visit func(key, val []byte) error) error {
	const entriesBetweenChecks = 1024
	visited := 0
	return sorter.Each(func(key, val []byte) error {
		visited++
		if visited%entriesBetweenChecks == 0 && ctx.Err() != nil {
			return status.Of(ctx.Err())
		}
		return visit(key, val)
	})
}

// Update moves the entries of some entities from where they were in one snapshot to where they
// are in another. All leave before any arrives, so that a value may pass from one to another.
func (b *Builder) Update(ctx context.Context, then, now *storage.Tx, ids []graph.ID) error {
	var e entry
	err := b.index.Visit(ctx, then, ids, func(id graph.ID, s storage.State) error {
		if err := e.read(b.index, then, s); err != nil || !e.present {
			return err
		}
		key, _ := e.stored(id)
		return b.loader.Delete(key)
	})
	if err != nil {
		return err
	}
	return b.readBack(func(space storage.Space) error {
		var found binding.Violations
		arrived := map[string]graph.ID{}
		return found.Report(b.index.Description, b.index.Visit(ctx, now, ids, func(id graph.ID, s storage.State) error {
			if err := b.index.refusal(now, id, s, status.ConstraintVerificationFailed); err != nil {
				return err
			}
			if err := e.read(b.index, now, s); err != nil || !e.present {
				return err
			}
			if e.direct {
				if other, taken := arrived[string(e.key)]; taken {
					return found.Add(b.index.duplicate(other, id, &e))
				}
				if holder, taken, err := space.Get(e.key); err != nil {
					return err
				} else if taken {
					return found.Add(b.index.duplicate(parseID(holder), id, &e))
				}
				arrived[string(e.key)] = id
			}
			return b.loader.Put(e.stored(id))
		}))
	})
}

// readBack gives read what has been loaded so far.
func (b *Builder) readBack(read func(storage.Space) error) error {
	if err := b.loader.Flush(); err != nil {
		return err
	}
	tx, err := binding.Snapshot(b.store)
	if err != nil {
		return err
	}
	defer tx.Rollback()
	return read(b.index.Space(tx))
}

func countEntries(space storage.Space) (n int, err error) {
	it := space.Range(nil, nil, false)
	for it.Next() {
		n++
	}
	return n, it.Err()
}

func (b *Index) duplicate(one, other graph.ID, e *entry) string {
	return fmt.Sprintf("%ss %d and %d both have %s", b.Entity, one, other, b.describe(e.values))
}
