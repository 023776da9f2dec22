//go:build invariants

package ddl

import (
	"fmt"
	"testing"

	"github.com/settdb/sett/cypher/invariants"
)

func TestScriptsAtSmallSizes(t *testing.T) {
	for seed := uint64(1); seed <= 2; seed++ {
		t.Run(fmt.Sprint("shrink ", seed), func(t *testing.T) {
			t.Cleanup(invariants.Shrink(seed))
			TestScripts(t)
		})
	}
}
