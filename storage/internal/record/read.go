package record

import (
	"bytes"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/cache"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
)

// Read reads a record from wherever it is. For an entity that is absent it returns one that does not exist, whose
// From is zero.
func Read(disk kv.Snapshot, e graph.Entity, id graph.ID) (*Record, error) {
	data, version, err := disk.Get(keys.Record(e, id))
	paged := version == 0
	if paged && err == nil {
		var p Page
		version, err = p.Read(disk, e, uint64(id)/PageIDs)
		data = bytes.Clone(p[id%PageIDs]) // the record shares it, and must not keep the page alive
	}
	switch {
	case err != nil:
		return nil, err
	case data == nil:
		return &Record{Entry: cache.Entry{Size: Bytes}}, nil
	default:
		return DecodeVersion(e, id, data, version, paged)
	}
}

// WrittenBetween returns, in no order and with repeats, the ids below end whose records or pages have a version later
// than after, up to and with until.
func WrittenBetween(store kv.Store, e graph.Entity, after, until hlc.Timestamp, end graph.ID) ([]graph.ID, error) {
	var ids []graph.ID
	err := store.WrittenBetween([]byte{keys.RecordPrefix(e)}, after, until, func(key []byte) error {
		ids = append(ids, graph.ID(keys.FirstNumber(key)))
		return nil
	})
	if err != nil {
		return nil, err
	}
	err = store.WrittenBetween(keys.Numbered(keys.PagePrefix, uint64(e)), after, until, func(key []byte) error {
		_, number := ParsePageKey(key)
		first := graph.ID(number * PageIDs)
		for id := first; id < min(first+PageIDs, end); id++ {
			ids = append(ids, id)
		}
		return nil
	})
	return ids, err
}
