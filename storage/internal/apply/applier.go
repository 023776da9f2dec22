package apply

import (
	"github.com/settdb/sett/storage/internal/changeset"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/counts"
	"github.com/settdb/sett/storage/internal/damage"
	"github.com/settdb/sett/storage/internal/idset"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
	"github.com/settdb/sett/storage/internal/merge"
	"github.com/settdb/sett/storage/internal/names"
	"github.com/settdb/sett/storage/internal/packed"
	"github.com/settdb/sett/storage/internal/segment"
	"github.com/settdb/sett/storage/internal/snapshot"
	"github.com/settdb/sett/storage/internal/sorted"
)

// Applier applies the change sets of one store, one at a time.
type Applier struct {
	source  *snapshot.Source
	names   *names.Table
	tracker *merge.Tracker
}

// New returns the applier of a store.
func New(source *snapshot.Source, table *names.Table, tracker *merge.Tracker) *Applier {
	return &Applier{source: source, names: table, tracker: tracker}
}

// Update is a change set on its way into the store.
type Update struct {
	applier *Applier
	before  snapshot.View // the snapshot that it applies to
	layout  segment.Layout
	changes *changeset.ChangeSet
	out     kv.Writer

	// These are for Publish.
	staged     []stagedTotal
	deltas     []snapshot.Change
	replaced   []segment.ID
	runs       packed.Update
	nextLayout *segment.Layout // nil if it stays
	deferred   bool
}

// Write puts the keys of a change set in out, which does not have them on disk yet. nextID is that of the head which goes with it.
func (a *Applier) Write(out kv.Writer, cs *changeset.ChangeSet, nextID [2]uint64) (*Update, error) {
	u := &Update{applier: a, before: a.source.View(a.source.Newest.Load()), layout: a.source.Layout(), changes: cs, out: out}
	for _, name := range cs.Names {
		if err := a.names.Adopt(name); err != nil {
			return nil, err
		}
		out.Put(keys.Name(name.Namespace, name.Token), append([]byte{}, name.Text...))
	}
	if err := u.writeGraph(); err != nil {
		return nil, err
	}
	for _, op := range cs.Keys {
		out.Put(codec.AsBytes(op.Key), op.Value)
	}
	if err := u.writeRuns(); err != nil {
		return nil, err
	}
	if err := u.writeStep(nextID); err != nil {
		return nil, err
	}
	if len(cs.Entities)+len(cs.Members) == 0 {
		return u, nil
	}
	if err := u.writeSets(); err != nil {
		return nil, err
	}
	return u, u.writeCounts()
}

// Deferred reports whether the commit has added to the backlog of format 1.
func (u *Update) Deferred() bool { return u.deferred }

func (u *Update) writeGraph() (err error) {
	for i := range u.changes.Entities {
		op := &u.changes.Entities[i]
		for _, large := range op.Large {
			if err := large.Apply(u.out, u.before.Disk(), op.Entity, op.ID); err != nil {
				return err
			}
		}
	}
	if u.layout.Format == 1 {
		if len(u.changes.Segments) > 0 {
			return damage.Errorf("a commit brings segments, but the data is in format 1")
		}
		if u.deferred, err = u.applier.source.Format1.Write(u.out, u.before.Disk(), u.changes); err != nil {
			return err
		}
	}
	return u.writeSegments()
}

func (u *Update) writeSets() error {
	deltas := idset.Deltas{}
	if err := u.changes.NoteSets(deltas); err != nil {
		return err
	}
	for id, delta := range deltas {
		stored, err := u.before.Set(id)
		if err != nil {
			return err
		}
		next, err := stored.Apply(u.out, u.before.Disk(), id, delta)
		if err != nil {
			return err
		}
		u.staged = append(u.staged, stagedTotal{u.applier.source.Resident().Sets, uint64(id), &next.Entry})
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
		u.staged = append(u.staged, stagedTotal{u.applier.source.Resident().Counts, uint64(label), &next.Entry})
	}
	return nil
}
