package validtime

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/value"
)

// What does not depend on the time is passed on as it is.

func (m *view) Token(ns graph.Namespace, name string) graph.Token { return m.tx.stored.Token(ns, name) }

func (m *view) Name(ns graph.Namespace, t graph.Token) string { return m.tx.stored.Name(ns, t) }

func (m *view) AllNames(ns graph.Namespace) []string { return m.tx.stored.AllNames(ns) }

func (m *view) ReadOnly() bool { return m.tx.stored.ReadOnly() }

func (m *view) Rel(rel graph.ID) (graph.Rel, error) { return m.tx.stored.Rel(rel) }

func (m *view) TypeOfEach(rels []graph.ID, types []graph.Token) error {
	return m.tx.stored.TypeOfEach(rels, types)
}

func (m *view) RelOfEach(ids []graph.ID, rels []graph.Rel) error {
	return m.tx.stored.RelOfEach(ids, rels)
}

func (m *view) PrefetchEdges(nodes []graph.ID, dir graph.Direction, relType graph.Token, peers bool) uint64 {
	return m.tx.stored.PrefetchEdges(nodes, dir, relType, peers)
}

func (m *view) PrefetchRecords(e graph.Entity, ids []graph.ID) uint64 {
	return m.tx.stored.PrefetchRecords(e, ids)
}

func (m *view) Standing(e graph.Entity, id graph.ID) (graph.Standing, error) {
	return m.tx.Standing(e, id)
}

func (m *view) Validate(e graph.Entity, id graph.ID) error { return m.outer.Validate(e, id) }

// Writes go to the outer transaction, which holds them to the whole schema.

func (m *view) Intern(ns graph.Namespace, name string) (graph.Token, error) {
	return m.outer.Intern(ns, name)
}

func (m *view) CreateNode(labels []graph.Token, properties []graph.Property) (graph.ID, error) {
	return m.outer.CreateNode(labels, properties)
}

func (m *view) CreateRel(rel graph.Rel, properties []graph.Property) (graph.ID, error) {
	return m.outer.CreateRel(rel, properties)
}

func (m *view) SetProperty(e graph.Entity, id graph.ID, key graph.Token, v value.Value) (existed bool, err error) {
	return m.outer.SetProperty(e, id, key, v)
}

func (m *view) SetLabel(node graph.ID, label graph.Token, present bool) (changed bool, err error) {
	return m.outer.SetLabel(node, label, present)
}

func (m *view) Delete(e graph.Entity, id graph.ID) (deleted bool, err error) {
	return m.outer.Delete(e, id)
}
