package format1

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
)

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
