package apply

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/cache"
	"github.com/settdb/sett/storage/internal/changeset"
	"github.com/settdb/sett/storage/internal/record"
)

// stagedEntry is a new version for the cache, once its commit is durable.
type stagedEntry struct {
	cache.Slot
	entry *cache.Entry // nil only removes the old version
}

func (u *Update) stage(table cache.TableID, id uint64, e *cache.Entry) {
	u.stagedBytes += e.Size
	if table == cache.Adjacency && u.stagedBytes > u.before.Cache.Budget() {
		e = nil // it would only push out those before it
	}
	u.staged = append(u.staged, stagedEntry{cache.Slot{Table: table, ID: id}, e})
}

// Publish brings the names and the cache up to date with a commit that is durable.
func (u *Update) Publish() {
	shared := u.before.Cache
	at := u.changes.Timestamp
	for _, name := range u.changes.Names {
		u.applier.names.MarkStored(name)
	}
	for _, staged := range u.staged {
		shared.Replace(staged.Table, staged.ID, staged.entry, at)
	}
	isBase := func(e *cache.Entry) bool { return !cache.As[adjacency.Adjacency](e).Merged }
	for ofNode := range adjacency.ByNode(u.deferred) {
		shared.KeepAsBase(uint64(ofNode[0].Node), at, isBase)
	}
	for i := range u.changes.Entities {
		u.publishRecord(&u.changes.Entities[i], u.paged[i])
	}
}

func (u *Update) publishRecord(op *changeset.Entity, paged bool) {
	shared := u.before.Cache
	at := u.changes.Timestamp
	table := cache.Records(op.Entity)
	id := uint64(op.ID)

	// A record that is cached stays so. A new node is likely to be read; a relationship's record less.
	var next *cache.Entry
	if op.Exists && (shared.Table(table).Get(id) != nil || op.Entity == graph.Node && shared.HasRoom()) {
		// If it is damaged, a reader will say so.
		if r, err := record.DecodeVersion(op.Entity, op.ID, op.Data, at, paged); err == nil {
			next = &r.Entry
		}
	}
	shared.Replace(table, id, next, at)
	if large := cache.LargeValues(op.Entity); shared.Table(large).Get(id) != nil {
		shared.Replace(large, id, nil, at)
	}
}

// Slots returns the places in the cache that Publish has written.
func (u *Update) Slots() []cache.Slot {
	slots := make([]cache.Slot, 0, len(u.staged)+len(u.changes.Entities))
	for _, staged := range u.staged {
		slots = append(slots, staged.Slot)
	}
	for i := range u.changes.Entities {
		op := &u.changes.Entities[i]
		slots = append(slots, cache.Slot{Table: cache.Records(op.Entity), ID: uint64(op.ID)})
	}
	return slots
}
