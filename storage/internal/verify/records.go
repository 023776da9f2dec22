package verify

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/counts"
	"github.com/settdb/sett/storage/internal/idset"
	"github.com/settdb/sett/storage/internal/record"
)

func (c *checker) checkEntity(e graph.Entity, id graph.ID) error {
	shape, err := c.view.Shape(e, id)
	if err != nil || !shape.Exists {
		return err
	}
	if e == graph.Node {
		c.report.Nodes++
	} else {
		c.report.Relationships++
	}
	r, err := c.view.Record(e, id)
	if err != nil {
		return err
	}
	if err := c.checkLabels(e, id, r); err != nil {
		return err
	}
	if err := c.checkProperties(e, id, r); err != nil || e == graph.Node {
		return err
	}
	for _, end := range adjacency.Ends(id, r.Rel()) {
		if err := c.checkEnd(end); err != nil {
			return err
		}
	}
	return nil
}

func (c *checker) checkLabels(e graph.Entity, id graph.ID, r *record.Record) error {
	for _, token := range append(codec.OneToken(graph.NoToken), r.Labels...) {
		if int(token) > len(c.names.All(graph.Namespace(e))) {
			c.problem("%s %d has the label or type %d, which has no name", e, id, token)
		}
		setID := idset.Of(e, token)
		c.members[setID]++
		set, err := c.view.Set(setID)
		if err != nil {
			return err
		}
		found, err := set.Has(c.view.Disk(), setID, id)
		if err != nil {
			return err
		}
		if !found {
			c.problem("%s %d is missing from the index of %s", e, id, setID.Describe(c.names))
		}
	}
	return nil
}

func (c *checker) checkProperties(e graph.Entity, id graph.ID, r *record.Record) error {
	for i, p := range r.Props {
		named := p.Key != graph.NoToken && int(p.Key) <= len(c.names.All(graph.PropertyKeys))
		if !named || i > 0 && r.Props[i-1].Key >= p.Key {
			c.problem("%s %d has the property key %d, which has no name or is out of order", e, id, p.Key)
		}
		if !p.Value.IsNull() {
			continue
		}
		if _, _, err := record.ReadLarge(c.view.Disk(), e, id, p.Key); err != nil {
			return err
		}
	}
	return nil
}

// checkEnd checks one end of a relationship.
func (c *checker) checkEnd(end adjacency.End) error {
	list := end.List
	c.edges.Add(list.Dir, 1)
	node, err := c.view.Shape(graph.Node, list.Node)
	if err != nil {
		return err
	}
	if !node.Exists {
		c.problem("relationship %d is at node %d, which does not exist", end.Edge.Rel, list.Node)
	}
	for _, label := range node.Labels {
		key := counts.Key{Label: label, Type: list.Type}
		degree := c.counts[key]
		degree.Add(list.Dir, 1)
		c.counts[key] = degree
	}
	listed, err := c.isListed(end)
	if err == nil && !listed {
		c.problem("relationship %d is missing from the adjacency of node %d", end.Edge.Rel, list.Node)
	}
	return err
}

func (c *checker) isListed(end adjacency.End) (_ bool, err error) {
	if c.segments, err = c.view.Edges(c.segments[:0], end.List.Node, end.Edge.Peer, end.List.Dir, end.List.Type); err != nil {
		return false, err
	}
	for _, s := range c.segments {
		if _, found := slices.BinarySearch(s.Rels, end.Edge.Rel); found {
			return true, nil
		}
	}
	return false, nil
}
