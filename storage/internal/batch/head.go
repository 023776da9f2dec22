package batch

import (
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/damage"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
)

// Head is the state that every commit rewrites. That it is on disk is what makes the commit count.
type Head struct {
	Timestamp hlc.Timestamp
	NextID    [2]uint64 // by graph.Entity
	NextSpace uint64
}

// Pair returns the head as it is stored.
func (h Head) Pair() kv.Pair {
	b := codec.AppendUint(nil, h.Timestamp)
	b = codec.AppendUint(b, h.NextID[0])
	b = codec.AppendUint(b, h.NextID[1])
	b = codec.AppendUint(b, h.NextSpace)
	return kv.Pair{Key: keys.Head, Value: b}
}

// DecodeHead reads the value that Pair returned.
func DecodeHead(data []byte) (Head, error) {
	d := codec.NewDecoder(data)
	h := Head{Timestamp: hlc.Timestamp(d.Uvarint()), NextID: [2]uint64{d.Uvarint(), d.Uvarint()}, NextSpace: d.Uvarint()}
	return h, d.Finish("the record of the last commit")
}

// ReadHead returns the head of the last commit. It reports false if the store is new.
func ReadHead(store kv.Store) (h Head, found bool, err error) {
	data, version, err := store.Get(keys.Head, hlc.Latest)
	switch {
	case err != nil:
		return Head{}, false, err
	case version != 0:
		h, err = DecodeHead(data)
		return h, true, err
	case store.MaxVersion() != 0:
		return Head{}, false, damage.Errorf("the record of the last commit is missing")
	default:
		return Head{}, false, nil
	}
}
