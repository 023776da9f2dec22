package format1

import (
	"sync/atomic"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/changeset"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
	"github.com/settdb/sett/storage/internal/segment"
)

// Store reads and writes the keys of format 1 in one key-value store. It is safe for concurrent use.
type Store struct {
	// Limits says which commits leave their edges in the backlog. It belongs to the writer.
	Limits Limits

	backlog atomic.Pointer[Backlog] // the version that was read last, whose tranches later ones share
}

// Backlog returns the backlog of a snapshot.
func (s *Store) Backlog(disk kv.Snapshot) (*Backlog, error) {
	data, _, err := disk.Get(keys.Backlog)
	if err != nil {
		return nil, err
	}
	b, err := DecodeBacklog(data, s.backlog.Load())
	if err != nil {
		return nil, err
	}
	s.backlog.Store(b)
	return b, nil
}

// Write puts in out the records and edges of a change set that follows the snapshot before. It reports whether it has added to
// the backlog.
func (s *Store) Write(out kv.Writer, before kv.Snapshot, cs *changeset.ChangeSet) (deferred bool, err error) {
	if err := writeRecords(out, before, cs.Entities); err != nil {
		return false, err
	}
	return s.writeEdges(out, before, cs)
}

// Delete deletes the keys that a segment replaces. A page that reaches beyond the segment is left for DeleteRest.
func (s *Store) Delete(out kv.Writer, disk kv.Snapshot, layout segment.Layout, id segment.ID) error {
	first, end := layout.IDs(id.Number)
	if id.Kind == segment.Edges {
		return deleteRanges(out, disk, ofIDs(keys.AdjacencyPrefix, first, end), ofIDs(keys.DirectoryPrefix, first, end), ofIDs(keys.BlockPrefix, first, end))
	}
	e := id.Kind.Entity()
	pages := kv.Range{Lo: keys.Page(e, uint64(first+PageIDs-1)/PageIDs), Hi: keys.Page(e, uint64(end)/PageIDs)}
	return deleteRanges(out, disk, ofIDs(keys.RecordPrefix(e), first, end), pages)
}

// DeleteRest deletes what is left once all segments have replaced their keys.
func (s *Store) DeleteRest(out kv.Writer, disk kv.Snapshot, layout segment.Layout) error {
	s.backlog.Store(nil)
	if first, end := layout.IDs(0); end-first >= PageIDs {
		return deleteRanges(out, disk, keys.All(keys.BacklogPrefix))
	}
	return deleteRanges(out, disk, keys.All(keys.BacklogPrefix), keys.All(keys.PagePrefix))
}

func deleteRanges(out kv.Writer, disk kv.Snapshot, ranges ...kv.Range) error {
	for _, r := range ranges {
		err := disk.Each(r, func(p kv.Pair) error {
			out.Put(p.Key, nil)
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// ofIDs returns the keys with a prefix whose first number is an id from first up to end.
func ofIDs(prefix byte, first, end graph.ID) kv.Range {
	return kv.Range{Lo: keys.Numbered(prefix, uint64(first)), Hi: keys.Numbered(prefix, uint64(end))}
}
