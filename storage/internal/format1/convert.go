package format1

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/damage"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
	"github.com/settdb/sett/storage/internal/record"
	"github.com/settdb/sett/storage/internal/segment"
)

// Convert returns the base that a segment would have if it held what the keys of a snapshot do. All its parts are inline.
func (s *Store) Convert(disk kv.Snapshot, layout segment.Layout, id segment.ID) (*segment.Header, error) {
	if id.Kind == segment.Edges {
		return s.convertEdges(disk, layout, id)
	}
	return convertRecords(disk, layout, id)
}

func convertRecords(disk kv.Snapshot, layout segment.Layout, id segment.ID) (*segment.Header, error) {
	e := id.Kind.Entity()
	first, end := layout.IDs(id.Number)
	records := make([][]byte, end-first)
	err := disk.Each(ofIDs(keys.RecordPrefix(e), first, end), func(p kv.Pair) error {
		records[layout.Slot(graph.ID(keys.FirstNumber(p.Key)))] = p.Value
		return nil
	})
	if err != nil {
		return nil, err
	}
	pages := kv.Range{Lo: keys.Page(e, uint64(first)/PageIDs), Hi: keys.Page(e, uint64(end-1)/PageIDs+1)}
	if err := disk.Each(pages, func(p kv.Pair) error { return addPage(records, e, first, p) }); err != nil {
		return nil, err
	}

	builder := segment.NewRecordBuilder(e)
	var row record.Row
	for slot, data := range records {
		if data == nil {
			continue
		}
		if err := row.Decode(e, first+graph.ID(slot), data); err != nil {
			return nil, err
		}
		builder.Add(slot, &row)
	}
	return builder.Finish(segment.NewRewrite(id, nil, nil))
}

// addPage adds the records of a page to those of the ids from first on.
func addPage(records [][]byte, e graph.Entity, first graph.ID, p kv.Pair) error {
	var page Page
	_, number := ParsePageKey(p.Key)
	if err := page.Decode(e, number, p.Value); err != nil {
		return err
	}
	for i, data := range page {
		id := graph.ID(number*PageIDs) + graph.ID(i)
		if data == nil || id < first || id-first >= graph.ID(len(records)) {
			continue
		}
		if records[id-first] != nil {
			return damage.Errorf("%s %d is stored twice", e, id)
		}
		records[id-first] = data
	}
	return nil
}

func (s *Store) convertEdges(disk kv.Snapshot, layout segment.Layout, id segment.ID) (*segment.Header, error) {
	first, end := layout.IDs(id.Number)
	builder := segment.NewEdgeBuilder(segment.NewRewrite(id, nil, nil))
	err := disk.Each(ofIDs(keys.AdjacencyPrefix, first, end), func(p kv.Pair) error {
		node := graph.ID(keys.FirstNumber(p.Key))
		stored, err := DecodeAdjacency(node, p.Value)
		for i := 0; err == nil && i < len(stored.Lists); i++ {
			l := &stored.Lists[i]
			err = l.eachRun(disk, node, func(edges adjacency.Run) error { return builder.Add(layout.Slot(node), l.Type, l.Dir, edges) })
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	base, err := builder.Finish()
	if err != nil {
		return nil, err
	}

	backlog, err := s.Backlog(disk)
	if err != nil {
		return nil, err
	}
	deferred, err := backlog.appendDeltasOf(nil, disk, first, end)
	if err != nil || len(deferred) == 0 {
		return base, err
	}
	stored := &segment.Stored{ID: id, Layout: layout, Header: base}
	return stored.ApplyEdges(disk, segment.InListOrder(deferred), nil)
}
