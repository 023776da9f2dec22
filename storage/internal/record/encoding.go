package record

import (
	"bytes"
	"fmt"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage/internal/codec"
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
		if GoesApart(len(b)-start, start) {
			large = append(large, LargeWrite{Key: p.Key, Data: bytes.Clone(b[start:])})
			b = codec.AppendNull(b[:start])
		}
	}
	if err := CheckSize(e, id, len(b), len(r.Props)); err != nil {
		return nil, nil, err
	}
	return b, large, nil
}

// GoesApart reports whether a value of some stored size is kept apart from a record that has so many bytes before it.
func GoesApart(size, before int) bool {
	return size > inlineBytes() || size > tinyBytes && before > crowdedBytes
}

// CheckSize fails if a record of some stored size is too large.
func CheckSize(e graph.Entity, id graph.ID, size, properties int) error {
	if size > maxBytes {
		return status.Errorf(status.LimitExceeded,
			"%s %d has %d properties, more than fit in one record. Put them in a map, or spread them over several nodes", e, id, properties)
	}
	return nil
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
	r := &Record{Exists: true, Start: start, End: end, Props: make([]graph.Property, d.Count())}
	r.SetLabels(labels)
	for i := range r.Props {
		p := graph.Property{Key: d.Token(), Value: d.Value()}
		r.HasLarge = r.HasLarge || p.Value.IsNull()
		r.Props[i] = p
	}
	if !d.Done() {
		return nil, d.Finish(fmt.Sprint(e, " ", id))
	}
	return r, nil
}
