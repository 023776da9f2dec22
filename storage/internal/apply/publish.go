package apply

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/cache"
	"github.com/settdb/sett/storage/internal/idset"
	"github.com/settdb/sett/storage/internal/segment"
	"github.com/settdb/sett/storage/internal/snapshot"
)

// stagedTotal is a new version of a set or of a label's counts, for the cache once its commit is durable.
type stagedTotal struct {
	table *cache.Table
	id    uint64
	entry *cache.Entry
}

// Publish brings the names, the cache and the tracker of merges up to date with a commit that is durable.
func (u *Update) Publish() {
	source := u.applier.source
	resident := source.Resident()
	at := u.changes.Timestamp
	for _, name := range u.changes.Names {
		u.applier.names.MarkStored(name)
	}
	for _, staged := range u.staged {
		staged.table.Replace(staged.id, staged.entry, at)
	}
	for i := range u.changes.Entities {
		op := &u.changes.Entities[i]
		for _, large := range op.Large {
			resident.Large.Forget(snapshot.LargeKey{ID: op.ID, Key: large.Key, Entity: op.Entity}, at)
		}
	}
	resident.Runs.Publish(&u.runs, at)
	resident.Publish(at, u.deltas, u.replaced)
	if u.layout.Format > 1 {
		u.track()
	}
	if u.nextLayout != nil {
		source.SetLayout(*u.nextLayout)
		if u.layout.Format == 1 {
			source.Reset(at)
		}
	}
}

func (u *Update) track() {
	tracker := u.applier.tracker
	at := u.changes.Timestamp
	for i := range u.changes.Segments {
		s := &u.changes.Segments[i]
		if len(s.Header) > 0 {
			tracker.Rebased(s.ID, s.Merged)
		}
		if s.Added.Keys > 0 {
			tracker.Added(s.ID, s.Added, at)
		}
	}
	for _, c := range u.deltas {
		tracker.Added(c.ID, segment.Weight{Keys: 1, Changes: c.Count, Bytes: len(c.Delta.Changes)}, at)
	}
}

// Sample names some of what Publish has changed in memory: up to so many entities, and all sets and counts.
func (u *Update) Sample(entities int) (a snapshot.Audit) {
	all := u.changes.Entities
	for i := 0; i < len(all); i += 1 + (len(all)-1)/entities {
		op := &all[i]
		a.Records = append(a.Records, snapshot.Entity{Kind: op.Entity, ID: op.ID})
		if op.Entity == graph.Relationship {
			a.Edges = append(a.Edges, op.Start, op.End)
		}
	}
	for _, staged := range u.staged {
		if staged.table == u.applier.source.Resident().Sets {
			a.Sets = append(a.Sets, idset.ID(staged.id))
		} else {
			a.Counts = append(a.Counts, graph.Token(staged.id))
		}
	}
	return a
}
