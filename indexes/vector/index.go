package vector

import (
	"context"
	"fmt"
	"io"
	"slices"
	"sync/atomic"

	"github.com/settdb/sett/indexes"
)

// graph proposes the points near a query. Walks run while points are being linked.
type graph interface {
	// grown returns a graph with the same links and room for more points. The receiver stays usable.
	grown(capacity int) graph
	// link adds the points from one slot up to p.len().
	link(ctx context.Context, p *points, from int) error
	// walk returns about width points near q, nearest first. The slice belongs to w.
	walk(w *walker, p *points, q []float32, width int) []candidate
	writeTo(w io.Writer, p *points) error
	readFrom(r io.Reader, p *points) error
}

// generation is what a search works on. When the index outgrows its arrays or sheds its unowned
// points it makes a new generation, and searches under way finish on the old one.
type generation struct {
	*points
	graph graph // nil for flat
}

type index struct {
	settings
	dir     string
	current atomic.Pointer[generation] // nil until there is a vector

	// The rest is the writer's.
	catalog  *catalog
	position uint64
}

func (ix *index) Position() uint64 { return ix.position }

func (ix *index) Close() error { return nil }

func (ix *index) Apply(ctx context.Context, docs []indexes.Document) error {
	g, err := ix.makeRoom(docs)
	if g == nil {
		return err
	}
	from := g.len()
	var point []float32
	for _, doc := range docs {
		if doc.Removed() {
			ix.catalog.remove(g.points, doc.ID)
			continue
		}
		point = appendPoint(point[:0], doc.Vector, ix.metric)
		ix.catalog.assign(g.points, doc.ID, ix.catalog.place(g.points, point))
	}
	if unowned := g.len() - ix.catalog.owned; unowned > max(ix.catalog.owned, fewUnowned) {
		return ix.compact(ctx, g)
	}
	return g.link(ctx, from)
}

// fewUnowned points are not worth building a small index again for.
const fewUnowned = 256

func (g *generation) link(ctx context.Context, from int) error {
	if g.graph == nil {
		return nil
	}
	return g.graph.link(ctx, g.points, from)
}

func (ix *index) newGeneration(dimensions, capacity int) *generation {
	return &generation{newPoints(ix.settings, dimensions, capacity), ix.newGraph(capacity)}
}

// makeRoom returns a generation that can take every vector in docs, or nil if there never was one.
func (ix *index) makeRoom(docs []indexes.Document) (*generation, error) {
	g, added := ix.current.Load(), 0
	for _, doc := range docs {
		if doc.Removed() {
			continue
		}
		if g == nil {
			g = ix.newGeneration(len(doc.Vector), len(docs))
		}
		if len(doc.Vector) != g.dimensions || g.dimensions == 0 {
			return nil, fmt.Errorf("a vector of %d dimensions was given to an index of %d", len(doc.Vector), g.dimensions)
		}
		added++
	}
	if g != nil && g.len()+added > g.capacity() {
		old, capacity := g, max(g.len()+added, g.capacity()*3/2)
		g = &generation{points: newPoints(ix.settings, old.dimensions, capacity)}
		g.copyFrom(old.points)
		if old.graph != nil {
			g.graph = old.graph.grown(capacity)
		}
	}
	ix.current.Store(g)
	return g, nil
}

// compact replaces old with a generation of its owned points.
func (ix *index) compact(ctx context.Context, old *generation) error {
	g, fresh := ix.newGeneration(old.dimensions, ix.catalog.owned*5/4), newCatalog()
	for s := range slot(old.len()) {
		first := old.owners[s].Load()
		if first == nil {
			continue
		}
		moved := fresh.place(g.points, old.vector(s))
		for o := first; o != nil; o = o.next.Load() {
			fresh.assign(g.points, o.id, moved)
		}
	}
	if err := g.link(ctx, 0); err != nil {
		return err
	}
	ix.catalog = fresh
	ix.current.Store(g)
	return nil
}

func (ix *index) Len() (int, error) { return len(ix.catalog.byID), nil }

func (ix *index) Holds(doc indexes.Document) (bool, error) {
	o := ix.catalog.byID[doc.ID]
	return o != nil && slices.Equal(ix.current.Load().vector(o.slot), appendPoint(nil, doc.Vector, ix.metric)), nil
}
