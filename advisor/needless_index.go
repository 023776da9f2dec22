package advisor

import (
	"fmt"
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/syntax"
)

// dropping returns the advice to drop an index. One that is unique enforces a rule, so it is never given for that.
func dropping(detector string, ix *schema.Index, severity Severity, explanation string) Suggestion {
	return Suggestion{
		Detector: detector, Kind: DropIndex, Severity: severity, Explanation: explanation,
		DDL: "DROP INDEX " + syntax.Quote(ix.Name) + " IF EXISTS", Equivalent: ix.Kind == schema.BTree,
	}
}

// widerThan returns a B-tree that does all that ix does, or nil.
func widerThan(s *schema.Schema, ix *schema.Index) *schema.Index {
	for _, other := range s.IndexesOn(ix.Target, schema.BTree) {
		n := len(ix.Properties)
		begins := ix.Kind == schema.BTree && len(other.Properties) >= n && slices.EqualFunc(ix.Properties, other.Properties[:n], slices.Equal)
		// Of two that are alike, the unique one stays, or else the older.
		better := len(other.Properties) > n || other.Unique || ix.Sparse || other.ID < ix.ID
		if other != ix && begins && better && !other.Sparse && len(other.Where) == 0 && len(ix.Where) == 0 && !ix.RefusesDuplicates() {
			return other
		}
	}
	return nil
}

func redundantIndexes(s *schema.Schema) (found []Suggestion) {
	for _, ix := range s.Indexes {
		if wider := widerThan(s, ix); wider != nil {
			found = append(found, dropping("RedundantIndex", ix, Warning, fmt.Sprintf(
				"The index `%s` on %s serves all that `%s` does, so that one only slows writes.", wider.Name, plan.IndexText(wider), ix.Name)))
		}
	}
	return found
}

func unusedIndexes(s *schema.Schema, used map[uint64]bool, calls int64) (found []Suggestion) {
	const fewestCalls = 100 // fewer say little
	for _, ix := range s.Indexes {
		standsIn := slices.ContainsFunc(s.Indexes, func(other *schema.Index) bool { return widerThan(s, other) == ix })
		if calls >= fewestCalls && !used[ix.ID] && !ix.RefusesDuplicates() && !standsIn {
			found = append(found, dropping("UnusedIndex", ix, Info, fmt.Sprintf("None of the %d statements recorded since the server started, or the statistics were reset, "+
				"used the index `%s`. It slows writes. Drop it if that time saw all of your work, rare jobs included.", calls, ix.Name)))
		}
	}
	return found
}

// IndexesOf returns the indexes that running p may read.
func IndexesOf(p *plan.Plan) (found []*schema.Index) {
	for _, n := range nodesOf(p) {
		if ix := indexOf(n.Op); ix != nil {
			found = append(found, ix)
		}
	}
	// Functions and procedures find their search indexes only as they run.
	searches := func(kind schema.IndexKind) bool {
		for _, f := range p.Query.Functions {
			if kind == schema.Text && f.Category == "Search" {
				return true
			}
		}
		for _, procedure := range p.Query.Procedures {
			if strings.HasPrefix(procedure.Name, map[schema.IndexKind]string{schema.Text: "db.index.fulltext.", schema.Vector: "db.index.vector."}[kind]) {
				return true
			}
		}
		return false
	}
	for _, ix := range p.Schema.Indexes {
		if ix.Kind != schema.BTree && searches(ix.Kind) {
			found = append(found, ix)
		}
	}
	return found
}
