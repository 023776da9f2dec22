package format1

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/hlc"
)

// PartDeltas is how many deltas of a tranche share a key. It keeps them out of the log of large values, and is
// part of the format.
const PartDeltas = 8192

// addedFlag shares a byte with the direction.
const addedFlag = 4

// Encode returns the timestamp and the number of deltas of each tranche.
func (b *Backlog) Encode() (data []byte) {
	for _, t := range b.Tranches {
		data = codec.AppendUint(data, t.at)
		data = codec.AppendUint(data, t.count)
	}
	return data
}

// DecodeBacklog reads what Encode returned. It shares the tranches that known, which may be nil, has too.
func DecodeBacklog(data []byte, known *Backlog) (*Backlog, error) {
	var tranches []*Tranche
	d := codec.NewDecoder(data)
	for i := 0; d.More(); i++ {
		t := &Tranche{at: hlc.Timestamp(d.Uvarint()), count: int(d.Uvarint())}
		if known != nil && i < len(known.Tranches) && known.Tranches[i].at == t.at {
			t = known.Tranches[i]
		}
		tranches = append(tranches, t)
	}
	return newBacklog(tranches), d.Finish("the backlog of edges")
}

func encodeDeltas(deltas []adjacency.Delta) []byte {
	b := make([]byte, 0, 12*len(deltas))
	var last graph.ID
	for _, d := range deltas {
		flags := byte(d.Dir)
		if d.Add {
			flags |= addedFlag
		}
		b = codec.AppendUint(b, d.Node-last)
		b = codec.AppendUint(b, d.Type)
		b = append(b, flags)
		b = codec.AppendUint(b, d.Peer)
		b = codec.AppendUint(b, d.Rel)
		last = d.Node
	}
	return b
}

// DecodeDeltas appends the deltas of one part of a tranche.
func DecodeDeltas(deltas []adjacency.Delta, data []byte) ([]adjacency.Delta, error) {
	d := codec.NewDecoder(data)
	var node graph.ID
	for d.More() {
		node += d.ID()
		relType := d.Token()
		flags := d.Below(2 * addedFlag)
		dir := graph.Direction(flags &^ addedFlag)
		if dir != graph.Outgoing && dir != graph.Incoming {
			d.Fail()
		}
		edge := adjacency.Edge{Peer: d.ID(), Rel: d.ID()}
		deltas = append(deltas, adjacency.Delta{Node: node, Edge: edge, Type: relType, Dir: dir, Add: flags&addedFlag != 0})
	}
	return deltas, d.Finish("a part of the backlog of edges")
}
