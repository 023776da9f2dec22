package verify

import (
	"cmp"
	"context"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/column"
	"github.com/settdb/sett/storage/internal/csr"
	"github.com/settdb/sett/storage/internal/format1"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
	"github.com/settdb/sett/storage/internal/segment"
	"github.com/settdb/sett/storage/internal/snapshot"
)

// checkSegments checks all segments of a kind. Damage is a problem to report, and ends the check of that segment.
func (c *checker) checkSegments(ctx context.Context, kind segment.Kind) error {
	layout := c.view.Layout()
	for number := range layout.Count(c.source.NextID[kind.Entity()].Load()) {
		if err := c.note(ctx, c.checkSegment(segment.ID{Kind: kind, Number: number})); err != nil {
			return err
		}
	}
	return nil
}

func (c *checker) checkSegment(id segment.ID) error {
	if err := c.checkParts(id); err != nil {
		return err
	}
	first, end := c.view.Layout().IDs(id.Number)
	end = min(end, graph.ID(c.source.NextID[id.Kind.Entity()].Load()))
	for entity := first; entity < end; entity++ {
		var err error
		if id.Kind == segment.Edges {
			err = c.checkEdges(entity)
		} else {
			err = c.checkEntity(id.Kind.Entity(), entity)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// checkParts reads each part of a base, also one that no entity leads to, and holds it to what the header says of it.
func (c *checker) checkParts(id segment.ID) error {
	header, err := segment.ReadHeader(c.view.Disk(), id)
	if err != nil || header == nil {
		return err
	}
	shapes, err := segment.DecodeShapes(id, header.Shapes)
	if err != nil {
		return err
	}
	if first, _ := c.view.Layout().IDs(id.Number); shapes.Len() > 0 && !c.source.Issued(id.Kind.Entity(), first+graph.ID(shapes.Len()-1)) {
		c.problem("an id in %s would be handed out again", id)
	}
	for i := range header.Parts {
		p := &header.Parts[i]
		if id.Kind == segment.Edges {
			err = c.checkPage(id, p)
		} else {
			_, err = p.ReadInto(new(column.Column), c.view.Disk(), id)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *checker) checkPage(id segment.ID, p *segment.Part) error {
	var page csr.Page
	if _, err := p.ReadInto(&page, c.view.Disk(), id); err != nil {
		return err
	}
	entries := page.AppendEntries(nil)
	if len(entries) != p.Count || p.Count == 0 || entries[0] != p.First || entries[p.Count-1].Slot != p.Last {
		return id.Damaged("a page", "differs from what the header says of it")
	}
	return nil
}

func (c *checker) checkEdges(node graph.ID) (err error) {
	if c.segments, err = c.view.Edges(c.segments[:0], node, snapshot.AnyPeer, graph.Both, graph.NoToken); err != nil {
		return err
	}
	var last adjacency.Delta
	for _, s := range c.segments {
		c.edges.Add(s.Direction, -int64(len(s.Peers)))
		for i := range s.Peers {
			next := adjacency.Delta{Edge: adjacency.Edge{Peer: s.Peers[i], Rel: s.Rels[i]}, Type: s.Type, Dir: s.Direction}
			if cmp.Or(last.CompareList(next.Type, next.Dir), last.Compare(next.Edge)) >= 0 {
				c.problem("a list of edges of node %d is out of order", node)
				return nil
			}
			last = next
		}
	}
	return nil
}

// checkIssued reports a header, a delta or a record of format 1 whose ids the other steps have not come to.
func (c *checker) checkIssued(p kv.Pair) error {
	e, first := graph.Node, graph.ID(keys.FirstNumber(p.Key))
	switch p.Key[0] {
	case keys.RelPrefix:
		e = graph.Relationship
	case keys.PagePrefix:
		var number uint64
		e, number = format1.ParsePageKey(p.Key)
		first = graph.ID(number * format1.PageIDs)
	case keys.HeaderPrefix, keys.DeltaPrefix:
		id, _, _ := segment.ParseKey(p.Key)
		e = id.Kind.Entity()
		first, _ = c.view.Layout().IDs(id.Number)
	}
	if e > graph.Relationship || !c.source.Issued(e, first) {
		c.problem("the id of %s %d would be handed out again", e, first)
	}
	return nil
}
