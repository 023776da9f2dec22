// Package example is a small index provider to copy from: an exact vector index that keeps its
// vectors in a map and no files, and so is built again at each start. It imports only supported API.
package example

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes"
)

// Provider is selected with OPTIONS {provider: "example"}.
type Provider struct{}

// Name implements [indexes.Provider].
func (Provider) Name() string { return "example" }

// Kind implements [indexes.Provider].
func (Provider) Kind() indexes.Kind { return indexes.Vector }

// Configure implements [indexes.Provider].
func (Provider) Configure(def indexes.Definition) (value.Value, error) {
	if def.Options.Len() > 0 {
		return value.Null(), fmt.Errorf("it has no options, but was given `%s`", def.Options.Keys()[0])
	}
	return value.Null(), nil
}

// Open implements [indexes.Derived].
func (Provider) Open(_ string, def indexes.Definition) (indexes.Index, error) {
	return &index{metric: def.Metric, vectors: map[value.ID][]float32{}}, nil
}

type index struct {
	metric  indexes.Metric
	mu      sync.RWMutex
	vectors map[value.ID][]float32
}

func (*index) Save(uint64) error { return nil }
func (*index) Position() uint64  { return 0 }
func (*index) Close() error      { return nil }

func (ix *index) Apply(_ context.Context, docs []indexes.Document) error {
	ix.mu.Lock()
	defer ix.mu.Unlock()
	for _, doc := range docs {
		if doc.Removed() {
			delete(ix.vectors, doc.ID)
		} else {
			ix.vectors[doc.ID] = doc.Vector
		}
	}
	return nil
}

func (ix *index) Nearest(ctx context.Context, q indexes.NearestQuery) ([]value.ID, error) {
	farness := map[value.ID]float64{}
	ix.mu.RLock()
	for id, v := range ix.vectors {
		farness[id] = ix.farness(q.Vector, v)
	}
	ix.mu.RUnlock() // Keep may run a search of its own, so it is called without the lock

	var found []value.ID
	for _, id := range slices.SortedFunc(maps.Keys(farness), func(a, b value.ID) int { return cmp.Compare(farness[a], farness[b]) }) {
		if len(found) == q.K {
			break
		}
		if q.Keep != nil {
			if keep, err := q.Keep(id); err != nil {
				return nil, err
			} else if !keep {
				continue
			}
		}
		found = append(found, id)
	}
	return found, ctx.Err()
}

// farness orders vectors as the metric does, the nearest first.
func (ix *index) farness(q, v []float32) float64 {
	var dot, square float64
	for i, f := range v {
		dot += float64(q[i]) * float64(f)
		square += float64(f) * float64(f)
	}
	switch ix.metric {
	case indexes.Cosine:
		return -dot / math.Sqrt(square)
	case indexes.Euclidean:
		return square - 2*dot
	default:
		return -dot
	}
}
