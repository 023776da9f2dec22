package engine

import (
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
)

// A node that has passed a statement on can become the leader before it tries again.
func TestALocalAttemptAfterARelayedOneKeepsTheResultLimit(t *testing.T) {
	out := routedOutput{&execution{request: Request{MaxResultBytes: 100}}}
	row := []value.Value{value.String(strings.Repeat("x", 200))}
	out.Restart(true)
	if err := out.Row(row); err != nil {
		t.Errorf("a row that the leader has let through gives %v", err)
	}
	out.Restart(false)
	if err := out.Row(row); !status.Is(err, status.LimitExceeded) {
		t.Errorf("a row over the limit gives %v", err)
	}
}
