package migrate

import (
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/syntax"
)

// destroys says what the statement can lose, or is empty. It goes by the text and not by what a dry run
// changed, because a plan is often made on a database with less data than the real one.
func (s statement) destroys() string {
	switch cmd := s.tree.Command.(type) {
	case *syntax.DropIndex:
		return "drops an index"
	case *syntax.DropConstraint:
		return "drops a constraint"
	case *syntax.DropTrigger:
		return "drops a trigger, with its waiting events and dead letters"
	case *syntax.DropType:
		return "drops a type"
	case *syntax.AlterProperty:
		return map[syntax.PropertyAction]string{
			syntax.DropProperty:    "deletes the values of a property",
			syntax.RenameProperty:  "renames a property",
			syntax.SetPropertyType: "converts the values of a property",
		}[cmd.Action]
	}
	var effects []string
	note := func(effect string) {
		if !slices.Contains(effects, effect) {
			effects = append(effects, effect)
		}
	}
	assigns := func(items []*syntax.Assignment) {
		for _, a := range items {
			literal, _ := a.Value.(*syntax.Literal)
			switch {
			case a.Edit == syntax.Pull:
				note("removes items from lists")
			case a.Op == syntax.RemoveLabels:
				note("removes labels")
			case a.Op == syntax.ReplaceProperties:
				note("replaces all properties")
			case a.Op != syntax.AddLabels && (a.Value == nil || literal != nil && literal.Value.IsNull()):
				note("removes properties")
			}
		}
	}
	s.eachClause(func(c syntax.Clause) {
		switch c := c.(type) {
		case *syntax.Delete, *syntax.MergeNodes, *syntax.Attach:
			note("deletes nodes or relationships")
		case *syntax.DetachDocument:
			note("removes properties")
		case *syntax.Set:
			assigns(c.Items)
		case *syntax.Merge:
			assigns(c.OnMatch)
		}
	})
	return strings.Join(effects, ", ")
}
