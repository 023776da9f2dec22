package apply

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/backlog"
	"github.com/settdb/sett/storage/internal/cache"
)

// writeEdges adds the edges of the change set to the backlog, or else writes them and the backlog to the nodes' keys.
// An empty change set does the latter.
func (u *Update) writeEdges() error {
	deltas := u.changes.EdgeDeltas()
	if len(deltas) == 0 && !u.changes.Empty() {
		return nil
	}
	stored, err := u.before.Backlog()
	if err != nil {
		return err
	}
	if !stored.Takes(len(deltas), u.applier.Limits) {
		return u.fold(stored, deltas)
	}
	next := stored.Append(u.out, u.changes.Timestamp, deltas)
	u.stage(cache.Backlog, 0, &next.Entry)
	u.deferred = deltas
	return nil
}

// Deferred reports whether the commit has added to the backlog.
func (u *Update) Deferred() bool { return u.deferred != nil }

// fold writes the backlog, and further deltas, to the nodes' keys.
func (u *Update) fold(stored *backlog.Backlog, further []adjacency.Delta) error {
	hasBacklog := len(stored.Tranches) > 0
	if hasBacklog {
		u.stage(cache.Backlog, 0, &backlog.New(nil).Entry)
	}
	editor := adjacency.NewEditor(u.before.Disk(), u.out)
	return stored.Fold(u.out, u.before.Disk(), further, func(node graph.ID, deltas []adjacency.Delta) error {
		base, err := u.baseOf(node, hasBacklog)
		if err != nil {
			return err
		}
		u.applier.linked.add(node)
		next, err := editor.Edit(node, base, deltas)
		if err != nil {
			return err
		}
		u.stage(cache.Adjacency, uint64(node), &next.Entry)
		return nil
	})
}

// baseOf returns what a node's own keys hold. Without a backlog that is all its adjacency, which is likelier to be cached.
func (u *Update) baseOf(node graph.ID, hasBacklog bool) (*adjacency.Adjacency, error) {
	switch {
	case !u.applier.linked.mayHave(node):
		return adjacency.Empty, nil
	case hasBacklog:
		return u.before.BaseAdjacency(node)
	default:
		return u.before.Adjacency(node)
	}
}
