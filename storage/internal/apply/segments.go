package apply

import (
	"slices"

	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/changeset"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/segment"
	"github.com/settdb/sett/storage/internal/snapshot"
	"github.com/settdb/sett/storage/internal/sorted"
)

// writeSegments adds a delta to each segment that the change set touches, and writes the bases that it brings.
func (u *Update) writeSegments() error {
	for i := range u.changes.Segments {
		if err := u.writeSegment(&u.changes.Segments[i]); err != nil {
			return err
		}
	}
	for _, op := range u.changes.Raw {
		u.out.Put(codec.AsBytes(op.Key), op.Value)
	}
	sameRecords := func(a, b *changeset.Entity) bool {
		return a.Entity == b.Entity && u.layout.Number(a.ID) == u.layout.Number(b.ID)
	}
	for ops := range sorted.Groups(u.changes.Entities, sameRecords) {
		u.addRecords(ops)
	}
	sameEdges := func(a, b *adjacency.Delta) bool { return u.layout.Number(a.Node) == u.layout.Number(b.Node) }
	for deltas := range sorted.Groups(u.changes.EdgeDeltas(), sameEdges) {
		u.addEdges(deltas)
	}
	return nil
}

// The serial of a delta that a change set brings whole. Those that are made of its records follow.
const broughtSerial = 0

func (u *Update) writeSegment(s *changeset.Segment) error {
	u.replaced = append(u.replaced, s.ID)
	if len(s.Header) > 0 {
		u.out.Put(s.ID.HeaderKey(), s.Header)
	}
	if len(s.Delta) > 0 {
		u.putDelta(s.ID, broughtSerial, slices.Clone(s.Delta))
	}
	if !s.Migrated {
		return nil
	}
	return u.applier.source.Format1.Delete(u.out, u.before.Disk(), u.layout, s.ID)
}

func (u *Update) addRecords(ops []changeset.Entity) {
	const mostHeadBytes = 5
	id := segment.ID{Kind: segment.Records(ops[0].Entity), Number: u.layout.Number(ops[0].ID)}
	for serial := uint64(broughtSerial + 1); len(ops) > 0; serial++ {
		n, size := 0, 0
		for ; n < len(ops) && size < segment.DeltaBytes(); n++ {
			size += mostHeadBytes + len(ops[n].Data)
		}
		body := segment.NewDelta(size)
		for i := range n {
			body = segment.AppendRecord(body, u.layout.Slot(ops[i].ID), ops[i].Data)
		}
		u.addDelta(id, serial, body, n)
		ops = ops[n:]
	}
}

func (u *Update) addEdges(deltas []adjacency.Delta) {
	const usualBytes = 12
	id := segment.ID{Kind: segment.Edges, Number: u.layout.Number(deltas[0].Node)}
	serial := uint64(broughtSerial)
	for some := range slices.Chunk(deltas, max(segment.DeltaBytes()/usualBytes, 1)) {
		body := segment.NewDelta(usualBytes * len(some))
		for _, d := range some {
			body = segment.AppendEdge(body, u.layout.Slot(d.Node), d)
		}
		serial++
		u.addDelta(id, serial, body, len(some))
	}
}

// addDelta writes a delta, and keeps it for the segments in memory. In format 1 those are all that take it.
func (u *Update) addDelta(id segment.ID, serial uint64, body []byte, changes int) {
	if u.layout.Format > 1 {
		u.putDelta(id, serial, body)
	}
	u.deltas = append(u.deltas, snapshot.Change{ID: id, Delta: segment.DeltaOf(u.changes.Timestamp, body), Count: changes})
}

func (u *Update) putDelta(id segment.ID, serial uint64, body []byte) {
	p := segment.SealDelta(id, u.changes.Timestamp, serial, body)
	u.out.Put(p.Key, p.Value)
}

// writeStep writes the layout that follows a step between formats, unless that step has been taken.
func (u *Update) writeStep(nextID [2]uint64) error {
	next := u.applier.source.Layout()
	switch step := u.changes.Step; {
	case step == changeset.BeginSegments && next.Format == 1:
		next = segment.Layout{Format: segment.Format, Bits: u.changes.Bits, Since: u.changes.Timestamp, Unmigrated: nextID}
	case step == changeset.EndMigration && next.Migrating():
		next.Unmigrated = [2]uint64{}
		if err := u.applier.source.Format1.DeleteRest(u.out, u.before.Disk(), next); err != nil {
			return err
		}
	default:
		return nil
	}
	u.out.Put(keys.Layout, next.Encode())
	u.nextLayout = &next
	return nil
}
