package storage

import (
	"cmp"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
)

// labelCounts is one version of the numbers of relationships at the nodes with one label.
type labelCounts struct {
	entry
	types []typeCount // ascending; none is zero
}

type typeCount struct {
	relType graph.Token
	degree
}

// degree counts relationships that start, and that end, at some nodes.
type degree struct{ out, in int64 }

func (d *degree) add(dir graph.Direction, n int64) {
	if dir == graph.Outgoing {
		d.out += n
	} else {
		d.in += n
	}
}

func (d degree) plus(o degree) degree { return degree{d.out + o.out, d.in + o.in} }

type labelAndType struct{ label, relType graph.Token }

// countOp is a delta to the counts of one label and type.
type countOp struct {
	labelAndType
	degree
}

func compareCountOps(a, b countOp) int {
	return cmp.Or(cmp.Compare(a.label, b.label), cmp.Compare(a.relType, b.relType))
}

func newLabelCounts(types []typeCount) *labelCounts {
	return &labelCounts{entry: entry{size: 48 + 24*int64(len(types))}, types: types}
}

func decodeCounts(data []byte) (*labelCounts, error) {
	d := decoder{data: data}
	var types []typeCount
	for len(d.data) > 0 {
		types = append(types, typeCount{d.token(), degree{int64(d.uvarint()), int64(d.uvarint())}})
	}
	return newLabelCounts(types), d.finish("the counts of a label")
}

func (a *applier) applyCounts() error {
	for ops := range groups(a.changes.counts, func(a, b *countOp) bool { return a.label == b.label }) {
		label := ops[0].label
		stored, err := a.storedCounts(label)
		if err != nil {
			return err
		}
		types := slices.Clone(stored.types)
		for _, op := range ops {
			i, found := slices.BinarySearchFunc(types, op.relType, func(c typeCount, t graph.Token) int { return cmp.Compare(c.relType, t) })
			if !found {
				types = slices.Insert(types, i, typeCount{relType: op.relType})
			}
			types[i].degree = types[i].plus(op.degree)
		}
		types = slices.DeleteFunc(types, func(c typeCount) bool { return c.degree == degree{} })
		var data []byte
		for _, c := range types {
			data = appendUint(appendUint(appendUint(data, c.relType), uint64(c.out)), uint64(c.in))
		}
		a.batch.put(countsKey(label), data) // nil deletes it
		a.stage(countsTable, uint64(label), &newLabelCounts(types).entry)
	}
	return nil
}

// CountNodes returns the exact number of nodes with a label (NoToken: all). For a writer it is a read
// of the label; see [Tx.EstimateNodes].
func (tx *Tx) CountNodes(label graph.Token) (int64, error) {
	tx.reads.set(setOf(graph.Node, label))
	return tx.EstimateNodes(label)
}

// CountRels returns the exact number of relationships of a type (NoToken: any) that start at a node
// with the label from, or end at one with the label to. At least one of the two is NoToken.
func (tx *Tx) CountRels(from, relType, to graph.Token) (int64, error) {
	if label := cmp.Or(from, to); label == graph.NoToken {
		tx.reads.set(setOf(graph.Relationship, relType))
	} else {
		tx.reads.count(labelAndType{label, relType})
	}
	return tx.EstimateRels(from, relType, to)
}

// EstimateNodes is CountNodes for a planner: the same number, but not a read that can conflict.
func (tx *Tx) EstimateNodes(label graph.Token) (int64, error) {
	return tx.setSize(setOf(graph.Node, label))
}

// EstimateRels is CountRels for a planner: the same number, but not a read that can conflict.
func (tx *Tx) EstimateRels(from, relType, to graph.Token) (int64, error) {
	label := cmp.Or(from, to)
	switch {
	case label == graph.NoToken:
		return tx.setSize(setOf(graph.Relationship, relType))
	case from != graph.NoToken && to != graph.NoToken:
		return 0, status.Errorf(status.UnknownError, "relationships are counted by the label at one end, not at both")
	case tx.ended:
		return 0, errEnded
	}
	stored, err := tx.storedCounts(label)
	if err != nil {
		return 0, err
	}
	var sum degree
	for _, c := range stored.types {
		if relType == graph.NoToken || c.relType == relType {
			sum = sum.plus(c.degree)
		}
	}
	if tx.writes != nil {
		for key, d := range tx.writes.counts {
			if key.label == label && (relType == graph.NoToken || key.relType == relType) {
				sum = sum.plus(*d)
			}
		}
	}
	if from != graph.NoToken {
		return sum.out, nil
	}
	return sum.in, nil
}

func (tx *Tx) setSize(id setID) (int64, error) {
	stored, own, err := tx.set(id)
	switch {
	case err != nil:
		return 0, err
	case own != nil:
		return stored.count + own.count, nil
	default:
		return stored.count, nil
	}
}

// countEdges notes that n edges have come to, or left, a node with these labels.
func (w *writeSet) countEdges(labels []graph.Token, relType graph.Token, dir graph.Direction, n int64) {
	for _, label := range labels {
		d := w.counts[labelAndType{label, relType}]
		if d == nil {
			if w.counts == nil {
				w.counts = map[labelAndType]*degree{}
			}
			d = new(degree)
			w.counts[labelAndType{label, relType}] = d
		}
		d.add(dir, n)
	}
}
