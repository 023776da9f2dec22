package apply

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/backlog"
	"github.com/settdb/sett/storage/internal/cache"
	"github.com/settdb/sett/storage/internal/changeset"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/counts"
	"github.com/settdb/sett/storage/internal/idset"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
	"github.com/settdb/sett/storage/internal/names"
	"github.com/settdb/sett/storage/internal/snapshot"
	"github.com/settdb/sett/storage/internal/sorted"
)

// Applier applies the change sets of one store, one at a time.
type Applier struct {
	// Limits says which commits leave their edges in the backlog.
	Limits backlog.Limits

	source *snapshot.Source
	names  *names.Table
	linked linkedNodes
}

// New returns the applier of a store in which no node from the id nextNode on has an edge.
func New(source *snapshot.Source, table *names.Table, limits backlog.Limits, nextNode graph.ID) *Applier {
	return &Applier{Limits: limits, source: source, names: table, linked: linkedNodes{first: nextNode}}
}

// Reset notes that the store has changed other than by Write, and that no node from the id nextNode on has an edge.
func (a *Applier) Reset(nextNode graph.ID) { a.linked = linkedNodes{first: nextNode} }

// Update is a change set on its way into the store.
type Update struct {
	applier *Applier
	before  snapshot.View // the snapshot that it applies to
	changes *changeset.ChangeSet
	out     kv.Writer

	staged      []stagedEntry
	stagedBytes int64
	paged       []bool            // for each entity of the change set, whether it went into a page
	deferred    []adjacency.Delta // what has joined the backlog
}

// Write puts the keys of a change set in out, which does not have them on disk yet.
func (a *Applier) Write(out kv.Writer, cs *changeset.ChangeSet) (*Update, error) {
	u := &Update{applier: a, before: a.source.View(a.source.Newest.Load()), changes: cs, out: out}
	for _, name := range cs.Names {
		if err := a.names.Adopt(name); err != nil {
			return nil, err
		}
		out.Put(keys.Name(name.Namespace, name.Token), append([]byte{}, name.Text...))
	}
	if err := u.writeRecords(); err != nil {
		return nil, err
	}
	if err := u.writeEdges(); err != nil {
		return nil, err
	}
	for _, op := range cs.Keys {
		out.Put(codec.AsBytes(op.Key), op.Value)
	}
	if len(cs.Entities) == 0 {
		return u, nil
	}
	if err := u.writeSets(); err != nil {
		return nil, err
	}
	return u, u.writeCounts()
}

func (u *Update) writeSets() error {
	deltas := idset.Deltas{}
	u.changes.NoteSets(deltas)
	for id, delta := range deltas {
		stored, err := u.before.Set(id)
		if err != nil {
			return err
		}
		next, err := stored.Apply(u.out, u.before.Disk(), id, delta)
		if err != nil {
			return err
		}
		u.stage(cache.Sets, uint64(id), &next.Entry)
	}
	return nil
}

func (u *Update) writeCounts() error {
	sameLabel := func(a, b *counts.Delta) bool { return a.Label == b.Label }
	for deltas := range sorted.Groups(u.changes.Counts, sameLabel) {
		label := deltas[0].Label
		stored, err := u.before.Counts(label)
		if err != nil {
			return err
		}
		next := stored.Apply(deltas)
		u.out.Put(keys.Counts(label), next.Encode())
		u.stage(cache.Counts, uint64(label), &next.Entry)
	}
	return nil
}
