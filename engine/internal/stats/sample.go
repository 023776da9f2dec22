package stats

import (
	"math"
	"math/rand/v2"
	"strings"

	"github.com/settdb/sett/advisor"
	"github.com/settdb/sett/cypher/compare"
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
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

// sampleSize is how many entities a sample looks at.
func sampleSize() int { return invariants.Size("stats.sampleSize", 2, 1000) }

// sampleReach is how many ids are listed to draw the sample from. The rest are taken to be like them.
func sampleReach() int { return invariants.Size("stats.sampleReach", 4, 200_000) }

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

// drawIDs draws a reservoir sample, the same one each time for the same ids.
func drawIDs(cursor graph.Cursor) (drawn []graph.ID, err error) {
	defer cursor.Close()
	random, ids := rand.New(rand.NewPCG(1, 2)), make([]graph.ID, invariants.Size("stats.scanBatch", 1, 256))
	size, reach := sampleSize(), sampleReach()
	for seen, n := 0, 1; n > 0 && seen < reach; {
		if n, err = cursor.Next(ids); err != nil {
			return nil, err
		}
		for _, id := range ids[:n] {
			seen++
			if seen <= size {
				drawn = append(drawn, id)
			} else if i := random.IntN(seen); i < size {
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
