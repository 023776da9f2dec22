package invariants

import (
	"os"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/cespare/xxhash/v2"
)

// seed decides all sizes. Zero leaves them as they are in production.
var seed atomic.Uint64

// leastSizes names the sizes that have their least value whatever the seed. They come from the environment, with commas
// between, so that they reach the servers that tests start.
var leastSizes = strings.Split(os.Getenv("INVARIANTS_LEAST"), ",")

// Size returns usual, unless a test has called Shrink. Then it returns a value from least to usual, which depends only on the
// seed and the name. Without the build tag it compiles to the constant usual.
func Size(name string, least, usual int) int {
	if !Enabled {
		return usual
	}
	return shrunk(name, least, usual)
}

// shrunk gives half of the sizes their least value and a quarter one just above it. The last quarter keep the usual one, so that
// one small size does not always hide the code behind another.
func shrunk(name string, least, usual int) int {
	if slices.Contains(leastSizes, name) {
		return least
	}
	current := seed.Load()
	if current == 0 {
		return usual
	}
	var digest xxhash.Digest
	digest.ResetWithSeed(current)
	_, _ = digest.WriteString(name) // It cannot fail.
	hash := digest.Sum64()
	switch hash % 4 {
	case 0:
		return usual
	case 1:
		return min(least+1+int(hash/4%7), usual)
	default:
		return least
	}
}

// Shrink makes the sizes of the whole process follow a seed, until restore is called. The seed zero gives the usual sizes.
// Call both while no database is open: a size may not change under the structure that it shaped.
func Shrink(newSeed uint64) (restore func()) {
	previous := seed.Swap(newSeed)
	return func() { seed.Store(previous) }
}
