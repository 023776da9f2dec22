package adjacency

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/settdb/sett/cypher/graph"
)

func TestSortDeltasAgreesWithSort(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, nodes := range []uint64{1, 50, 1 << 11, 1 << 23, 1 << 56} {
		deltas := make([]Delta, 5000)
		for i := range deltas {
			deltas[i] = Delta{graph.ID(7 + rng.Uint64N(nodes)), Edge{graph.ID(rng.IntN(9)), graph.ID(i)}, graph.Token(rng.IntN(3)), graph.Direction(1 + i%2), true}
		}
		if want := slices.SortedFunc(slices.Values(deltas), compareDeltas); !slices.Equal(SortDeltas(deltas), want) {
			t.Errorf("the deltas of %d nodes are out of order", nodes)
		}
	}
}
