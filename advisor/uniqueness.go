package advisor

import (
	"slices"

	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/schema"
)

// certainty is what is known of whether something picks out at most one entity.
type certainty uint8

const (
	repeated certainty = iota // the data has several
	unknown                   // there is no data to tell
	unique
)

// uniqueness says whether a value of a property picks out one entity of v's label or type.
func (a *analysis) uniqueness(v plan.Var, path schema.Path) certainty {
	known := unknown
	for _, target := range a.Plan.Targets[v] {
		enforces := func(ix *schema.Index) bool {
			return ix.RefusesDuplicates() && len(ix.Where) == 0 && len(ix.Properties) == 1 && containsPath(ix.Properties, path)
		}
		stats := a.Data.Property(target, path)
		switch {
		case slices.ContainsFunc(a.Plan.Schema.IndexesOn(target, schema.BTree), enforces):
			return unique
		case stats.Distinct == 0:
		case stats.Distinct >= a.population(target)*stats.Present*(1-1e-9):
			return unique
		default:
			known = repeated
		}
	}
	return known
}
