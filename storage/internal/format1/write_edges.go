package format1

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/changeset"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
)

// writeEdges adds the edges of the change set to the backlog, or else writes them and the backlog to the nodes' keys.
// An empty change set does the latter.
func (s *Store) writeEdges(out kv.Writer, before kv.Snapshot, cs *changeset.ChangeSet) (deferred bool, err error) {
	deltas := cs.EdgeDeltas()
	if len(deltas) == 0 && !cs.Empty() {
		return false, nil
	}
	stored, err := s.Backlog(before)
	if err != nil {
		return false, err
	}
	if stored.Takes(len(deltas), s.Limits) {
		stored.Append(out, cs.Timestamp, deltas)
		return true, nil
	}
	defer s.backlog.Store(nil)
	editor := NewEditor(before, out)
	return false, stored.Fold(out, before, deltas, func(node graph.ID, deltas []adjacency.Delta) error {
		data, _, err := before.Get(keys.Adjacency(node))
		if err != nil {
			return err
		}
		base, err := DecodeAdjacency(node, data)
		if err != nil {
			return err
		}
		return editor.Edit(node, base, deltas)
	})
}
