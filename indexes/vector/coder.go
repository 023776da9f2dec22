package vector

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math/rand"
	"slices"
	"sync"

	"github.com/coder/hnsw"

	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/indexes/vector/internal/kernel"
)

// coderGraph is the graph of github.com/coder/hnsw, used only in the ways in which it is safe. It has
// no locking, so this adds a lock. It can panic after a delete, so a key is added once and never
// removed. Its results are unordered and their quality depends on how many are asked for, so a walk
// asks for a whole beam and sorts it.
type coderGraph struct {
	settings
	mu    sync.RWMutex
	graph *hnsw.Graph[slot]
}

// The library saves a distance function by name.
func init() {
	hnsw.RegisterDistanceFunc("sett/squared", kernel.SquaredDistance)
	hnsw.RegisterDistanceFunc("sett/dot", negatedDot)
}

func negatedDot(a, b []float32) float32 { return -kernel.Dot(a, b) }

func newCoderGraph(s settings) *coderGraph {
	g := hnsw.NewGraph[slot]()
	g.M = s.m
	g.EfSearch = s.efConstruction
	g.Distance = kernel.SquaredDistance
	g.Rng = rand.New(rand.NewSource(1))
	if s.metric == indexes.Dot {
		g.Distance = negatedDot
	}
	return &coderGraph{settings: s, graph: g}
}

// bytes is an estimate, since the library does not tell. It has a copy of each vector, and a map for each list of links.
func (g *coderGraph) bytes(p *points) int64 {
	const perNode, perLink = 256, 32
	return int64(p.len()) * int64(4*p.dimensions+perNode+perLink*g.m)
}

func (g *coderGraph) link(ctx context.Context, p *points, arrivals []arrival) error {
	for _, a := range arrivals {
		if err := cmp.Or(ctx.Err(), g.add(a.slot, slices.Clone(p.floats.Row(a.slot)))); err != nil {
			return err
		}
	}
	return nil
}

func (g *coderGraph) add(s slot, v []float32) (err error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("coder/hnsw failed to add a vector: %v", r)
		}
	}()
	g.graph.Add(hnsw.MakeNode(s, v))
	return nil
}

func (g *coderGraph) walk(w *walker, p *points, q *probe, width int) []candidate {
	g.mu.RLock()
	defer g.mu.RUnlock()
	search := *g.graph // a copy, to search with a setting of its own
	search.EfSearch = width
	w.beam = w.beam[:0]
	w.forget(p.len())
	for _, n := range search.Search(q.vector, width) {
		if w.seen[n.Key] != w.round {
			w.seen[n.Key] = w.round
			w.beam = append(w.beam, candidate{p.estimate(q, n.Key), n.Key})
		}
	}
	slices.SortFunc(w.beam, func(a, b candidate) int { return cmp.Compare(a.distance, b.distance) })
	return w.beam
}

func (g *coderGraph) writeTo(w io.Writer, _ *points) error { return g.graph.Export(w) }

func (g *coderGraph) readFrom(r io.Reader, _ *points) error { return g.graph.Import(r) }
