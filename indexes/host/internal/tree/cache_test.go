package tree

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage"
)

func TestSeekCacheAgreesWithAMapWithinItsBudget(t *testing.T) {
	type name struct {
		index uint64
		key   string
	}
	for _, budget := range []int64{0, 700, 4000, 1 << 20} {
		rng := rand.New(rand.NewPCG(1, uint64(budget)))
		model := map[name][]graph.ID{}
		hits := 0
		asked := 0
		c, now := &Cache{shardBudget: budget}, storage.Timestamp(1)
		for range 200_000 {
			// The keys lie on both sides of the length from which they are hashed, and some differ only by zeros at the end.
			n := name{127 + rng.Uint64N(2), fmt.Sprint(strings.Repeat("k", 17+rng.IntN(2)), rng.IntN(1000), strings.Repeat("\x00", rng.IntN(3)))}
			key := []byte(n.key)
			space := storage.SpaceID(n.index)
			id := graph.ID(rng.IntN(1000))
			switch rng.IntN(12) {
			case 0:
				now, model[n] = now+1, []graph.ID{id}
				c.written(space, key, appendID(nil, id), now)
				if c.get(n.index, key, true, now-1, &listCursor{}) || c.get(n.index, key, false, now, &listCursor{}) {
					t.Fatalf("budget %d: the holder of %q answers an older snapshot, or a seek of all entries", budget, key)
				}
			case 1:
				now, model[n] = now+1, append(slices.Clip(model[n]), id)
				c.written(space, appendID(key, id), []byte{}, now)
			case 2:
				now, model[n] = now+1, nil
				c.written(space, key, nil, now)
				c.put(n.index, key, now-1, []graph.ID{id}) // by a reader that has been overtaken
			default:
				var got listCursor
				asked++
				if !c.get(n.index, key, true, now, &got) {
					c.put(n.index, key, now, model[n])
				} else {
					hits++
					if !slices.Equal(got.ids, model[n]) {
						t.Fatalf("budget %d: %q has %v, want %v", budget, key, got.ids, model[n])
					}
				}
			}
		}
		for i := range c.shards {
			if size := c.shards[i].bytes(); size > budget {
				t.Errorf("budget %d: a shard takes %d bytes", budget, size)
			}
		}
		if (hits > 0) != (budget > 0) || budget == 1<<20 && hits < asked*3/4 {
			t.Errorf("budget %d: %d hits in %d seeks", budget, hits, asked)
		}
	}
}
