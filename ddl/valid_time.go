package ddl

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
)

// ValidAt returns the graph as it is valid at t, for a statement that only reads. A temporal node is
// there once, under its own id, with the content of its version of that time. One without such a
// version is absent, and so are its relationships.
func (tx *Tx) ValidAt(t time.Time) graph.Graph {
	if tx.version.time == nil {
		return tx
	}
	return &moment{Names: tx, Writer: tx, tx: tx, at: t, resolved: map[graph.ID]graph.ID{}}
}

// moment embeds no reader, so that no way to read can be added that goes past it.
type moment struct {
	graph.Names
	graph.Writer
	tx       *Tx
	at       time.Time
	resolved map[graph.ID]graph.ID // what versionOf has found for temporal nodes
}

// absent stands for the version of an entity that has none at the moment.
const absent = ^graph.ID(0)

// inspect reports whether a record is a version, and whether it is valid at the moment.
func (m *moment) inspect(e graph.Entity, id graph.ID) (temporal, valid bool, err error) {
	s, err := m.tx.State(e, id)
	if err == nil {
		temporal, err = m.tx.isTemporal(e, id, s)
	}
	if !temporal {
		return false, s.Exists(), err
	}
	i, err := m.tx.version.time.intervalOf(s)
	return true, i.holds(m.at), err
}

// versionOf returns the record that holds a node's content at the moment, or absent.
func (m *moment) versionOf(node graph.ID) (graph.ID, error) {
	const mostResolved = 1 << 16
	if version, known := m.resolved[node]; known {
		return version, nil
	}
	temporal, valid, err := m.inspect(graph.Node, node)
	if err != nil || !temporal {
		return node, err
	}
	version, err := m.resolve(node, valid)
	if len(m.resolved) == mostResolved {
		clear(m.resolved)
	}
	if err == nil {
		m.resolved[node] = version
	}
	return version, err
}

func (m *moment) resolve(node graph.ID, valid bool) (graph.ID, error) {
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
func (m *moment) content(e graph.Entity, id graph.ID) (graph.ID, error) {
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
func (m *moment) shownAs(e graph.Entity, id graph.ID) (graph.ID, error) {
	temporal, valid, err := m.inspect(e, id)
	switch {
	case err != nil || !valid:
		return absent, err
	case e == graph.Node && temporal:
		return m.tx.NodeOf(id)
	case e == graph.Node || !m.tx.version.time.any(graph.Node):
		return id, nil
	}
	rel, err := m.tx.Rel(id)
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

func (m *moment) Exists(e graph.Entity, id graph.ID) (bool, error) {
	if exists, err := m.tx.Exists(e, id); !exists {
		return false, err
	}
	find := m.versionOf
	if e == graph.Relationship {
		find = func(id graph.ID) (graph.ID, error) { return m.shownAs(e, id) }
	}
	found, err := find(id)
	return err == nil && found != absent, err
}

func (m *moment) Labels(node graph.ID) ([]graph.Token, error) {
	version, err := m.content(graph.Node, node)
	if err != nil {
		return nil, err
	}
	return m.tx.Labels(version)
}

func (m *moment) HasLabel(node graph.ID, label graph.Token) (bool, error) {
	version, err := m.versionOf(node)
	if err != nil || version == absent {
		return false, err
	}
	return m.tx.HasLabel(version, label)
}

func (m *moment) Property(e graph.Entity, id graph.ID, key graph.Token) (value.Value, error) {
	version, err := m.content(e, id)
	if err != nil {
		return value.Null(), err
	}
	return m.tx.Property(e, version, key)
}

func (m *moment) Properties(e graph.Entity, id graph.ID) ([]graph.Property, error) {
	version, err := m.content(e, id)
	if err != nil {
		return nil, err
	}
	return m.tx.Properties(e, version)
}

func (m *moment) ReadOnly() bool { return m.tx.ReadOnly() }

func (m *moment) Rel(rel graph.ID) (graph.Rel, error) { return m.tx.Rel(rel) }

func (m *moment) Edges(buf []graph.Segment, node graph.ID, dir graph.Direction, relType graph.Token) ([]graph.Segment, error) {
	all, err := m.tx.Edges(buf, node, dir, relType)
	if err != nil {
		return buf, err
	}
	return m.validEdges(all, len(buf))
}

func (m *moment) EdgesBetween(buf []graph.Segment, node, peer graph.ID, dir graph.Direction, relType graph.Token) ([]graph.Segment, error) {
	all, err := m.tx.EdgesBetween(buf, node, peer, dir, relType)
	if err != nil {
		return buf, err
	}
	return m.validEdges(all, len(buf))
}

// validEdges cuts the segments from the index first on down to the relationships that are there.
func (m *moment) validEdges(segments []graph.Segment, first int) ([]graph.Segment, error) {
	kept := segments[:first]
	for _, s := range segments[first:] {
		valid := graph.Segment{Type: s.Type, Direction: s.Direction}
		timed := m.tx.version.time.covers(graph.Relationship, s.Type)
		if !timed && !m.tx.version.time.any(graph.Node) {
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

func (m *moment) PrefetchEdges(nodes []graph.ID, dir graph.Direction, relType graph.Token, peers bool) uint64 {
	return m.tx.PrefetchEdges(nodes, dir, relType, peers)
}

func (m *moment) PrefetchRecords(e graph.Entity, ids []graph.ID) uint64 {
	return m.tx.PrefetchRecords(e, ids)
}

func (m *moment) SearchText(ctx context.Context, index *schema.Index, q graph.TextQuery) ([]graph.Hit, error) {
	most := q.Limit
	q.Limit = 0 // the best may be of other times
	hits, err := m.tx.SearchText(ctx, index, q)
	if err == nil {
		hits, err = m.validHits(index, hits)
	}
	if err != nil {
		return nil, err
	}
	slices.SortFunc(hits, func(a, b graph.Hit) int { return cmp.Or(cmp.Compare(b.Score, a.Score), cmp.Compare(a.ID, b.ID)) })
	return hits[:min(len(hits), cmp.Or(most, len(hits)))], nil
}

func (m *moment) SearchVector(ctx context.Context, index *schema.Index, q graph.VectorQuery) ([]graph.Hit, error) {
	keep := q.Keep
	q.Keep = func(id graph.ID) (bool, error) {
		shown, err := m.shownAs(entityOf(index.Target), id)
		if err != nil || shown == absent || keep == nil {
			return shown != absent, err
		}
		return keep(shown)
	}
	hits, err := m.tx.SearchVector(ctx, index, q)
	if err != nil {
		return nil, err
	}
	return m.validHits(index, hits)
}

func (m *moment) validHits(index *schema.Index, hits []graph.Hit) (valid []graph.Hit, err error) {
	for _, hit := range hits {
		if hit.ID, err = m.shownAs(entityOf(index.Target), hit.ID); err != nil {
			return nil, err
		} else if hit.ID != absent {
			valid = append(valid, hit)
		}
	}
	return valid, nil
}

func (m *moment) VectorFacts(ctx context.Context, index *schema.Index) (graph.VectorFacts, error) {
	return m.tx.VectorFacts(ctx, index)
}

func (m *moment) Validate(e graph.Entity, id graph.ID) error { return m.tx.Validate(e, id) }

func (m *moment) Standing(e graph.Entity, id graph.ID) (graph.Standing, error) {
	return m.tx.Standing(e, id)
}

func (*moment) NodeOf(version graph.ID) (graph.ID, error) { return version, nil }

func (*moment) PastVersions(buf []graph.ID, _ graph.ID) ([]graph.ID, error) { return buf, nil }
