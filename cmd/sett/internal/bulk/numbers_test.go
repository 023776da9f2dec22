package bulk

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestTheTableOfNumbersAgreesWithAMap(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for name, next := range map[string]func(i int64) int64{
		"consecutive": func(i int64) int64 { return 1e15 + i },
		"strided":     func(i int64) int64 { return i << 32 },
		"around zero": func(int64) int64 { return r.Int64N(4000) - 2000 },
		"any":         func(int64) int64 { return int64(r.Uint64()) },
	} {
		var table numberTable
		model := map[int64]int64{}
		for i := range int64(5000) {
			id, node := next(i), []int64{i, -1 - i, 0, several}[i%4]
			for _, asked := range []int64{id, id + 1, 0, math.MinInt64} {
				got, found := table.get(asked)
				if want, known := model[asked]; found != known || found && got != want {
					t.Fatalf("%s: the id %d has %d, %t, and should have %d, %t", name, asked, got, found, want, known)
				}
			}
			table.put(id, node)
			model[id] = node
		}
	}
}
