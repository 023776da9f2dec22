package catalog

import (
	"cmp"
	"slices"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/ddl/internal/scan"
)

// Sort puts the objects of a schema in the order of their names, node types before edge types.
func Sort(s *schema.Schema) {
	slices.SortFunc(s.Indexes, func(a, b *schema.Index) int { return cmp.Compare(a.Name, b.Name) })
	slices.SortFunc(s.Constraints, func(a, b *schema.Constraint) int { return cmp.Compare(a.Name, b.Name) })
	slices.SortFunc(s.Triggers, func(a, b *schema.Trigger) int { return cmp.Compare(a.Name, b.Name) })
	slices.SortFunc(s.Types, func(a, b *schema.Type) int {
		return cmp.Or(cmp.Compare(scan.Entity(a.Target), scan.Entity(b.Target)), cmp.Compare(a.Target.Name, b.Target.Name))
	})
}

// Clone returns a schema without a Version whose lists are its own. It shares their items with s.
func Clone(s *schema.Schema) *schema.Schema {
	return &schema.Schema{
		Indexes: slices.Clone(s.Indexes), Types: slices.Clone(s.Types), Constraints: slices.Clone(s.Constraints), Triggers: slices.Clone(s.Triggers),
	}
}
