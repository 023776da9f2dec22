package record

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/damage"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
)

// PieceBytes is the size of the pieces of a value that is stored apart. The first piece starts with
// the number of pieces.
const PieceBytes = kv.LargeValueBytes

// LargeWrite stores a value apart from its record, or deletes it if Data is empty.
type LargeWrite struct {
	Key      graph.Token
	Data     []byte
	Replaces bool // the key had a value stored apart before
}

// ReleaseLarge takes the writes that [Encode] gave for now, and adds which of the values that stored keeps apart
// are overwritten or gone.
func ReleaseLarge(writes []LargeWrite, stored, now *Record) []LargeWrite {
	encoded := len(writes)
	byKey := func(w LargeWrite, key graph.Token) int { return cmp.Compare(w.Key, key) }
	for _, p := range stored.Props {
		if !p.Value.IsNull() {
			continue
		}
		if v, found := now.Find(p.Key); found && v.IsNull() {
			continue
		}
		if i, found := slices.BinarySearchFunc(writes[:encoded], p.Key, byKey); found {
			writes[i].Replaces = true
		} else {
			writes = append(writes, LargeWrite{Key: p.Key, Replaces: true})
		}
	}
	return writes
}

// Apply writes the pieces to out, and deletes those that the value before has beyond them.
func (w LargeWrite) Apply(out kv.Writer, before kv.Snapshot, e graph.Entity, id graph.ID) error {
	var piecesBefore uint64
	if w.Replaces {
		first, _, err := before.Get(keys.Large(e, id, w.Key, 0))
		if err != nil {
			return err
		}
		d := codec.NewDecoder(first)
		piecesBefore = d.Uvarint()
	}
	var n uint64
	for piece := range slices.Chunk(w.Data, PieceBytes) {
		if n == 0 {
			pieces := (len(w.Data) + PieceBytes - 1) / PieceBytes
			piece = append(codec.AppendUint(nil, pieces), piece...)
		}
		out.Put(keys.Large(e, id, w.Key, n), piece)
		n++
	}
	for ; n < piecesBefore; n++ {
		out.Put(keys.Large(e, id, w.Key, n), nil)
	}
	return nil
}

// ReadLarge reads a value that is stored apart, and returns with it the last timestamp that wrote any of it.
func ReadLarge(disk kv.Snapshot, e graph.Entity, id graph.ID, key graph.Token) (_ value.Value, written hlc.Timestamp, _ error) {
	var data []byte
	for n, pieces := uint64(0), uint64(1); n < pieces; n++ {
		piece, version, err := disk.Get(keys.Large(e, id, key, n))
		if err != nil {
			return value.Null(), 0, err
		}
		if version == 0 {
			return value.Null(), 0, damage.Errorf("a property of %s %d is missing", e, id)
		}
		written = max(written, version)
		if n == 0 {
			d := codec.NewDecoder(piece)
			pieces = d.Uvarint()
			data = d.Rest()
		} else {
			data = append(data, piece...)
		}
	}
	d := codec.NewDecoder(data)
	v := d.Value()
	if !d.Done() {
		return value.Null(), 0, d.Finish(fmt.Sprintf("a property of %s %d", e, id))
	}
	return v, written, nil
}
