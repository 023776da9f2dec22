package snapshot

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/cache"
	"github.com/settdb/sett/storage/internal/counts"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/idset"
	"github.com/settdb/sett/storage/internal/keys"
)

// Set returns the members of a label or type.
func (v *View) Set(id idset.ID) (*idset.Set, error) {
	found, err := v.fetchTotal(v.resident.Sets, uint64(id))
	return cache.As[idset.Set](found), err
}

// Counts returns the numbers of relationships at a label.
func (v *View) Counts(label graph.Token) (*counts.Label, error) {
	found, err := v.fetchTotal(v.resident.Counts, uint64(label))
	return cache.As[counts.Label](found), err
}

// fetchTotal returns an entry of Resident.Sets or Resident.Counts.
func (v *View) fetchTotal(table *cache.Table, id uint64) (*cache.Entry, error) {
	r := v.resident
	cached := table.Get(id)
	if cached != nil && cached.From <= v.At {
		cached.Touch()
		return cached, nil
	}
	key := memoKey{table: &table.Slots, id: id}
	if e := v.memo[key]; e != nil {
		return e, nil
	}
	r.cache.CountMiss()
	// The newest version is read first, which lets the cache fill even while this snapshot is not the newest.
	if newest, current := r.current(); cached == nil && current {
		e, err := r.readTotal(table, id, newest)
		if err != nil {
			return nil, err
		}
		size := e.Size
		installed := table.Install(id, e, newest)
		if e.From <= v.At {
			if !installed {
				v.remember(key, e, size)
			}
			return e, nil
		}
	}
	e, err := r.readTotal(table, id, v.At)
	if err != nil {
		return nil, err
	}
	v.remember(key, e, e.Size)
	return e, nil
}

// current returns the last commit that the data has heard of. It reports false once the data has been reset.
func (r *Resident) current() (hlc.Timestamp, bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.published, !r.retired
}

// readTotal reads what a table holds for id. If there is nothing, the entry's From is zero.
func (r *Resident) readTotal(table *cache.Table, id uint64, at hlc.Timestamp) (*cache.Entry, error) {
	key := keys.Counts(graph.Token(id))
	if table == r.Sets {
		key = idset.ID(id).Key()
	}
	data, version, err := r.source.KV.Get(key, at)
	if err != nil {
		return nil, err
	}
	var decoded interface{ Header() *cache.Entry }
	if table == r.Sets {
		decoded, err = idset.Decode(data)
	} else {
		decoded, err = counts.Decode(data)
	}
	if err != nil {
		return nil, err
	}
	e := decoded.Header()
	e.From = version
	// An installed backup can have changed chunks, and left the value above them as it was.
	if installed := r.source.Installed.Load(); version != 0 && installed <= at {
		e.From = max(version, installed)
	}
	return e, nil
}
