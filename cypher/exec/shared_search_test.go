package exec

import (
	"fmt"
	"testing"

	"github.com/settdb/sett/cypher/limit"
)

func TestASearchIsSharedBetweenRows(t *testing.T) {
	const count, length = 10, 100
	// A search for each pair would go round a whole ring, for each of 900 nodes that cannot be reached.
	const apart = "MATCH (a), (b) WHERE id(a) < 2 AND id(b) >= 100 WITH a, b ORDER BY %s LIMIT 9999 MATCH p = shortestPath(%s) RETURN count(*)"
	for _, order := range []string{"a, b", "b, a"} {
		for _, pattern := range []string{"(a)-[*]->(b)", "(b)-[*]->(a)"} {
			g, query := &meteredGraph{stubGraph: rings(count, length)}, fmt.Sprintf(apart, order, pattern)
			rows, err := runOn(t, g, nil, compile(t, query))
			if got := fmt.Sprint(rows); err != nil || got != "[[0]]" || g.lists == 0 || g.lists > 20*length {
				t.Errorf("%s: gives %s and the error %v after reading %d lists, want no path and at most %d", query, got, err, g.lists, 20*length)
			}
		}
	}
}

func TestShortcutsDoWithoutMemoryThatTheyCannotHave(t *testing.T) {
	for query, c := range map[string]struct {
		bytes int64
		want  string
	}{
		"WITH range(1, 300) AS list UNWIND range(201, 400) AS i RETURN count(CASE WHEN i IN list THEN 1 END)": {6000, "[[100]]"},
		"UNWIND range(1, 50000) AS i WITH i ORDER BY -i RETURN sum(i)":                                        {1_200_000, "[[1250025000]]"},
		// The sides that are kept for later rows outgrow the limit, and those of one pair do not.
		"MATCH (a) WHERE id(a) < 8 CALL (a) { UNWIND range(100, 109) AS i MATCH (b) WHERE id(b) = i RETURN b } " +
			"WITH a, b LIMIT 99 MATCH p = shortestPath((a)-[*]->(b)) RETURN count(*)": {16_000, "[[0]]"},
	} {
		rows, err := runOn(t, rings(2, 100), limit.NewMemory(c.bytes), compile(t, query))
		if got := fmt.Sprint(rows); err != nil || got != c.want {
			t.Errorf("%s: gives %s and the error %v, want %s", query, got, err, c.want)
		}
	}
}
