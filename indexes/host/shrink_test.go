//go:build invariants

package host_test

import (
	"fmt"
	"testing"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/indexes/btree"
	"github.com/settdb/sett/indexes/indextest"
	"github.com/settdb/sett/indexes/text"
	"github.com/settdb/sett/indexes/vector"
)

// eachShrinking runs a test under the small sizes of a few seeds. The test opens and closes its own databases.
func eachShrinking(t *testing.T, seeds uint64, test func(t *testing.T, seed uint64)) {
	for seed := uint64(1); seed <= seeds; seed++ {
		t.Run(fmt.Sprint("shrink ", seed), func(t *testing.T) {
			t.Cleanup(invariants.Shrink(seed)) // runs after the cleanups that close the databases
			test(t, seed)
		})
	}
}

func TestSeekAgreesWithScanAtSmallSizes(t *testing.T) { eachShrinking(t, 4, seekAgreesWithScan) }

func TestIndexesAgreeWithEverySnapshotAtSmallSizes(t *testing.T) {
	eachShrinking(t, 4, func(t *testing.T, _ uint64) { indexesAgreeWithEverySnapshot(t) })
}

func TestProvidersConformAtSmallSizes(t *testing.T) {
	eachShrinking(t, 2, func(t *testing.T, _ uint64) {
		for _, p := range []indexes.Provider{btree.Provider{}, text.Provider{}, vector.Flat} {
			t.Run(p.Name(), func(t *testing.T) { indextest.Run(t, p, value.Null()) })
		}
	})
}
