package engine

import (
	"math"
	"math/rand/v2"
	"strings"
	"sync/atomic"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/settdb/sett/advisor"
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
	advisor.Values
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
		if !v.IsNull() {
			s.observe(v)
			times[compare.Hash(v)]++
			present++
		}
	}
	if present == 0 {
		return s, nil
	}
	all, err := countOf(target).read(tx)
	s.Present, s.Words = present/float64(len(ids)), s.Words/present
	s.Distinct = distinctValues(times, present, all*s.Present)
	return s, err
}

// observe adds one value to the sample's Values, with Words as a sum.
func (s *sample) observe(v value.Value) {
	const tolerance, longest = 1e-3, 1000
	for range strings.FieldsSeq(v.Text()[:min(len(v.Text()), longest)]) {
		s.Words++
	}
	if k := v.At(0).Kind(); k != value.KindFloat && k != value.KindInt {
		return
	}
	squares := 0.0
	for i := range v.Len() {
		squares += v.At(i).Float() * v.At(i).Float()
	}
	s.Dimensions, s.UnitLength = v.Len(), (s.UnitLength || s.Dimensions == 0) && math.Abs(squares-1) < tolerance
}

type degreeKey struct {
	label, relType string
	direction      graph.Direction
}

// highestDegree samples relationships and not nodes, so a node is the likelier to be seen the more it has.
func highestDegree(store *storage.Store, key degreeKey) (float64, error) {
	tx, err := store.Begin(storage.TxOptions{ReadOnly: true})
	if err != nil {
		return 0, err
	}
	defer tx.Rollback()
	label, relType := tx.Token(graph.Labels, key.label), tx.Token(graph.RelTypes, key.relType)
	rels, err := drawIDs(tx.Scan(graph.Relationship, relType))
	highest, seen := 0, map[graph.ID]bool{}
	for i := 0; err == nil && i < len(rels); i++ {
		var rel graph.Rel
		rel, err = tx.Rel(rels[i])
		node := map[graph.Direction]graph.ID{graph.Outgoing: rel.Start, graph.Incoming: rel.End}[key.direction]
		fits := err == nil && !seen[node]
		if seen[node] = true; fits && label != graph.NoToken {
			fits, err = tx.HasLabel(node, label)
		}
		if !fits {
			continue
		}
		var segments []graph.Segment
		segments, err = tx.Edges(nil, node, key.direction, relType)
		degree := 0
		for _, segment := range segments {
			degree += len(segment.Rels)
		}
		highest = max(highest, degree)
	}
	return float64(highest), err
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
