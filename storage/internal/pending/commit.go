package pending

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/changeset"
	"github.com/settdb/sett/storage/internal/conflict"
	"github.com/settdb/sett/storage/internal/counts"
	"github.com/settdb/sett/storage/internal/idset"
	"github.com/settdb/sett/storage/internal/record"
	"github.com/settdb/sett/storage/internal/sorted"
)

// committed visits, once each, the entities that were there before the transaction or are there after it.
func (w *Writes) committed(yield func(*Entity) bool) {
	for _, j := range w.journal {
		p := j.Entity
		if j.IsFirstSince(0) && (p.Stored.Exists || p.Now.Exists) && !yield(p) {
			return
		}
	}
}

// ChangeSet encodes the writes. Call it before the commit is queued, to spare the committer.
func (w *Writes) ChangeSet() (*changeset.ChangeSet, error) {
	cs := &changeset.ChangeSet{Entities: make([]changeset.Entity, 0, w.entityCount())}
	scratch := make([]byte, 0, 256)
	for p := range w.committed {
		op := changeset.Entity{
			Summary: changeset.Summary{
				ID: p.ID, Entity: p.Kind, Existed: p.Stored.Exists, Exists: p.Now.Exists,
				Before: p.Stored.LiveLabels(), After: p.Now.LiveLabels(),
			},
			Start: p.Now.Start, End: p.Now.End,
		}
		if op.Exists {
			var err error
			if scratch, op.Large, err = record.Encode(scratch, p.Kind, p.ID, p.Now); err != nil {
				return nil, err
			}
			op.Data = slices.Clone(scratch)
		}
		if p.Stored.HasLarge {
			op.Large = record.ReleaseLarge(op.Large, p.Stored, p.Now)
		}
		cs.Entities = append(cs.Entities, op)
		cs.NextID[p.Kind] = max(cs.NextID[p.Kind], uint64(p.ID)+1)
	}
	for key, d := range w.counts {
		cs.Counts = append(cs.Counts, counts.Delta{Key: key, Degree: *d})
	}
	for _, own := range w.spaces {
		own.Scan(func(key string, val []byte) bool {
			cs.Keys = append(cs.Keys, changeset.Key{Key: key, Value: val})
			return true
		})
	}
	cs.Normalize()
	return cs, nil
}

// Footprint sums the writes up for the validation of other transactions. The caller seals it.
func (w *Writes) Footprint() *conflict.Footprint {
	f := &conflict.Footprint{
		Records: make([]conflict.RecordWrite, 0, w.entityCount()),
		Edges:   make([]graph.Rel, 0, w.entities[graph.Relationship].count),
	}
	for p := range w.committed {
		f.Records = append(f.Records, conflict.RecordWrite{ID: p.ID, Entity: p.Kind, Written: p.written})
		if p.Kind == graph.Relationship && p.Stored.Exists != p.Now.Exists {
			f.Edges = append(f.Edges, p.Now.Rel())
		}
		idset.ForEachChange(p.Kind, membership(p.Stored), membership(p.Now), func(set idset.ID, _ int64) {
			f.Sets = sorted.Add(f.Sets, set)
		})
		for i := range p.Now.Props {
			f.PropertyKeys = sorted.Add(f.PropertyKeys, p.Now.Props[i].Key)
		}
	}
	for key, d := range w.counts {
		if *d != (counts.Degree{}) {
			f.Counts = append(f.Counts, key)
		}
	}
	for id, own := range w.spaces {
		f.Spaces = append(f.Spaces, id)
		own.Scan(func(key string, _ []byte) bool {
			f.Keys = append(f.Keys, key)
			return true
		})
	}
	return f
}
