package storage

import (
	"cmp"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage/internal/counts"
	"github.com/settdb/sett/storage/internal/idset"
)

// Scan lists, in ascending order, the nodes with a label or the relationships of a type; with
// NoToken, all of them.
func (tx *Reader) Scan(e graph.Entity, labelOrType graph.Token) graph.Cursor {
	id := idset.Of(e, labelOrType)
	tx.reads.Set(id)
	stored, own, err := tx.set(id)
	if err != nil {
		return idset.FailedCursor(err)
	}
	return stored.Scan(tx.view.Disk(), id, own, cursorOwner{tx})
}

// cursorOwner stops a cursor from reading the disk once its transaction has ended.
type cursorOwner struct{ tx *Reader }

func (o cursorOwner) Err() error {
	if o.tx.ended {
		return errEnded
	}
	return nil
}

// CountNodes returns the exact number of nodes with a label (NoToken: all). For a writer it is a read
// of the label; see [Reader.EstimateNodes].
func (tx *Reader) CountNodes(label graph.Token) (int64, error) {
	tx.reads.Set(idset.Of(graph.Node, label))
	return tx.EstimateNodes(label)
}

// CountRels returns the exact number of relationships of a type (NoToken: any) that start at a node
// with the label from, or end at one with the label to. At least one of the two is NoToken.
func (tx *Reader) CountRels(from, relType, to graph.Token) (int64, error) {
	if label := cmp.Or(from, to); label == graph.NoToken {
		tx.reads.Set(idset.Of(graph.Relationship, relType))
	} else {
		tx.reads.Count(counts.Key{Label: label, Type: relType})
	}
	return tx.EstimateRels(from, relType, to)
}

// EstimateNodes is CountNodes for a planner: the same number, but not a read that can conflict.
func (tx *Reader) EstimateNodes(label graph.Token) (int64, error) {
	return tx.setSize(idset.Of(graph.Node, label))
}

// EstimateRels is CountRels for a planner: the same number, but not a read that can conflict.
func (tx *Reader) EstimateRels(from, relType, to graph.Token) (int64, error) {
	label := cmp.Or(from, to)
	switch {
	case label == graph.NoToken:
		return tx.setSize(idset.Of(graph.Relationship, relType))
	case from != graph.NoToken && to != graph.NoToken:
		return 0, status.Errorf(status.UnknownError, "relationships are counted by the label at one end, not at both")
	case tx.ended:
		return 0, errEnded
	}
	stored, err := tx.view.Counts(label)
	if err != nil {
		return 0, err
	}
	degree := stored.Degree(relType)
	if tx.writes != nil {
		degree = degree.Plus(tx.writes.DegreeDelta(label, relType))
	}
	if from != graph.NoToken {
		return degree.Out, nil
	}
	return degree.In, nil
}

func (tx *Reader) setSize(id idset.ID) (int64, error) {
	stored, own, err := tx.set(id)
	switch {
	case err != nil:
		return 0, err
	case own != nil:
		return stored.Count + own.Count, nil
	default:
		return stored.Count, nil
	}
}

// set returns a set in the snapshot, and what the transaction has changed in it, which may be nil.
func (tx *Reader) set(id idset.ID) (stored *idset.Set, own *idset.Delta, err error) {
	if tx.ended {
		return nil, nil, errEnded
	}
	if stored, err = tx.view.Set(id); err != nil || tx.writes == nil {
		return stored, nil, err
	}
	own, err = tx.writes.SetDelta(id)
	return stored, own, err
}
