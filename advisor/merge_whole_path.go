package advisor

import (
	"fmt"
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/syntax"
)

// mergeWholePath finds a MERGE of a path through nodes that are named by a key. If the path is not
// there as a whole, MERGE makes all of it, and so makes those nodes a second time.
func mergeWholePath(a *analysis) (found []Suggestion) {
	for _, merge := range opsOf[*plan.Merge](a.nodes) {
		entities := merge.Create.Entities
		isRel := func(e plan.Entity) bool { return e.From != 0 }
		if merge.Mode != syntax.MergeRows || !slices.ContainsFunc(entities, isRel) {
			continue
		}
		keyed := slices.DeleteFunc(slices.Clone(entities), func(e plan.Entity) bool { return isRel(e) || e.Properties == nil })
		// One node under one that is bound is often meant to be its own, as a month is a year's.
		if len(keyed) == 0 || len(keyed) == 1 && !a.isNamedByKey(keyed[0]) {
			continue
		}
		var names []string
		for _, e := range keyed {
			names = append(names, a.name(e.Var))
		}
		found = append(found, a.withRewrite(Suggestion{Kind: Rewrite, Severity: Warning, Explanation: fmt.Sprintf(
			"MERGE matches or creates its whole pattern. If the relationship is missing it makes %s anew, even if such a node exists. "+
				"MERGE each node first, and then the relationship.", strings.Join(names, " and "))}, splitting(keyed)))
	}
	return found
}

// isNamedByKey reports whether a unique index, or the data, says that a node's properties identify it.
func (a *analysis) isNamedByKey(e plan.Entity) bool {
	m, _ := e.Properties.(*syntax.Map)
	return m != nil && slices.ContainsFunc(m.Keys, func(key string) bool { return a.uniqueness(e.Var, schema.Path{key}) == unique })
}

// splitting gives each of the keyed nodes a MERGE of its own, before the one that they are in.
func splitting(keyed []plan.Entity) func(*syntax.Statement) bool {
	return editing(func(c syntax.Clause) (split []syntax.Clause) {
		merge, ok := c.(*syntax.Merge)
		if !ok || len(merge.Patterns[0].Elements) == 1 {
			return nil
		}
		for _, element := range merge.Patterns[0].Elements {
			node, ok := element.(*syntax.NodePattern)
			if !ok || node.Properties == nil || !slices.ContainsFunc(keyed, func(e plan.Entity) bool { return e.Properties.Pos() == node.Properties.Pos() }) {
				continue
			}
			if node.Var == nil {
				node.Var = &syntax.Variable{Name: fmt.Sprintf("node_%d", node.At.Offset)}
			}
			alone := *node
			split = append(split, &syntax.Merge{Patterns: []*syntax.Pattern{{Elements: []syntax.Element{&alone}}}})
			node.Labels, node.Properties = nil, nil
		}
		if split == nil {
			return nil
		}
		return append(split, merge)
	})
}
