//go:build invariants

package plancache

import (
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/invariants"
)

func TestAWeightThatIsNotThatOfTheEntriesIsAViolation(t *testing.T) {
	c := newCache()
	c.weight++
	got := invariants.Capture(func() { prepare(t, c, "RETURN 1") })
	if len(got) != 1 || !strings.Contains(got[0], "counts 137 bytes, but its entries have 136") {
		t.Errorf("got %q", got)
	}
}
