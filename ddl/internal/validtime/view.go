package validtime

import (
	"time"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
)

// Outer is what a view passes on to the transaction that it is a view of, because that does more than this package can.
type Outer interface {
	graph.Writer
	graph.Indexes
	Validate(e graph.Entity, id graph.ID) error
}

// ValidAt returns the graph as it is valid at t, for a statement that only reads. The schema must have a temporal type.
func (tx *Tx) ValidAt(t time.Time, outer Outer) graph.Graph {
	return &view{tx: tx, outer: outer, at: t, resolved: map[graph.ID]graph.ID{}}
}

// view is the graph at one valid time. It embeds nothing, so that no way to read or write can be added that goes past it.
type view struct {
	tx       *Tx
	outer    Outer
	at       time.Time
	resolved map[graph.ID]graph.ID // what versionOf has found for temporal nodes; at most mostResolved
}

func mostResolved() int { return invariants.Size("validtime.mostResolved", 1, 1<<16) }

// absent stands for the version of an entity that has none at the view's time.
const absent = ^graph.ID(0)

// inspect reports whether a record is a version, and whether it is valid at the view's time.
func (m *view) inspect(e graph.Entity, id graph.ID) (temporal, valid bool, err error) {
	s, err := m.tx.stored.State(e, id)
	if err == nil {
		temporal, err = m.tx.IsTemporal(e, id, s)
	}
	if !temporal {
		return false, s.Exists(), err
	}
	i, err := m.tx.rules.intervalOf(s)
	return true, i.holds(m.at), err
}

// versionOf returns the record that holds a node's content at the view's time, or absent.
func (m *view) versionOf(node graph.ID) (graph.ID, error) {
	if version, known := m.resolved[node]; known {
		return version, nil
	}
	temporal, valid, err := m.inspect(graph.Node, node)
	if err != nil || !temporal {
		return node, err
	}
	version, err := m.resolve(node, valid)
	if len(m.resolved) == mostResolved() {
		clear(m.resolved)
	}
	if err == nil {
		m.resolved[node] = version
	}
	return version, err
}

func (m *view) resolve(node graph.ID, valid bool) (graph.ID, error) {
	if past, err := m.tx.IsPastVersion(node); err != nil || past {
		return absent, err
	}
	if valid {
		return node, nil
	}
	version, found, err := m.tx.pastVersionAt(node, m.at)
	if found {
		_, valid, err = m.inspect(graph.Node, version)
	}
	if !valid {
		return absent, err
	}
	return version, err
}

// content returns the record to read for an entity that must be there.
func (m *view) content(e graph.Entity, id graph.ID) (graph.ID, error) {
	if e == graph.Relationship {
		return id, nil
	}
	version, err := m.versionOf(id)
	if err == nil && version == absent {
		err = status.Errorf(status.EntityNotFound, "node %d has no version that is valid at %s", id, value.DateTime(m.at))
	}
	return version, err
}

// shownAs returns the id under which a record that a scan or an index found is seen, or absent.
func (m *view) shownAs(e graph.Entity, id graph.ID) (graph.ID, error) {
	temporal, valid, err := m.inspect(e, id)
	switch {
	case err != nil || !valid:
		return absent, err
	case e == graph.Node && temporal:
		return m.tx.NodeOf(id)
	case e == graph.Node || !m.tx.rules.any(graph.Node):
		return id, nil
	}
	rel, err := m.tx.stored.Rel(id)
	if err != nil {
		return absent, err
	}
	for _, node := range [2]graph.ID{rel.Start, rel.End} {
		if version, err := m.versionOf(node); err != nil || version == absent {
			return absent, err
		}
	}
	return id, nil
}

func (m *view) Exists(e graph.Entity, id graph.ID) (bool, error) {
	if exists, err := m.tx.stored.Exists(e, id); !exists {
		return false, err
	}
	find := m.versionOf
	if e == graph.Relationship {
		find = func(id graph.ID) (graph.ID, error) { return m.shownAs(e, id) }
	}
	found, err := find(id)
	return err == nil && found != absent, err
}

func (m *view) Labels(node graph.ID) ([]graph.Token, error) {
	version, err := m.content(graph.Node, node)
	if err != nil {
		return nil, err
	}
	return m.tx.stored.Labels(version)
}

func (m *view) HasLabel(node graph.ID, label graph.Token) (bool, error) {
	version, err := m.versionOf(node)
	if err != nil || version == absent {
		return false, err
	}
	return m.tx.stored.HasLabel(version, label)
}

func (m *view) Property(e graph.Entity, id graph.ID, key graph.Token) (value.Value, error) {
	version, err := m.content(e, id)
	if err != nil {
		return value.Null(), err
	}
	return m.tx.stored.Property(e, version, key)
}

func (m *view) Properties(e graph.Entity, id graph.ID) ([]graph.Property, error) {
	version, err := m.content(e, id)
	if err != nil {
		return nil, err
	}
	return m.tx.stored.Properties(e, version)
}

func (m *view) PropertyOfEach(e graph.Entity, ids []graph.ID, key graph.Token, values []value.Value) error {
	for i, id := range ids {
		v, err := m.Property(e, id, key)
		if err != nil {
			return err
		}
		values[i] = v
	}
	return nil
}

func (m *view) LabelsOfEach(nodes []graph.ID, labels [][]graph.Token) error {
	for i, node := range nodes {
		found, err := m.Labels(node)
		if err != nil {
			return err
		}
		labels[i] = found
	}
	return nil
}

func (m *view) Edges(buf []graph.Segment, node graph.ID, dir graph.Direction, relType graph.Token) ([]graph.Segment, error) {
	all, err := m.tx.stored.Edges(buf, node, dir, relType)
	if err != nil {
		return buf, err
	}
	return m.validEdges(all, len(buf))
}

func (m *view) EdgesBetween(buf []graph.Segment, node, peer graph.ID, dir graph.Direction, relType graph.Token) ([]graph.Segment, error) {
	all, err := m.tx.stored.EdgesBetween(buf, node, peer, dir, relType)
	if err != nil {
		return buf, err
	}
	return m.validEdges(all, len(buf))
}

// validEdges cuts the segments from the index first on down to the relationships that are there.
func (m *view) validEdges(segments []graph.Segment, first int) ([]graph.Segment, error) {
	kept := segments[:first]
	for _, s := range segments[first:] {
		valid := graph.Segment{Type: s.Type, Direction: s.Direction}
		timed := m.tx.rules.covers(graph.Relationship, s.Type)
		if !timed && !m.tx.rules.any(graph.Node) {
			kept = append(kept, s)
			continue
		}
		for i, rel := range s.Rels {
			there, err := m.Exists(graph.Node, s.Peers[i])
			if there && timed {
				_, there, err = m.inspect(graph.Relationship, rel)
			}
			if err != nil {
				return nil, err
			}
			if there {
				valid.Peers, valid.Rels = append(valid.Peers, s.Peers[i]), append(valid.Rels, rel)
			}
		}
		if valid.Rels != nil {
			kept = append(kept, valid)
		}
	}
	return kept, nil
}

func (*view) NodeOf(version graph.ID) (graph.ID, error) { return version, nil }

func (*view) PastVersions(buf []graph.ID, _ graph.ID) ([]graph.ID, error) { return buf, nil }
