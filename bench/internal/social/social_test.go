package social_test

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/settdb/sett/bench/internal/social"
)

func TestTheGraphIsSeededSimpleAndSkewed(t *testing.T) {
	const edges = 40_000
	var files [2]string
	for i := range files {
		g, err := social.Write(t.TempDir(), edges)
		if err != nil {
			t.Fatal(err)
		}
		text, err := os.ReadFile(g.Knows.Path)
		files[i] = string(text)
		if err != nil || g.Knows.Rows+g.Wrote.Rows != edges {
			t.Fatalf("%d relationships, and the error %v", g.Knows.Rows+g.Wrote.Rows, err)
		}
	}
	if files[0] != files[1] {
		t.Error("two runs differ")
	}
	pairs, known := map[[2]string]bool{}, map[string]int{}
	for line := range strings.Lines(files[0]) {
		pair := [2]string(strings.Split(line, ","))
		if pair[0] == pair[1] || pairs[pair] {
			t.Fatalf("%v is a loop or a repeat", pair)
		}
		pairs[pair] = true
		known[pair[0]]++
	}
	var degrees []int
	for _, n := range known {
		degrees = append(degrees, n)
	}
	slices.Sort(degrees)
	if degrees[len(degrees)-1] < 20*degrees[len(degrees)/2] {
		t.Errorf("the highest degree is %d and the median %d", degrees[len(degrees)-1], degrees[len(degrees)/2])
	}
}
