package record

import (
	"bytes"
	"fmt"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/kv"
)

const (
	// InlineBytes is the size above which a value is stored apart from its record. So is any above
	// tinyBytes once the record has reached crowdedBytes.
	InlineBytes  = 1024
	tinyBytes    = 16
	crowdedBytes = 256 << 10
	// maxBytes keeps records out of the log of large values: see kv.LargeValueBytes.
	maxBytes = kv.LargeValueBytes - 1
)

func inlineBytes() int { return invariants.Size("record.inlineBytes", tinyBytes, InlineBytes) }

// Encode returns the stored form of r, in the array of scratch if it fits, and the values to store apart.
func Encode(scratch []byte, e graph.Entity, id graph.ID, r *Record) (data []byte, large []LargeWrite, err error) {
	b := append(scratch[:0], 0) // flags
	if e == graph.Node {
		b = codec.AppendTokens(b, r.Labels)
	} else {
		b = codec.AppendUint(b, r.Labels[0])
		b = codec.AppendUint(b, r.Start)
		b = codec.AppendUint(b, r.End)
	}
	b = codec.AppendUint(b, len(r.Props))
	for _, p := range r.Props {
		b = codec.AppendUint(b, p.Key)
		start := len(b)
		if b, err = codec.AppendValue(b, p.Value); err != nil {
			return nil, nil, err
		}
		if size := len(b) - start; size > inlineBytes() || size > tinyBytes && start > crowdedBytes {
			large = append(large, LargeWrite{Key: p.Key, Data: bytes.Clone(b[start:])})
			b = codec.AppendNull(b[:start])
		}
	}
	if len(b) > maxBytes {
		return nil, nil, status.Errorf(status.LimitExceeded,
			"%s %d has %d properties, more than fit in one record. Put them in a map, or spread them over several nodes", e, id, len(r.Props))
	}
	return b, large, nil
}

// Decode reads what Encode wrote. The record shares data.
func Decode(e graph.Entity, id graph.ID, data []byte) (*Record, error) {
	d := codec.NewDecoder(data)
	d.Below(1) // no flag is defined
	var labels []graph.Token
	var start, end graph.ID
	if e == graph.Node {
		labels = d.Tokens()
	} else {
		labels = codec.OneToken(d.Token())
		start = d.ID()
		end = d.ID()
	}
	r := newRecord(d.Count())
	r.Exists = true
	r.Start, r.End = start, end
	r.SetLabels(labels)
	r.Size = Bytes + int64(len(data)) + PropertyBytes*int64(len(r.Props))
	for i := range r.Props {
		p := graph.Property{Key: d.Token(), Value: d.Value()}
		if kind := p.Value.Kind(); kind == value.KindNull {
			r.HasLarge = true
		} else if kind > value.KindBytes {
			r.Size += limit.SizeOf(p.Value)
		}
		r.Props[i] = p
	}
	if !d.Done() {
		return nil, d.Finish(fmt.Sprint(e, " ", id))
	}
	return r, nil
}

// DecodeVersion is Decode for a record that was written at a known timestamp, in a page or under its own key.
func DecodeVersion(e graph.Entity, id graph.ID, data []byte, version hlc.Timestamp, paged bool) (*Record, error) {
	r, err := Decode(e, id, data)
	if err != nil {
		return nil, err
	}
	r.From = version
	r.Paged = paged
	return r, nil
}
