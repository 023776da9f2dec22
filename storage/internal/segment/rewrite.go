package segment

import (
	"bytes"
	"maps"
	"slices"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/keys"
)

// inlineBytes is the size up to which a part is kept in the header.
func inlineBytes() int { return invariants.Size("segment.inlineBytes", 0, 192) }

// Sink takes the keys that a new base needs written and deleted. The deletions must be in the commit of its header.
type Sink interface {
	// Place returns the space that the next part goes to, or zero for none.
	Place(size int) (keys.SpaceID, error)
	// Put stores a part. It keeps both slices.
	Put(space keys.SpaceID, key, data []byte) error
	Delete(key []byte)
}

// Rewrite is the making of one new base.
type Rewrite struct {
	id   ID
	sink Sink // nil keeps all parts inline
	next Header
	// same holds, by checksum, the stored parts of the old base that a part with the same content may stand in for.
	same map[uint32]oldPart
	// left holds the keys of the old parts that have not been kept.
	left map[string]struct{}
}

type oldPart struct {
	Part
	data []byte
}

// NewRewrite starts the base that follows old, which may be nil.
func NewRewrite(id ID, old *Header, sink Sink) *Rewrite {
	r := &Rewrite{id: id, sink: sink}
	if old == nil {
		return r
	}
	r.next = Header{Through: old.Through, NextSerial: old.NextSerial}
	r.same = map[uint32]oldPart{}
	r.left = map[string]struct{}{}
	for i := range old.Parts {
		if key := old.Parts[i].StoredKey(id); key != nil {
			r.left[string(key)] = struct{}{}
		}
	}
	return r
}

// keep adds a part of the old base as it is.
func (r *Rewrite) keep(p Part) error {
	if p.Inline != nil {
		return r.add(p, p.Inline)
	}
	delete(r.left, string(p.StoredKey(r.id)))
	r.next.Parts = append(r.next.Parts, p)
	return nil
}

// add adds the part that p describes.
func (r *Rewrite) add(p Part, data []byte) error {
	if len(r.same) > 0 {
		old := r.same[codec.Checksum(data)]
		if old.Key == p.Key && bytes.Equal(old.data, data) {
			return r.keep(old.Part)
		}
	}
	p, err := r.Store(p, data)
	r.next.Parts = append(r.next.Parts, p)
	return err
}

// Store writes the content of a part, and returns p with where that is. It does not add the part to the base.
func (r *Rewrite) Store(p Part, data []byte) (_ Part, err error) {
	p.Inline = data
	if r.sink == nil || len(data) <= inlineBytes() {
		return p, nil
	}
	if p.Space, err = r.sink.Place(len(data)); err != nil {
		return p, err
	}
	p.Inline = nil
	p.Serial = r.next.NextSerial
	p.Size = len(data)
	p.Sum = codec.Checksum(data)
	r.next.NextSerial++
	return p, r.sink.Put(p.Space, p.StoredKey(r.id), data)
}

// finish deletes the old parts that were not kept.
func (r *Rewrite) finish() *Header {
	for _, key := range slices.Sorted(maps.Keys(r.left)) {
		r.sink.Delete([]byte(key))
	}
	slices.SortFunc(r.next.Parts, compareParts)
	return &r.next
}
