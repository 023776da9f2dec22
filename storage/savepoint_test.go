package storage

import (
	"math/rand/v2"
	"testing"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/limit"
)

func TestRevertAgreesWithTheModel(t *testing.T) {
	for seed := range uint64(scaled(12)) {
		s := &simulation{newFixture(t, Options{}), rand.New(rand.NewPCG(seed, 1))}
		m := model{entities: [2]map[graph.ID]modelEntity{{}, {}}, keys: map[string]string{}}
		for range 8 {
			memory := limit.NewMemory(1 << 30)
			tx := s.begin(TxOptions{Memory: memory})
			m = s.stray(tx, m, 0)
			must(tx.Commit(t.Context()))
			want(t, "memory", memory.Used(), 0)
			s.compare(s.reader(), m)
		}
		wantSlice(t, "problems", must(s.Check(t.Context())).Problems, nil)
	}
}

// stray writes and reads at random, and goes back on some stretches of that, which nest.
func (s *simulation) stray(tx *Tx, m model, depth int) model {
	for range s.rand.IntN(12) {
		switch op := s.rand.IntN(10); {
		case op < 2 && depth < 3:
			savepoint := tx.Savepoint()
			next := s.stray(tx, m.clone(), depth+1)
			if s.rand.IntN(3) == 0 {
				m = next
			} else {
				tx.Revert(savepoint)
			}
			fallthrough
		case op < 4:
			s.compare(tx, m)
		default:
			s.write(tx, m)
		}
	}
	return m
}
