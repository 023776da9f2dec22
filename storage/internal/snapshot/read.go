package snapshot

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/backlog"
	"github.com/settdb/sett/storage/internal/cache"
	"github.com/settdb/sett/storage/internal/counts"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/idset"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/record"
)

// read reads and decodes what a table holds for id. If there is nothing, the entry's From is zero.
func (v *View) read(table cache.TableID, id uint64) (*cache.Entry, error) {
	switch table {
	case cache.Nodes, cache.Relationships:
		r, err := record.Read(v.Disk(), entityOf(table), graph.ID(id))
		if err != nil {
			return nil, err
		}
		return &r.Entry, nil
	case cache.Adjacency:
		return v.readAdjacency(graph.ID(id))
	case cache.BaseAdjacency:
		return v.readKey(table, id, keys.Adjacency(graph.ID(id)))
	case cache.Sets:
		return v.readKey(table, id, idset.ID(id).Key())
	case cache.Counts:
		return v.readKey(table, id, keys.Counts(graph.Token(id)))
	default:
		return v.readKey(table, id, keys.Backlog)
	}
}

// entityOf undoes cache.Records.
func entityOf(table cache.TableID) graph.Entity { return graph.Entity(table - cache.Nodes) }

// readAdjacency reads a node's base, and adds what the backlog has for it.
func (v *View) readAdjacency(node graph.ID) (*cache.Entry, error) {
	deferred, err := v.Backlog()
	if err != nil {
		return nil, err
	}
	deltas, last, err := deferred.DeltasOf(v.Disk(), node)
	if err != nil {
		return nil, err
	}
	if last == 0 {
		return v.read(cache.BaseAdjacency, uint64(node))
	}
	base, err := v.BaseAdjacency(node)
	if err != nil {
		return nil, err
	}
	editor := adjacency.NewEditor(v.Disk(), nil)
	merged, err := editor.Edit(node, base, deltas)
	if err != nil {
		return nil, err
	}
	merged.From = last
	merged.Merged = true
	return &merged.Entry, nil
}

func (v *View) readKey(table cache.TableID, id uint64, key []byte) (*cache.Entry, error) {
	data, version, err := v.Disk().Get(key)
	if err != nil {
		return nil, err
	}
	return v.decode(table, id, data, version)
}

// decode makes an entry of the value of a key.
func (v *View) decode(table cache.TableID, id uint64, data []byte, version hlc.Timestamp) (e *cache.Entry, err error) {
	switch table {
	case cache.Nodes, cache.Relationships:
		return entryOf(record.DecodeVersion(entityOf(table), graph.ID(id), data, version, false))
	case cache.Adjacency, cache.BaseAdjacency:
		e, err = entryOf(adjacency.Decode(graph.ID(id), data))
	case cache.Sets:
		e, err = entryOf(idset.Decode(data))
	case cache.Counts:
		e, err = entryOf(counts.Decode(data))
	default:
		known := cache.As[backlog.Backlog](v.Cache.Table(cache.Backlog).Get(0))
		e, err = entryOf(backlog.Decode(data, known))
	}
	if err != nil {
		return nil, err
	}
	e.From = version
	// An installed backup can have changed blocks and chunks, and left the value above them as it was.
	if installed := v.source.Installed.Load(); version != 0 && installed <= v.At {
		e.From = max(version, installed)
	}
	return e, nil
}

func entryOf[T interface{ Header() *cache.Entry }](decoded T, err error) (*cache.Entry, error) {
	if err != nil {
		return nil, err
	}
	return decoded.Header(), nil
}
