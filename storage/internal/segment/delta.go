package segment

import (
	"hash/crc32"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/kv"
)

// The first byte of a delta. The numbers are part of the format.
const (
	// deltaChanges is followed by changes: records with their slots, or the ends of relationships that came or went.
	deltaChanges = iota
	// deltaStaged is followed by the descriptions of parts that hold such changes, and were written before the commit.
	deltaStaged
	// deltaRebased says that the commit has added to the base itself.
	deltaRebased
)

// addedFlag shares a byte with the direction of an edge.
const addedFlag = 4

// DeltaBytes is the size from which further changes go in another delta, or another part.
func DeltaBytes() int { return invariants.Size("segment.deltaBytes", 1, 128<<10) }

// NewDelta starts the body of a delta, for AppendRecord or AppendEdge to add about so many bytes to.
func NewDelta(size int) []byte { return append(make([]byte, 0, 1+size+crc32.Size), deltaChanges) }

// StagedDelta returns the body of a delta whose changes are in parts.
func StagedDelta(parts []Part) []byte { return appendParts([]byte{deltaStaged}, parts) }

// RebasedDelta returns the body of the delta that goes with a header which holds more than the commits up to its Through.
func RebasedDelta() []byte { return []byte{deltaRebased} }

// AppendRecord appends a change: the slot has a record, or none if data is empty.
func AppendRecord(b []byte, slot int, data []byte) []byte {
	return codec.AppendBytes(codec.AppendUint(b, slot), data)
}

// AppendEdge appends a change to the edges of the node in a slot.
func AppendEdge(b []byte, slot int, d adjacency.Delta) []byte {
	flags := byte(d.Dir)
	if d.Add {
		flags |= addedFlag
	}
	b = codec.AppendUint(b, slot)
	b = append(codec.AppendUint(b, d.Type), flags)
	b = codec.AppendUint(b, d.Peer)
	return codec.AppendUint(b, d.Rel)
}

// SealDelta returns the key and the value of a delta. It may write beyond the end of body.
func SealDelta(id ID, at hlc.Timestamp, serial uint64, body []byte) kv.Pair {
	key := id.DeltaKey(at, serial)
	return kv.Pair{Key: key, Value: codec.Seal(key, body)}
}

// Delta is changes that one commit made to one segment.
type Delta struct {
	At      hlc.Timestamp
	Changes []byte
}

// DeltaOf returns the delta of a body that NewDelta started.
func DeltaOf(at hlc.Timestamp, body []byte) Delta { return Delta{At: at, Changes: body[1:]} }

// EachRecord visits the changes to a segment of records. A record that is gone is empty.
func (d Delta) EachRecord(id ID, layout Layout, visit func(slot int, data []byte)) error {
	changes := codec.NewDecoder(d.Changes)
	for changes.More() {
		slot := changes.UintBelow(1 << layout.Bits)
		data := changes.Bytes()
		if changes.Failed() {
			return id.Damaged("a delta", "cannot be decoded")
		}
		visit(slot, data)
	}
	return nil
}

// AppendEdges appends the changes to a segment of edges.
func (d Delta) AppendEdges(deltas []adjacency.Delta, id ID, layout Layout) ([]adjacency.Delta, error) {
	first, _ := layout.IDs(id.Number)
	changes := codec.NewDecoder(d.Changes)
	for changes.More() {
		next := adjacency.Delta{Node: first + graph.ID(changes.UintBelow(1<<layout.Bits)), Type: changes.Token()}
		flags := changes.Below(2 * addedFlag)
		next.Dir = graph.Direction(flags &^ addedFlag)
		next.Add = flags&addedFlag != 0
		next.Edge = adjacency.Edge{Peer: changes.ID(), Rel: changes.ID()}
		if changes.Failed() || next.Dir != graph.Outgoing && next.Dir != graph.Incoming {
			return nil, id.Damaged("a delta", "cannot be decoded")
		}
		deltas = append(deltas, next)
	}
	return deltas, nil
}

// Weight is the size of some deltas.
type Weight struct{ Keys, Changes, Bytes int }

// Plus returns the weight of both together.
func (w Weight) Plus(o Weight) Weight {
	return Weight{w.Keys + o.Keys, w.Changes + o.Changes, w.Bytes + o.Bytes}
}

// Minus returns what is left without o, which is never negative.
func (w Weight) Minus(o Weight) Weight {
	return Weight{max(w.Keys-o.Keys, 0), max(w.Changes-o.Changes, 0), max(w.Bytes-o.Bytes, 0)}
}
