package exec

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
)

// trail is a stack of relationships that can say whether it holds one. Most are short, and are searched.
type trail struct {
	rels  []graph.ID
	index map[graph.ID]struct{} // of those beyond the first shortTrail
}

func (t *trail) has(id graph.ID) bool {
	if len(t.rels) <= shortTrail() {
		return slices.Contains(t.rels, id)
	}
	_, ok := t.index[id]
	return ok || slices.Contains(t.rels[:shortTrail()], id)
}

func (t *trail) push(ids ...graph.ID) {
	for _, id := range ids {
		if t.rels = append(t.rels, id); len(t.rels) > shortTrail() {
			if t.index == nil {
				t.index = map[graph.ID]struct{}{}
			}
			t.index[id] = struct{}{}
		}
	}
}

// cut keeps the first n relationships.
func (t *trail) cut(n int) {
	for i := max(n, shortTrail()); i < len(t.rels); i++ {
		delete(t.index, t.rels[i])
	}
	t.rels = t.rels[:n]
}
