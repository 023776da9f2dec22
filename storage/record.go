package storage

import (
	"fmt"
	"unsafe"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
)

const (
	// A value that takes more than inlineBytes is stored apart from its record. So is any but a tiny
	// one once the record has reached crowdedBytes.
	inlineBytes  = 1024
	tinyBytes    = 16
	crowdedBytes = 256 << 10
	// maxRecordBytes keeps records out of the value log: see valueLogThreshold.
	maxRecordBytes = valueLogThreshold - 1
)

// record is one version of a node or relationship, or the absence of one. It never changes.
type record struct {
	entry
	exists    bool
	hasApart  bool   // props may hold a null
	paged     bool   // it is stored in a page
	labelBits uint64 // the labels with tokens below 64
	// props ascend by key. A null value stands for one that is stored apart, as of entry.from.
	props      []graph.Property
	labels     []graph.Token // of a relationship: its type
	start, end graph.ID
}

// noRecord is what was there before a transaction created an entity.
var noRecord = new(record)

func (r *record) setLabels(labels []graph.Token) {
	r.labels, r.labelBits = labels, 0
	for _, l := range labels {
		r.labelBits |= 1 << l
	}
}

// clone returns a copy to change before it is shared.
func (r *record) clone() *record {
	c := &record{labelBits: r.labelBits, props: r.props, labels: r.labels, start: r.start, end: r.end, exists: r.exists, hasApart: r.hasApart}
	c.from = r.from
	return c
}

func (r *record) has(label graph.Token) bool {
	if label < 64 {
		return r.labelBits>>label&1 != 0
	}
	for _, l := range r.labels {
		if l == label {
			return r.exists
		}
	}
	return false
}

// liveLabels is labels, except that a deleted relationship remembers its type there and not here.
func (r *record) liveLabels() []graph.Token {
	if !r.exists {
		return nil
	}
	return r.labels
}

func (r *record) rel() graph.Rel { return graph.Rel{Type: r.labels[0], Start: r.start, End: r.end} }

func (r *record) find(key graph.Token) (value.Value, bool) {
	if i := searchProperties(r.props, key); i < len(r.props) && r.props[i].Key == key {
		return r.props[i].Value, true
	}
	return value.Value{}, false
}

// searchProperties returns where key is or would be.
func searchProperties(props []graph.Property, key graph.Token) int {
	lo, hi := 0, len(props)
	for hi-lo > 8 {
		if mid := (lo + hi) >> 1; props[mid].Key < key {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	for lo < hi && props[lo].Key < key {
		lo++
	}
	return lo
}

const (
	recordBytes   = int64(unsafe.Sizeof(record{}))
	propertyBytes = int64(unsafe.Sizeof(graph.Property{}))
)

// encodeRecord returns the stored form of r, and the values to store apart. It uses scratch.
func encodeRecord(scratch []byte, e graph.Entity, id graph.ID, r *record) (data []byte, large []largeOp, err error) {
	b := append(scratch[:0], 0) // flags
	if e == graph.Node {
		b = appendTokens(b, r.labels)
	} else {
		b = appendUint(appendUint(appendUint(b, r.labels[0]), r.start), r.end)
	}
	b = appendUint(b, len(r.props))
	for _, p := range r.props {
		b = appendUint(b, p.Key)
		start := len(b)
		if b, err = AppendValue(b, p.Value); err != nil {
			return nil, nil, err
		}
		if size := len(b) - start; size > inlineBytes || size > tinyBytes && start > crowdedBytes {
			large = append(large, largeOp{key: p.Key, data: append([]byte(nil), b[start:]...)})
			b = append(b[:start], tagNull)
		}
	}
	if len(b) > maxRecordBytes {
		return nil, nil, status.Errorf(status.LimitExceeded,
			"%s %d has %d properties, more than fit in one record. Put them in a map, or spread them over several nodes", e, id, len(r.props))
	}
	return b, large, nil
}

// newRecord returns a record with so many properties. A few share its allocation, which saves a wait for memory.
func newRecord(properties int) *record {
	switch properties {
	case 1:
		return recordWith[[1]graph.Property](1)
	case 2:
		return recordWith[[2]graph.Property](2)
	case 3:
		return recordWith[[3]graph.Property](3)
	case 4:
		return recordWith[[4]graph.Property](4)
	case 5:
		return recordWith[[5]graph.Property](5)
	case 6:
		return recordWith[[6]graph.Property](6)
	default:
		return &record{props: make([]graph.Property, properties)}
	}
}

func recordWith[Array any](properties int) *record {
	all := new(struct {
		record
		array Array
	})
	all.props = unsafe.Slice((*graph.Property)(unsafe.Pointer(&all.array)), properties)
	return &all.record
}

func decodeRecord(e graph.Entity, id graph.ID, data []byte) (*record, error) {
	d := decoder{data: data}
	d.below(1) // no flag is defined
	var labels []graph.Token
	var start, end graph.ID
	if e == graph.Node {
		labels = d.tokens()
	} else {
		labels, start, end = oneToken(d.token()), d.id(), d.id()
	}
	r := newRecord(d.count())
	r.exists, r.start, r.end = true, start, end
	r.setLabels(labels)
	r.size = recordBytes + int64(len(data)) + propertyBytes*int64(len(r.props))
	for i := range r.props {
		p := graph.Property{Key: d.token(), Value: d.value()}
		if kind := p.Value.Kind(); kind == value.KindNull {
			r.hasApart = true
		} else if kind > value.KindBytes {
			r.size += limit.SizeOf(p.Value)
		}
		r.props[i] = p
	}
	if d.failed || len(d.data) > 0 {
		return nil, d.finish(fmt.Sprint(e, " ", id))
	}
	return r, nil
}
