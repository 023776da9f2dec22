package storage

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/conflict"
	"github.com/settdb/sett/storage/internal/counts"
	"github.com/settdb/sett/storage/internal/pending"
	"github.com/settdb/sett/storage/internal/record"
)

// Each write checks and charges before it changes anything, so one that fails leaves the transaction as it was.

// CreateNode adds a node.
func (tx *Tx) CreateNode(labels []graph.Token, properties []graph.Property) (graph.ID, error) {
	if err := tx.checkWritable(); err != nil {
		return 0, err
	}
	r := &record.Record{Exists: true, Props: properties}
	r.SetLabels(labels)
	return tx.create(graph.Node, r)
}

// CreateRel adds a relationship between two nodes that exist. It reads only their existence and
// labels, so it conflicts with neither their other edges nor their properties.
func (tx *Tx) CreateRel(rel graph.Rel, properties []graph.Property) (graph.ID, error) {
	if err := tx.checkWritable(); err != nil {
		return 0, err
	}
	start, err := tx.Labels(rel.Start)
	if err != nil {
		return 0, err
	}
	end, err := tx.Labels(rel.End)
	if err != nil {
		return 0, err
	}
	r := &record.Record{Exists: true, Props: properties, Start: rel.Start, End: rel.End}
	r.SetLabels(codec.OneToken(rel.Type))
	id, err := tx.create(graph.Relationship, r)
	if err == nil {
		tx.writes.CountRel(rel.Type, start, end, 1)
	}
	return id, err
}

func (tx *Tx) create(e graph.Entity, r *record.Record) (graph.ID, error) {
	size := 4 * int64(len(r.Labels))
	for i, p := range r.Props {
		if p.Key == graph.NoToken || p.Value.IsNull() || i > 0 && r.Props[i-1].Key >= p.Key {
			return 0, errUnsortedProperties
		}
		size += limit.SizeOf(p.Value)
	}
	if err := checkLabels(r.Labels); err != nil {
		return 0, err
	}
	id := graph.ID(tx.store.source.NextID[e].Add(1) - 1)
	return id, tx.writes.Replace(e, id, pending.Change{Old: record.None, Next: r, Written: conflict.Everything, Grown: size})
}

func checkLabels(labels []graph.Token) error {
	for i, l := range labels {
		if l == graph.NoToken || i > 0 && labels[i-1] >= l {
			return misuse("labels and types must have tokens and ascend")
		}
	}
	return nil
}

// SetProperty sets a property, or removes it if v is null. It reports whether the key was there.
func (tx *Tx) SetProperty(e graph.Entity, id graph.ID, key graph.Token, v value.Value) (existed bool, err error) {
	if err := tx.checkWritable(); err != nil {
		return false, err
	}
	old, err := tx.liveRecord(e, id, conflict.Everything) // the whole record is written back
	if err != nil {
		return false, err
	}
	was, existed := old.Find(key)
	if !existed && v.IsNull() {
		return false, nil
	}
	if key == graph.NoToken {
		return false, misuse("a property must have a token")
	}
	change := pending.Change{Old: old, Next: old.WithProperty(key, v), Written: conflict.Property(key), Grown: limit.SizeOf(v)}
	if existed {
		change.Shrunk = limit.SizeOf(was)
	}
	return existed, tx.writes.Replace(e, id, change)
}

// SetLabel adds or removes a label, and reports whether that changed the node.
func (tx *Tx) SetLabel(node graph.ID, label graph.Token, present bool) (changed bool, err error) {
	if err := tx.checkWritable(); err != nil {
		return false, err
	}
	old, err := tx.liveRecord(graph.Node, node, conflict.Shape)
	if err != nil || old.Has(label) == present {
		return false, err
	}
	if label == graph.NoToken {
		return false, misuse("a label must have a token")
	}
	step := int64(-1)
	if present {
		step = 1
	}
	change := pending.Change{Old: old, Next: old.ToggleLabel(label), Written: conflict.Shape}
	err = tx.relabel(node, change, codec.OneToken(label), step)
	return err == nil, err
}

// relabel replaces a node's record, and counts its edges in (step 1) or out (-1) for some labels.
func (tx *Tx) relabel(node graph.ID, change pending.Change, labels []graph.Token, step int64) error {
	if _, err := tx.own(graph.Node, node, conflict.Everything); err != nil {
		return err
	}
	degrees := make([]counts.OfType, 0, 8)
	err := tx.eachDegree(node, graph.Both, graph.NoToken, func(relType graph.Token, dir graph.Direction, n int64) {
		c := counts.OfType{Type: relType}
		c.Add(dir, n*step)
		degrees = append(degrees, c)
	})
	if err != nil {
		return err
	}
	if err := tx.writes.Replace(graph.Node, node, change); err != nil {
		return err
	}
	for _, c := range degrees {
		tx.writes.CountEdges(labels, c.Type, graph.Outgoing, c.Out)
		tx.writes.CountEdges(labels, c.Type, graph.Incoming, c.In)
	}
	return nil
}

// Delete removes an entity, and reports false if it was gone already. A node may go before its
// relationships, which Edges still lists, as long as they are gone by the next [Tx.CheckDeleted].
func (tx *Tx) Delete(e graph.Entity, id graph.ID) (deleted bool, err error) {
	if err := tx.checkWritable(); err != nil {
		return false, err
	}
	old, err := tx.record(e, id, conflict.Everything)
	if err != nil || !old.Exists {
		return false, err
	}
	if e == graph.Node {
		err = tx.deleteNode(id, old)
	} else {
		err = tx.deleteRel(id, old)
	}
	return err == nil, err
}

func (tx *Tx) deleteNode(id graph.ID, old *record.Record) error {
	change := pending.Change{Old: old, Next: record.None, Written: conflict.Everything}
	if err := tx.relabel(id, change, old.Labels, -1); err != nil {
		return err
	}
	tx.writes.Deleted = append(tx.writes.Deleted, id)
	return nil
}

func (tx *Tx) deleteRel(id graph.ID, old *record.Record) error {
	start, _, err := tx.labels(graph.Node, old.Start)
	if err != nil {
		return err
	}
	end, _, err := tx.labels(graph.Node, old.End)
	if err != nil {
		return err
	}
	gone := &record.Record{Labels: old.Labels, Start: old.Start, End: old.End}
	if err := tx.writes.Replace(graph.Relationship, id, pending.Change{Old: old, Next: gone, Written: conflict.Everything}); err != nil {
		return err
	}
	tx.writes.CountRel(old.Labels[0], start, end, -1)
	return nil
}

// CheckDeleted fails with status.NodeStillConnected if a deleted node still has a relationship. Call
// it at the end of each statement; Commit calls it too. It looks at each deleted node once.
func (tx *Tx) CheckDeleted() error {
	w := tx.writes
	for w != nil && len(w.Deleted) > 0 {
		node := w.Deleted[0]
		n, err := tx.Degree(node, graph.Both, graph.NoToken)
		if err != nil {
			return err
		}
		if n > 0 {
			return status.Errorf(status.NodeStillConnected,
				"node %d cannot be deleted, because it still has relationships. Delete them first, or use DETACH DELETE", node).With(status.DeleteConnectedNode)
		}
		w.Deleted = w.Deleted[1:]
	}
	return nil
}
