package derived

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"path/filepath"
	"sync"

	"github.com/RoaringBitmap/roaring/v2/roaring64"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/indexes/internal/sealed"
	"github.com/settdb/sett/storage"
)

// exceptions lists the entities that make a fact about a vector index false. It follows the graph as
// the index does, and is corrected for a reader by the same view.
type exceptions struct {
	mu      sync.RWMutex
	absent  roaring64.Bitmap // have the label or type, but are not in the index
	notUnit roaring64.Bitmap
}

// factsOf returns the facts as they are of one entity, whose document is doc.
func (b *Index) factsOf(names graph.Names, s storage.State, doc indexes.Document) (graph.VectorFacts, error) {
	if !b.Covers(names, s) {
		return graph.VectorFacts{Complete: true, UnitLength: true, NoZero: true}, nil
	}
	if doc.Removed() {
		// A zero vector has a distance, though a cosine index leaves it out.
		v, err := b.Fields[0].Read(names, s)
		return graph.VectorFacts{UnitLength: v.IsNull(), NoZero: v.IsNull()}, err
	}
	const tolerance = 1e-4 // allows for a vector that was normalised and then rounded
	var square float64
	for _, f := range doc.Vector {
		square += float64(f) * float64(f)
	}
	return graph.VectorFacts{Complete: true, UnitLength: math.Abs(math.Sqrt(square)-1) <= tolerance, NoZero: true}, nil
}

func (e *exceptions) note(id graph.ID, facts graph.VectorFacts) {
	list := func(set *roaring64.Bitmap, listed bool) {
		if listed {
			set.Add(uint64(id))
		} else {
			set.Remove(uint64(id))
		}
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	list(&e.absent, !facts.Complete)
	list(&e.notUnit, !facts.UnitLength)
}

// VectorFacts is that of graph.Indexes. All facts are false while the index is being rebuilt.
func (t *Tx) VectorFacts(ctx context.Context, b *Index) (graph.VectorFacts, error) {
	b.Space(t.tx).Depend()
	facts, differing := t.indexedFacts(b)
	if facts == (graph.VectorFacts{}) || differing.IsEmpty() {
		return facts, nil
	}
	dimensions, err := b.dimensions(t.tx)
	if err != nil {
		return graph.VectorFacts{}, err
	}
	err = b.visitAll(ctx, t.tx, differing, func(id graph.ID, s storage.State) error {
		doc, err := b.document(t.tx, id, s, dimensions)
		if err != nil {
			return err
		}
		own, err := b.factsOf(t.tx, s, doc)
		facts.Complete, facts.UnitLength = facts.Complete && own.Complete, facts.UnitLength && own.UnitLength
		facts.NoZero = facts.NoZero && own.NoZero
		return err
	})
	return facts, err
}

// indexedFacts returns the facts of the entities that the index holds as the transaction sees them,
// and all the others. Those may be nil if no fact holds.
func (t *Tx) indexedFacts(b *Index) (facts graph.VectorFacts, differing *roaring64.Bitmap) {
	in := t.use(b)
	if in == nil {
		return facts, nil
	}
	defer in.users.Done()
	in.exceptions.mu.RLock() // so that the view covers all that the lists have taken in
	defer in.exceptions.mu.RUnlock()
	v, tooOld := t.view(b, in)
	if tooOld != nil {
		return facts, nil
	}
	allHidden := func(set *roaring64.Bitmap) bool {
		for ids := set.Iterator(); ids.HasNext(); {
			if !v.hides(graph.ID(ids.Next())) {
				return false
			}
		}
		return true
	}
	absent, notUnit := &in.exceptions.absent, &in.exceptions.notUnit
	facts = graph.VectorFacts{Complete: allHidden(absent), UnitLength: allHidden(notUnit)}
	facts.NoZero = facts.Complete || !absent.Intersects(notUnit) || allHidden(roaring64.And(absent, notUnit)) // zero vectors are in both
	return facts, v.ids()
}

func (f *follower) exceptionsPath() string { return filepath.Join(f.dir, "exceptions") }

// save writes the lists of a vector index and then the index, so the lists are never the older.
func (f *follower) save(in *instance) error {
	position := uint64(in.reachedAt())
	if f.Kind == schema.Vector {
		err := sealed.Write(f.exceptionsPath(), func(w io.Writer) error {
			err := binary.Write(w, binary.BigEndian, position)
			for _, set := range []*roaring64.Bitmap{&in.exceptions.absent, &in.exceptions.notUnit} {
				if err == nil {
					_, err = set.WriteTo(w)
				}
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return in.index.Save(position)
}

func (f *follower) loadExceptions(in *instance) error {
	if f.Kind != schema.Vector {
		return nil
	}
	return sealed.Read(f.exceptionsPath(), func(r *bufio.Reader) error {
		var position uint64
		err := binary.Read(r, binary.BigEndian, &position)
		if err == nil && position < in.index.Position() {
			err = errors.New("the list of exceptions is older than the index")
		}
		for _, set := range []*roaring64.Bitmap{&in.exceptions.absent, &in.exceptions.notUnit} {
			if err == nil {
				_, err = set.ReadFrom(r)
			}
		}
		return err
	})
}
