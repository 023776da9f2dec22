package validtime

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/ddl/internal/scan"
)

// viewCursor lists what a cursor of records comes to in a view.
type viewCursor struct {
	graph.Cursor
	view   *view
	entity graph.Entity
}

func (c viewCursor) Next(ids []graph.ID) (kept int, err error) {
	for n := 1; n > 0 && kept == 0; {
		if n, err = c.Cursor.Next(ids); err != nil {
			return 0, err
		}
		for _, id := range ids[:n] {
			if id, err = c.view.shownAs(c.entity, id); err != nil {
				return 0, err
			} else if id != absent {
				ids[kept] = id
				kept++
			}
		}
	}
	return kept, nil
}

func (m *view) Scan(e graph.Entity, labelOrType graph.Token) graph.Cursor {
	cursor := viewCursor{m.tx.stored.Scan(e, labelOrType), m, e}
	if e == graph.Relationship || !m.tx.rules.any(e) {
		return cursor
	}
	// A past version stands in for a node with a lower id, and a scan ascends.
	all := &heldCursor{}
	all.err = eachID(cursor, func(id graph.ID) error {
		all.ids = append(all.ids, id)
		return m.tx.stored.Memory().Fits(8 * int64(len(all.ids)))
	})
	slices.Sort(all.ids)
	return all
}

type heldCursor struct {
	ids []graph.ID
	err error
}

func (c *heldCursor) Next(ids []graph.ID) (int, error) {
	if c.err != nil {
		return 0, c.err
	}
	n := copy(ids, c.ids)
	c.ids = c.ids[n:]
	return n, nil
}

func (c *heldCursor) Close() { c.ids = nil }

// eachID visits all that a cursor lists, and closes it.
func eachID(cursor graph.Cursor, visit func(graph.ID) error) error {
	defer cursor.Close()
	for ids := make([]graph.ID, scan.BatchSize()); ; {
		n, err := cursor.Next(ids)
		for i := 0; err == nil && i < n; i++ {
			err = visit(ids[i])
		}
		if n == 0 || err != nil {
			return err
		}
	}
}

// The store's counts are of all versions, so a view counts one by one.

func (m *view) CountNodes(label graph.Token) (n int64, err error) {
	err = eachID(viewCursor{m.tx.stored.Scan(graph.Node, label), m, graph.Node}, func(graph.ID) error {
		n++
		return nil
	})
	return n, err
}

func (m *view) CountRels(from, relType, to graph.Token) (n int64, err error) {
	err = eachID(m.Scan(graph.Relationship, relType), func(id graph.ID) error {
		rel, err := m.Rel(id)
		counts := err == nil
		if counts && from != graph.NoToken {
			counts, err = m.HasLabel(rel.Start, from)
		}
		if counts && to != graph.NoToken {
			counts, err = m.HasLabel(rel.End, to)
		}
		if counts {
			n++
		}
		return err
	})
	return n, err
}

func (m *view) CountEdges(nodes []graph.ID, dir graph.Direction, relType graph.Token) (n int64, err error) {
	var segments []graph.Segment
	for _, node := range nodes {
		if segments, err = m.Edges(segments[:0], node, dir, relType); err != nil {
			return 0, err
		}
		for _, s := range segments {
			n += int64(len(s.Rels))
		}
	}
	return n, nil
}
