package snapshot

import (
	"bytes"
	"errors"
	"slices"
	"sync"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/backlog"
	"github.com/settdb/sett/storage/internal/cache"
	"github.com/settdb/sett/storage/internal/counts"
	"github.com/settdb/sett/storage/internal/idset"
	"github.com/settdb/sett/storage/internal/record"
)

// noCache holds nothing, so a view through it reads the disk.
var noCache = sync.OnceValue(func() *cache.Cache { return cache.New(0, 0) })

// AuditCache asserts that the cache equals the disk, in at most sample of the slots, which it takes evenly. A slot that cannot be
// read passes, since that is not the cache's fault. Call it only if invariants.Enabled, and with the store's write lock.
func (s *Source) AuditCache(slots []cache.Slot, sample int) {
	fresh := View{Cache: noCache(), At: s.Newest.Load(), source: s, private: true}
	for i := 0; i < len(slots); i += 1 + (len(slots)-1)/sample {
		slot := slots[i]
		cached := s.Cache.Table(slot.Table).Get(slot.ID)
		if cached == nil {
			continue
		}
		if same, err := fresh.agrees(slot, cached); err == nil && !same {
			invariants.Violated("the cache differs from the disk in table %d at id %d, as of %s", slot.Table, slot.ID, fresh.At)
		}
	}
}

func (v *View) agrees(slot cache.Slot, cached *cache.Entry) (bool, error) {
	if slot.Table == cache.LargeValues(graph.Node) || slot.Table == cache.LargeValues(graph.Relationship) {
		return true, nil // these may be of any version, which their readers check
	}
	stored, err := v.read(slot.Table, slot.ID)
	if err != nil {
		return false, err
	}
	switch slot.Table {
	case cache.Nodes, cache.Relationships:
		return sameRecord(slot, cache.As[record.Record](cached), cache.As[record.Record](stored))
	case cache.Adjacency, cache.BaseAdjacency:
		return cache.As[adjacency.Adjacency](cached).Agrees(cache.As[adjacency.Adjacency](stored), v.Disk(), graph.ID(slot.ID))
	case cache.Sets:
		return cache.As[idset.Set](cached).Agrees(cache.As[idset.Set](stored), v.Disk(), idset.ID(slot.ID))
	case cache.Counts:
		return slices.Equal(cache.As[counts.Label](cached).Types, cache.As[counts.Label](stored).Types), nil
	default:
		return bytes.Equal(cache.As[backlog.Backlog](cached).Encode(), cache.As[backlog.Backlog](stored).Encode()), nil
	}
}

func sameRecord(slot cache.Slot, a, b *record.Record) (bool, error) {
	if !a.Exists || !b.Exists {
		return a.Exists == b.Exists, nil
	}
	dataA, largeA, errA := record.Encode(nil, entityOf(slot.Table), graph.ID(slot.ID), a)
	dataB, largeB, errB := record.Encode(nil, entityOf(slot.Table), graph.ID(slot.ID), b)
	sameLarge := slices.EqualFunc(largeA, largeB, func(a, b record.LargeWrite) bool { return bytes.Equal(a.Data, b.Data) })
	return a.Paged == b.Paged && bytes.Equal(dataA, dataB) && sameLarge, errors.Join(errA, errB)
}
