package vector

import (
	"context"
	"fmt"
	"io"
	"sync/atomic"

	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/indexes/internal/parallel"
)

// graph proposes the points near a query. Walks run while points are being linked.
type graph interface {
	// link adds ordinary points, and encodes those that come with a vector.
	link(ctx context.Context, p *points, arrivals []arrival) error
	// walk returns about width points near q, nearest first. The slice belongs to w.
	walk(w *walker, p *points, q *probe, width int) []candidate
	bytes(p *points) int64
	writeTo(w io.Writer, p *points) error
	readFrom(r io.Reader, p *points) error
}

// arrival is a point that has a slot but no links.
type arrival struct {
	slot   slot
	vector []float32 // the document's, if the point's code is yet to be written
}

// generation is what a search works on. When the index shrinks it makes a new generation, and searches under way
// finish on the old one.
type generation struct {
	*points
	graph graph // nil for flat

	epoch atomic.Pointer[epoch] // that of the searches since the last sweep
	ended *epoch                // the one before, until what that sweep retired is released; the writer's
}

type index struct {
	settings
	dir      string
	current  atomic.Pointer[generation] // nil until there is a vector
	position uint64                     // the writer's
}

var _ indexes.Sized = (*index)(nil)

func (ix *index) newGeneration(dimensions int) *generation {
	g := &generation{points: newPoints(ix.metric, dimensions, ix.bits(dimensions)), graph: ix.newGraph()}
	g.epoch.Store(new(epoch))
	return g
}

func (ix *index) Position() uint64 { return ix.position }

func (ix *index) Close() error { return nil }

func (ix *index) Apply(ctx context.Context, docs []indexes.Document) error {
	g, err := ix.generationFor(docs)
	if g == nil {
		return err
	}
	g.release()
	slots, arrivals := g.place(docs)
	if err := g.link(ctx, arrivals); err != nil {
		return err
	}
	for i, doc := range docs {
		if doc.Removed() {
			g.owners.remove(doc.ID)
		} else {
			g.owners.assign(doc.ID, slots[i])
		}
	}
	return ix.tidy(ctx, g)
}

// generationFor returns a generation that fits every vector in docs, or nil if there never was one.
func (ix *index) generationFor(docs []indexes.Document) (*generation, error) {
	g := ix.current.Load()
	for _, doc := range docs {
		n := len(doc.Vector)
		switch {
		case doc.Removed():
		case g == nil && n > 0:
			g = ix.newGeneration(n)
		case g == nil:
			return nil, fmt.Errorf("the vector of entity %d has no dimensions", doc.ID)
		case n != g.dimensions:
			return nil, fmt.Errorf("a vector of %d dimensions was given to an index of %d", n, g.dimensions)
		}
	}
	ix.current.Store(g)
	return g, nil
}

// place returns the point of each document that has a vector, and the ordinary points that it had to add.
func (p *points) place(docs []indexes.Document) (slots []slot, arrivals []arrival) {
	slots = make([]slot, len(docs))
	var buffer []float32
	for i, doc := range docs {
		if doc.Removed() {
			continue
		}
		point := p.asPoint(&buffer, doc.Vector)
		hash := hashOf(point)
		if s, known := p.byHash.find(hash); known {
			slots[i] = s
			continue
		}
		k := ordinary
		if isExtreme(point) {
			k = outlier
		}
		slots[i] = p.add(hash, k)
		a := arrival{slot: slots[i]}
		if p.codes == nil {
			copy(p.floats.Row(a.slot), point)
		} else if k == ordinary {
			a.vector = doc.Vector
			p.centres.observe(point)
		}
		if k == ordinary {
			arrivals = append(arrivals, a)
		}
	}
	if p.codes != nil {
		p.renewMean()
	}
	return slots, arrivals
}

func (g *generation) link(ctx context.Context, arrivals []arrival) error {
	if g.graph != nil {
		return g.graph.link(ctx, g.points, arrivals)
	}
	return eachWithWalker(ctx, len(arrivals), func(w *walker, i int) {
		if a := arrivals[i]; a.vector != nil {
			g.aim(&w.probe, g.asPoint(&w.query, a.vector), 0)
			g.encode(a.slot, &w.probe, nil)
		}
	})
}

// eachWithWalker spreads a loop over the processors.
func eachWithWalker(ctx context.Context, n int, do func(w *walker, i int)) error {
	parallel.Each(n, func(i int) {
		if ctx.Err() == nil {
			w := walkers.Get().(*walker)
			do(w, i)
			walkers.Put(w)
		}
	})
	return ctx.Err()
}

func (ix *index) Bytes() int64 {
	g := ix.current.Load()
	switch {
	case g == nil:
		return 0
	case g.graph == nil:
		return g.bytes()
	default:
		return g.bytes() + g.graph.bytes(g.points)
	}
}

func (ix *index) Len() (int, error) {
	if g := ix.current.Load(); g != nil {
		return g.owners.byID.count, nil
	}
	return 0, nil
}

func (ix *index) Holds(doc indexes.Document) (bool, error) {
	g := ix.current.Load()
	if g == nil || len(doc.Vector) != g.dimensions {
		return false, nil
	}
	s, ok := g.owners.slotOf(doc.ID)
	return ok && g.hash(s) == hashOf(g.asPoint(new([]float32), doc.Vector)), nil
}
