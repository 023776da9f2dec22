package fuzz_test

import (
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/fuzz"
)

// withIndexes runs test on a new graph. Every other graph has an index of each kind.
func (d *database) withIndexes(seed uint64, test func(*fuzz.Generator)) {
	g := fuzz.New(seed, fuzz.Options{})
	d.load(seed, g.Graph())
	if seed%2 == 1 {
		for _, ix := range g.Indexes() {
			d.must(ix.DDL, nil)
			defer d.must("DROP INDEX "+ix.Name, nil)
		}
	}
	test(g)
}

func (d *database) optimizedAgrees(q fuzz.Query) {
	d.t.Helper()
	d.note(q.Text, q)
	d.agree(q, func(q fuzz.Query) (want, got answer) { return d.run(nil, q, unoptimized+q.Text), d.run(nil, q, q.Text) })
}

func (d *database) equivalentsAgree(q fuzz.Query) {
	d.t.Helper()
	d.note(q.Equivalents[0], q)
	d.agree(q, func(q fuzz.Query) (want, got answer) { return d.run(nil, q, q.Text), d.run(nil, q, q.Equivalents...) })
}

func TestOptimizedReadsEqualUnoptimized(t *testing.T) {
	counts := eachSeedAndSize(t, 6, func(d *database, seed uint64) {
		d.withIndexes(seed, func(g *fuzz.Generator) {
			for range 300 {
				d.optimizedAgrees(g.Read())
			}
			// Seeks, and counts from statistics, are too rare among those to be sure of.
			ix := g.Index(fuzz.Composite, false)
			d.must(strings.Replace(ix.DDL, " ON ", " IF NOT EXISTS ON ", 1), nil)
			defer d.must("DROP INDEX "+ix.Name+" IF EXISTS", nil)
			for range 30 {
				d.optimizedAgrees(g.Lookup(ix))
			}
			for range 1500 {
				if q := g.Read(); strings.HasSuffix(q.Text, " AS total") {
					d.optimizedAgrees(q)
				}
			}
		})
	})
	counts.expect(55, "NodeIndexSeekByRange", "NodeHashJoin", "ValueHashJoin", "CartesianProduct", "SemiApply", "AntiSemiApply", "Top",
		"Expand(Into)", "VarLengthExpand(All)", "Repeat(All)", "ShortestPath", "StatefulShortestPath(All)", "ProjectEndpoints",
		"NodeCountFromCountStore", "RelationshipCountFromCountStore", "EagerAggregation", "Distinct", "Union")
}

func TestOptimizedUpdatesEqualUnoptimized(t *testing.T) {
	counts := eachSeedAndSize(t, 4, func(d *database, seed uint64) {
		d.withIndexes(seed, func(g *fuzz.Generator) {
			for range 200 {
				d.optimizedAgrees(g.Update())
			}
		})
	})
	counts.expect(50, "Create", "Merge", "Set", "Remove", "Delete", "DetachDelete", "Foreach", "Eager")
}

func TestTrueFalseAndNullAddUpToAllRows(t *testing.T) {
	counts := eachSeedAndSize(t, 2, func(d *database, seed uint64) {
		d.withIndexes(seed, func(g *fuzz.Generator) {
			for range 250 {
				d.equivalentsAgree(g.Partition())
			}
		})
	})
	counts.expect(65, "Filter", "SemiApply", "AntiSemiApply")
}

func TestPatternsReadTheSameBackwards(t *testing.T) {
	counts := eachSeedAndSize(t, 2, func(d *database, seed uint64) {
		d.withIndexes(seed, func(g *fuzz.Generator) {
			for range 250 {
				d.equivalentsAgree(g.Mirror())
			}
		})
	})
	counts.expect(60, "Expand(All)", "VarLengthExpand(All)", "Repeat(All)", "StatefulShortestPath(All)")
}
