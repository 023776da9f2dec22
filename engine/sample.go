package engine

import (
	"math/rand/v2"
	"strings"
	"sync/atomic"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/settdb/sett/cypher/compare"
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage"
)

// sample is what some entities of a label or type say about one property.
type sample struct {
	plan.PropertyStats
	dimensions int     // the length of a list of numbers that it holds, or 0
	population float64 // how many entities there were
}

type sampleKey struct {
	target schema.Target
	path   string
}

// sampleCache keeps each sample until its population has moved far, or until it is told to forget.
type sampleCache struct {
	samples    *lru.Cache[sampleKey, sample]
	generation atomic.Uint64
}

func newSampleCache() *sampleCache {
	const most = 4096
	samples, _ := lru.New[sampleKey, sample](most)
	return &sampleCache{samples: samples}
}

// forget drops the samples, and with them every plan.
func (c *sampleCache) forget() {
	c.samples.Purge()
	c.generation.Add(1)
}

func (c *sampleCache) of(store *storage.Store, target schema.Target, path schema.Path, population float64) (sample, error) {
	key := sampleKey{target, strings.Join(path, "\x00")}
	if s, ok := c.samples.Get(key); ok && !movedFar(s.population, population) || population == 0 {
		return s, nil
	}
	// It reads in a transaction of its own, so that what it looks at cannot make a writer conflict.
	tx, err := store.Begin(storage.TxOptions{ReadOnly: true})
	if err != nil {
		return sample{}, err
	}
	defer tx.Rollback()
	s, err := takeSample(tx, target, path)
	// One that found nothing is not kept, since properties are often set after their entities are made.
	if s.population = population; err == nil && s.Distinct > 0 {
		c.samples.Add(key, s)
	}
	return s, err
}

const (
	sampleSize = 1000
	// sampleReach is how many ids are listed to draw the sample from. The rest are taken to be like them.
	sampleReach = 200_000
)

func takeSample(tx *storage.Tx, target schema.Target, path schema.Path) (s sample, err error) {
	entity, space := graph.Node, graph.Labels
	if target.Edge {
		entity, space = graph.Relationship, graph.RelTypes
	}
	token, key := tx.Token(space, target.Name), tx.Token(graph.PropertyKeys, path[0])
	if token == graph.NoToken || key == graph.NoToken {
		return s, nil
	}
	ids, err := drawIDs(tx.Scan(entity, token))
	if err != nil {
		return s, err
	}
	times, present := map[uint64]int{}, 0.0
	for _, id := range ids {
		v, err := tx.Property(entity, id, key)
		if err != nil {
			return s, err
		}
		for _, inner := range path[1:] {
			v = v.Get(inner)
		}
		if k := v.At(0).Kind(); k == value.KindFloat || k == value.KindInt {
			s.dimensions = v.Len()
		}
		if !v.IsNull() {
			times[compare.Hash(v)]++
			present++
		}
	}
	if present == 0 {
		return s, nil
	}
	all, err := countOf(target).read(tx)
	s.Present = present / float64(len(ids))
	s.Distinct = distinctValues(times, present, all*s.Present)
	return s, err
}

// drawIDs draws a reservoir sample, the same one each time for the same ids.
func drawIDs(cursor graph.Cursor) (drawn []graph.ID, err error) {
	defer cursor.Close()
	random, ids := rand.New(rand.NewPCG(1, 2)), make([]graph.ID, 256)
	for seen, n := 0, 1; n > 0 && seen < sampleReach; {
		if n, err = cursor.Next(ids); err != nil {
			return nil, err
		}
		for _, id := range ids[:n] {
			if seen++; seen <= sampleSize {
				drawn = append(drawn, id)
			} else if i := random.IntN(seen); i < sampleSize {
				drawn[i] = id
			}
		}
	}
	return drawn, nil
}

// distinctValues is the estimator of Haas and Stokes, which PostgreSQL uses too. times holds how
// often each value came up among sampled of all.
func distinctValues(times map[uint64]int, sampled, all float64) float64 {
	once := 0.0
	for _, n := range times {
		if n == 1 {
			once++
		}
	}
	return sampled * float64(len(times)) / (sampled - once + once*sampled/max(all, sampled))
}
