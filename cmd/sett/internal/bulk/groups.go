package bulk

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/value"
)

// groups holds the sets of ids, within each of which an id is one node's.
type groups struct {
	byName map[string]*idMap
	// open holds those that an end looks in if it names none: the group without a name, and those of plain files.
	open []*idMap
	// stored holds those that were read from the database.
	stored map[string]*idMap
}

func (g *groups) of(c column) *idMap {
	if g.byName[c.group] == nil {
		g.byName[c.group] = newIDMap()
	}
	ids := g.byName[c.group]
	if (c.plain || c.group == "") && !slices.Contains(g.open, ids) {
		g.open = append(g.open, ids)
	}
	return ids
}

// searchedBy returns the groups in which an end of a relationship is looked up.
func (r *reader) searchedBy(name string) ([]*idMap, error) {
	g := &r.groups
	switch {
	case name != "" && g.byName[name] != nil:
		return []*idMap{g.byName[name]}, nil
	case name != "":
		ids, err := r.storedGroup(name)
		return []*idMap{ids}, err
	case len(g.open) > 0:
		return g.open, nil
	case len(g.byName) == 1:
		return slices.Collect(maps.Values(g.byName)), nil
	case len(g.byName) > 1:
		names := slices.Sorted(maps.Keys(g.byName))
		return nil, fmt.Errorf("the ids are in the groups %s. Say which is meant, as in :START_ID(%s)", strings.Join(names, ", "), names[0])
	default:
		return nil, errors.New("its node is missing, as no file of nodes has a column id, :ID or ~id. Name one with --nodes, " +
			"or refer to nodes in the database with a header such as :START_ID(Label.property)")
	}
}

// storedGroup reads the nodes that Label or Label.property stands for. The property is id unless it is named.
func (r *reader) storedGroup(name string) (*idMap, error) {
	if ids := r.groups.stored[name]; ids != nil {
		return ids, nil
	}
	label, key, _ := strings.Cut(name, ".")
	ids, key := newIDMap(), cmp.Or(key, "id")
	err := r.options.Stored(r.ctx, label, key, func(property value.Value, node int64) {
		if id, ok := idOf(property); ok {
			if _, taken := ids.get(id); taken {
				ids.put(id, several)
			} else {
				ids.put(id, -1-node)
			}
		}
	})
	if err != nil {
		return nil, fmt.Errorf("its nodes cannot be looked up in the database: %w", err)
	}
	r.notice("the group %s is in no file of nodes, so it is the %d nodes :%s in the database, by `%s`", name, ids.count, label, key)
	r.groups.stored[name] = ids
	return ids, nil
}

// endOf returns the node that a cell refers to.
func endOf(cell value.Value, searched []*idMap) (node int64, err error) {
	if cell.Kind() == value.KindMap { // as APOC writes it
		cell = cell.Get("id")
	}
	id, ok := idOf(cell)
	if !ok {
		return 0, errors.New("the id of a node is missing here")
	}
	found := 0
	for _, ids := range searched {
		if n, has := ids.get(id); has {
			node, found = n, found+1
		}
	}
	switch {
	case found == 0:
		return 0, fmt.Errorf("no node has the id %.80s. Add the missing node, or correct the id", cell)
	case found > 1:
		return 0, fmt.Errorf("nodes of several labels have the id %.80s. Say which is meant with --edges Label:TYPE:Label=FILE", cell)
	case node == several:
		return 0, fmt.Errorf("several nodes in the database have the id %.80s. Refer to them by a property that is unique", cell)
	}
	return node, nil
}
