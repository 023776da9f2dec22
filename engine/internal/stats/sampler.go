package stats

import (
	"strings"
	"sync/atomic"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/storage"
)

type sampleKey struct {
	target schema.Target
	path   string
}

// Sampler keeps each sample until its population has moved far, or until it is told to forget. It is safe for
// concurrent use.
type Sampler struct {
	samples *lru.Cache[sampleKey, sample]
	// generation grows after the samples are dropped, so a plan that was made from a dropped one has an older number.
	generation atomic.Uint64
}

// NewSampler returns a sampler that has no samples yet.
func NewSampler() *Sampler {
	samples, _ := lru.New[sampleKey, sample](invariants.Size("stats.cachedSamples", 1, 4096))
	return &Sampler{samples: samples}
}

// Generation changes with each [Sampler.Forget]. Read it before planning, and keep it with the plan.
func (c *Sampler) Generation() uint64 { return c.generation.Load() }

// Forget drops the samples, and with them every plan.
func (c *Sampler) Forget() {
	c.samples.Purge()
	c.generation.Add(1)
}

func (c *Sampler) of(store *storage.Store, target schema.Target, path schema.Path, population float64) (sample, error) {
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
	s.population = population
	if err == nil && s.Distinct > 0 {
		c.samples.Add(key, s)
	}
	return s, err
}
