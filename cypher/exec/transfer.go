package exec

import (
	"slices"

	"github.com/settdb/sett/cypher/compare"
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

// transfer is a compiled TRANSFER EDGES. The ends of a relationship never change, so it is moved by
// making a copy and deleting it. A nil transfer moves nothing.
type transfer struct {
	each       plan.Var
	where      test
	duplicates syntax.DuplicateRule
	schema     *schema.Schema
}

func (c *compiler) transfer(t *syntax.Transfer, duplicates syntax.DuplicateRule) *transfer {
	if t == nil {
		return nil
	}
	return &transfer{t.Each.ID, c.test(t.Where), duplicates, c.Schema}
}

// relsAt lists the relationships of a node, each once and oldest first.
func (r *run) relsAt(node graph.ID) ([]graph.ID, error) {
	segments, err := r.graph.Edges(nil, node, graph.Both, graph.NoToken)
	var rels []graph.ID
	for _, s := range segments {
		rels = append(rels, s.Rels...)
	}
	slices.Sort(rels)
	return slices.Compact(rels), err
}

// choose returns the relationships of a node that are to be moved.
func (t *transfer) choose(r *run, node graph.ID) (chosen []graph.ID, err error) {
	if t == nil {
		return nil, nil
	}
	rels, err := r.relsAt(node)
	for i := 0; err == nil && i < len(rels); i++ {
		var ok bool
		r.frame[t.each] = value.RelationshipRef(rels[i])
		if ok, err = t.where(r); ok {
			chosen = append(chosen, rels[i])
		}
	}
	return chosen, err
}

// moving is the state of one transfer from a node to another.
type moving struct {
	*transfer
	r        *run
	from, to graph.ID
	// own holds, for each shape that has been looked up, the relationships that the node to had before.
	own map[graph.Rel][]graph.ID
}

// move gives rels, which are at the node from, to the node to. One between the two becomes a loop.
func (t *transfer) move(r *run, rels []graph.ID, from, to graph.ID) error {
	m := &moving{t, r, from, to, map[graph.Rel][]graph.ID{}}
	// One that leads from the receiving node to the other counts as its own, and so goes first.
	for _, own := range []bool{true, false} {
		for _, id := range rels {
			rel, err := r.graph.Rel(id)
			if err == nil && own == (rel.Start == to) {
				err = m.moveOne(id, rel, own)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func (m *moving) moveOne(id graph.ID, rel graph.Rel, own bool) error {
	r := m.r
	for _, end := range []*graph.ID{&rel.Start, &rel.End} {
		if *end == m.from {
			*end = m.to
		}
	}
	twin, found, err := m.twinOf(id, rel)
	switch {
	case err != nil:
	case !found || own:
		twin, err = r.copyRel(id, rel)
		if own {
			m.own[rel] = append(m.own[rel], twin)
		}
	case m.duplicates == syntax.Combine:
		err = r.absorb(graph.Relationship, twin, id, false)
	}
	if err != nil {
		return err
	}
	return (&deleter{r: r}).removeOne(graph.Relationship, id)
}

// twinOf returns the oldest of the receiving node's own relationships that id would duplicate as rel.
// Two that differ in their discriminator are no duplicates.
func (m *moving) twinOf(id graph.ID, rel graph.Rel) (twin graph.ID, found bool, err error) {
	g := m.r.graph
	if m.duplicates == syntax.KeepBoth {
		return 0, false, nil
	}
	if _, known := m.own[rel]; !known {
		segments, err := g.EdgesBetween(nil, rel.Start, rel.End, graph.Outgoing, rel.Type)
		if err != nil {
			return 0, false, err
		}
		var own []graph.ID
		for _, s := range segments {
			own = append(own, s.Rels...)
		}
		slices.Sort(own)
		m.own[rel] = own
	}
	key := graph.NoToken
	if name := m.schema.Type(schema.Target{Edge: true, Name: g.Name(graph.RelTypes, rel.Type)}).EdgeKey(); name != "" {
		key = g.Token(graph.PropertyKeys, name)
	}
	want, err := g.Property(graph.Relationship, id, key)
	for i := 0; err == nil && i < len(m.own[rel]); i++ {
		var have value.Value
		if have, err = g.Property(graph.Relationship, m.own[rel][i], key); err == nil && compare.Equivalent(have, want) {
			return m.own[rel][i], true, nil
		} else if err == nil {
			err = m.r.tick(1)
		}
	}
	return 0, false, err
}

func (r *run) copyRel(id graph.ID, rel graph.Rel) (graph.ID, error) {
	properties, err := r.graph.Properties(graph.Relationship, id)
	if err != nil {
		return 0, err
	}
	if standing, err := r.graph.Standing(graph.Relationship, id); err != nil {
		return 0, err
	} else if standing != graph.Timeless {
		stamp := r.graph.Token(graph.PropertyKeys, schema.IngestionTime)
		properties = slices.DeleteFunc(slices.Clone(properties), func(p graph.Property) bool { return p.Key == stamp })
	}
	r.Counters.RelationshipsCreated++
	r.Counters.PropertiesSet += int64(len(properties))
	return r.graph.CreateRel(rel, properties)
}

// absorb gives an entity the properties of another that it lacks, or with overwrite all of them.
func (r *run) absorb(entity graph.Entity, into, from graph.ID, overwrite bool) error {
	theirs, err := r.content(entity, from)
	if err != nil {
		return err
	}
	standing, err := r.graph.Standing(entity, into)
	for i := 0; err == nil && i < theirs.Len(); i++ {
		key := newName(graph.PropertyKeys, theirs.Keys()[i])
		if standing != graph.Timeless && schema.PlacesInTime(key.text) {
			continue
		}
		var own value.Value
		if own, err = r.graph.Property(entity, into, key.token(r)); err == nil && (overwrite || own.IsNull()) {
			err = r.setProperty(entity, into, key, theirs.Values()[i])
		}
	}
	return err
}

// deleteDetached deletes a node with its relationships.
func (r *run) deleteDetached(node graph.ID) error {
	return (&deleter{r: r, op: &plan.Delete{Delete: &syntax.Delete{Detach: true}}}).remove(value.NodeRef(node))
}
