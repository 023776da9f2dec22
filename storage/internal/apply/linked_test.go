package apply

import (
	"testing"

	"github.com/settdb/sett/cypher/graph"
)

func TestLinkedNodesForgetOnlyTowardsDoubt(t *testing.T) {
	const far = 64*mostLinkedWords + 1000
	l := linkedNodes{first: 10}
	want := func(known map[graph.ID]bool) {
		t.Helper()
		for node, mayHave := range known {
			if l.mayHave(node) != mayHave {
				t.Errorf("mayHave(%d) is %v", node, !mayHave)
			}
		}
	}
	l.add(12)
	l.add(far - 2000)
	want(map[graph.ID]bool{9: true, 10: false, 12: true, 13: false, far - 2000: true, far: false})
	l.add(far)
	want(map[graph.ID]bool{12: true, 13: true, far - 2000: true, far - 1999: false, far: true, far + 1: false})
	if len(l.bits) > mostLinkedWords {
		t.Errorf("the bitmap has %d words", len(l.bits))
	}
}
