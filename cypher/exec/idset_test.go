package exec

import (
	"math/rand/v2"
	"testing"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
)

// The ids spread from a centre, so a set starts as a bitmap or as a hash set, and grows both ways.
func TestASetOfIDsAgreesWithAMap(t *testing.T) {
	for seed := range uint64(8) {
		restore := invariants.Shrink(seed)
		random := rand.New(rand.NewPCG(seed, 1))
		var set idSet
		r := new(run)
		for range 40 {
			model := map[graph.ID]bool{}
			centre, spread := random.Int64N(1<<22), int64(1)<<random.IntN(22)
			for i := range int64(1) << random.IntN(10) {
				reach := 1 + spread*i/64
				id := graph.ID(max(centre+random.Int64N(2*reach)-reach, 0))
				for _, asked := range []graph.ID{id, id + 1, id + 64, id ^ 128, graph.ID(centre)} {
					if set.has(asked) != model[asked] {
						t.Fatalf("seed %d: has(%d) is %t", seed, asked, !model[asked])
					}
				}
				for range 2 {
					if added, err := set.add(r, id); err != nil || added == model[id] {
						t.Fatalf("seed %d: add(%d) gives %t, %v", seed, id, added, err)
					}
					model[id] = true
				}
			}
			for id := range model {
				if !set.has(id) {
					t.Fatalf("seed %d: %d is lost", seed, id)
				}
			}
			set.clear(r)
			if _, err := set.add(r, 1<<40); err != nil {
				t.Fatal(err)
			}
			for id := range model {
				if set.has(id) {
					t.Fatalf("seed %d: %d is left", seed, id)
				}
			}
			set.clear(r)
		}
		restore()
	}
}
