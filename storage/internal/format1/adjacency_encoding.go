package format1

import (
	"encoding/binary"
	"fmt"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/codec"
)

// Encode returns the value of the node's key, which is nil if there are no edges.
func (a *Adjacency) Encode() []byte {
	if len(a.Lists) == 0 {
		return nil
	}
	size := 1
	for i := range a.Lists {
		size += 8 + 7*a.Lists[i].Inline.Len()
	}
	b := codec.AppendUint(make([]byte, 0, size), len(a.Lists))
	for i := range a.Lists {
		l := &a.Lists[i]
		b = append(codec.AppendUint(b, l.Type), byte(l.Dir))
		if l.blocks != nil {
			b = codec.AppendUint(b, l.blocks.count)
		} else {
			b = appendRun(append(b, 0), l.Inline)
		}
	}
	return b
}

// DecodeAdjacency reads what Encode returned.
func DecodeAdjacency(node graph.ID, data []byte) (*Adjacency, error) {
	if data == nil {
		return &Adjacency{}, nil
	}
	d := codec.NewDecoder(data)
	lists := make([]List, 0, 8)
	for range d.Count() {
		l := List{Type: d.Token(), Dir: graph.Direction(d.Below(byte(graph.Both)))}
		if count := d.Uvarint(); count > 0 {
			l.blocks = &blockList{count: int(count)}
		} else {
			l.Inline = decodeRun(&d)
			if l.Inline.Len() == 0 {
				d.Fail()
			}
		}
		lists = append(lists, l)
	}
	if !d.Done() {
		return nil, d.Finish(fmt.Sprint("the adjacency of node ", node))
	}
	return &Adjacency{Lists: lists}, nil
}

func encodeDirectory(blocks []*block) []byte {
	firsts := adjacency.NewRun(len(blocks))
	for _, b := range blocks {
		firsts.Push(b.first)
	}
	return appendRun(nil, firsts)
}

func encodeBlock(edges adjacency.Run) []byte { return appendRun(make([]byte, 0, 7*edges.Len()), edges) }

// appendRun stores a flags byte, the length, and each edge as its distance from the one before.
func appendRun(b []byte, r adjacency.Run) []byte {
	b = codec.AppendUint(append(b, 0), r.Len())
	var last adjacency.Edge
	for i := range r.Peers {
		e := r.At(i)
		b = codec.AppendUint(b, e.Peer-last.Peer)
		b = binary.AppendVarint(b, int64(e.Rel-last.Rel))
		last = e
	}
	return b
}

// decodeRun does not assert the order: disorder on disk is damage, which a check reports.
func decodeRun(d *codec.Decoder) adjacency.Run {
	d.Below(1) // no flag is defined
	n := d.Count()
	r := adjacency.NewRun(n)
	var last adjacency.Edge
	for range n {
		last.Peer += d.ID()
		last.Rel += graph.ID(d.Varint())
		r.Peers = append(r.Peers, last.Peer)
		r.Rels = append(r.Rels, last.Rel)
	}
	return r
}
