package conflict

import (
	"fmt"
	"slices"
	"sort"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage/internal/counts"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/idset"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/names"
)

// maxRecentBytes bounds what is kept for the sake of writers that stay open for long.
const maxRecentBytes = 256 << 20

// Validator holds the footprints of recent commits. One goroutine uses it at a time.
type Validator struct {
	names         *names.Table
	describeSpace func(keys.SpaceID) string

	recent     []*Footprint // of all commits later than forgotten, oldest first
	forgotten  hlc.Timestamp
	bytes      int64 // the size of recent
	sincePrune int64 // the size of what was added since the last Prune
}

// NewValidator returns a validator that knows of no commit. It names things in its errors with table and describeSpace.
func NewValidator(table *names.Table, describeSpace func(keys.SpaceID) string) *Validator {
	return &Validator{names: table, describeSpace: describeSpace}
}

// Validate returns an error with the code status.Conflict unless what a transaction read of its snapshot is untouched by all
// that has been committed since, and by the writes that go before it in its own group.
func (v *Validator) Validate(r *ReadSet, snapshotAt hlc.Timestamp, sameGroup []*Footprint) error {
	if snapshotAt < v.forgotten {
		return status.Errorf(status.Conflict,
			"too much was committed while this transaction was open to tell whether it conflicts. Nothing was written; run it again")
	}
	r.resolveNames(v.names)
	first := sort.Search(len(v.recent), func(i int) bool { return v.recent[i].committed > snapshotAt })
	for _, footprints := range [...][]*Footprint{v.recent[first:], sameGroup} {
		for _, f := range footprints {
			if what := v.overlap(r, f); what != "" {
				return status.Errorf(status.Conflict,
					"another transaction changed %s after this one read it. Nothing was written; run the transaction again", what)
			}
		}
	}
	return nil
}

// overlap describes something that r read and f wrote, or returns "".
func (v *Validator) overlap(r *ReadSet, f *Footprint) string {
	for _, id := range f.Spaces {
		if slices.Contains(r.spaces, id) {
			return v.describeSpace(id)
		}
	}
	for _, id := range f.Filled {
		if slices.Contains(r.spaces, id) || slices.Contains(r.entered, id) {
			return v.describeSpace(id)
		}
	}
	for _, w := range f.Records {
		if r.records[w.Entity].overlaps(w.ID, w.Written) {
			return fmt.Sprint(w.Entity, " ", w.ID)
		}
	}
	if len(r.lists.pages)+len(r.pairs) > 0 {
		for _, rel := range f.Edges {
			if r.sawEdge(rel) {
				return fmt.Sprintf("the relationships from node %d to node %d", rel.Start, rel.End)
			}
		}
	}
	for _, b := range f.Bulks {
		if what := r.overlapWithBulk(b); what != "" {
			return what
		}
	}
	for _, id := range f.Sets {
		if includes(r.sets, id) {
			return id.Describe(v.names)
		}
	}
	for _, key := range f.Counts {
		if includes(r.counts, key) || includes(r.counts, counts.Key{Label: key.Label}) {
			return "the number of relationships at " + idset.Of(graph.Node, key.Label).Describe(v.names)
		}
	}
	for key := range r.newKeys {
		if _, found := slices.BinarySearch(f.PropertyKeys, key); found {
			return fmt.Sprintf("the property `%s`", v.names.Name(graph.PropertyKeys, key))
		}
	}
	if len(r.keys)+len(r.ranges) > 0 {
		for _, key := range f.Keys {
			if r.sawKey(key) {
				return v.describeSpace(keys.SpaceOf(key))
			}
		}
	}
	return ""
}

// Add notes what a transaction of the commit at wrote.
func (v *Validator) Add(f *Footprint, at hlc.Timestamp) {
	f.committed = at
	v.recent = append(v.recent, f)
	v.bytes += f.bytes
	v.sincePrune += f.bytes
}

// Forget notes a commit whose writes are unknown. Every transaction that began before it then conflicts.
func (v *Validator) Forget(at hlc.Timestamp) {
	*v = Validator{names: v.names, describeSpace: v.describeSpace, forgotten: at}
}

// Len returns how many footprints are kept.
func (v *Validator) Len() int { return len(v.recent) }

// NeedsPrune reports whether enough has been added to make a Prune worth its cost.
func (v *Validator) NeedsPrune() bool {
	return v.sincePrune > int64(invariants.Size("conflict.pruneEvery", 0, 64<<10))
}

// Prune forgets the commits that every open writer has in its snapshot, and more if it must.
func (v *Validator) Prune(oldestWriter hlc.Timestamp) {
	n := 0
	for n < len(v.recent) && (v.recent[n].committed <= oldestWriter || v.bytes > maxRecentBytes) {
		v.bytes -= v.recent[n].bytes
		v.forgotten = v.recent[n].committed
		n++
	}
	v.recent = slices.Delete(v.recent, 0, n)
	v.sincePrune = 0
}
