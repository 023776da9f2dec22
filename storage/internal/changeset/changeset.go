package changeset

import (
	"cmp"
	"slices"
	"sort"
	"strings"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/counts"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/idset"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
	"github.com/settdb/sett/storage/internal/names"
	"github.com/settdb/sett/storage/internal/record"
	"github.com/settdb/sett/storage/internal/sorted"
)

// ChangeSet is all that one commit changes.
type ChangeSet struct {
	Timestamp hlc.Timestamp
	// Base is the commit that it follows, and Term the one that it was made in. Neither is encoded, so they are
	// 0 unless this store made it.
	Base hlc.Timestamp
	Term uint64

	// The counters are at least these afterwards.
	NextID    [2]uint64 // by graph.Entity
	NextSpace uint64

	// Once normalized, each list is sorted and names nothing twice.
	Names    []names.Name
	Entities []Entity
	Counts   []counts.Delta
	Keys     []Key

	Physical
}

// Summary is what the change log says of an entity.
type Summary struct {
	ID     graph.ID
	Entity graph.Entity
	// Existed and Exists tell whether the entity was in the graph before and after the commit.
	Existed, Exists bool
	// Before and After are a node's labels, or a relationship's type as the only item. They are empty
	// where the entity does not exist.
	Before, After []graph.Token
}

// Entity replaces a record.
type Entity struct {
	Summary
	Start, End graph.ID // of a relationship
	Data       []byte   // the record, if it exists
	Large      []record.LargeWrite
}

func (op *Entity) relType() graph.Token {
	if op.Exists {
		return op.After[0]
	}
	return op.Before[0]
}

// Key sets a key of a space, given in full, or deletes it if Value is nil.
type Key struct {
	Key   string
	Value []byte
}

// SameSpace reports whether two keys are of one space.
func SameSpace(a, b *Key) bool { return keys.SpaceOf(a.Key) == keys.SpaceOf(b.Key) }

// Empty reports whether the change set changes nothing but the counters.
func (cs *ChangeSet) Empty() bool {
	return len(cs.Entities)+len(cs.Keys)+len(cs.Names) == 0 && cs.empty()
}

// Join returns the change set of several transactions that do not conflict, in their order.
func Join(sets []*ChangeSet) *ChangeSet {
	if len(sets) == 1 {
		return sets[0]
	}
	var entityCount, keyCount int
	for _, cs := range sets {
		entityCount += len(cs.Entities)
		keyCount += len(cs.Keys)
	}
	all := &ChangeSet{Entities: make([]Entity, 0, entityCount), Keys: make([]Key, 0, keyCount)}
	for _, cs := range sets {
		for e, next := range cs.NextID {
			all.NextID[e] = max(all.NextID[e], next)
		}
		all.NextSpace = max(all.NextSpace, cs.NextSpace)
		all.Entities = append(all.Entities, cs.Entities...)
		all.Counts = append(all.Counts, cs.Counts...)
		all.Keys = append(all.Keys, cs.Keys...)
		all.add(&cs.Physical)
	}
	all.Normalize()
	return all
}

// Normalize sorts the lists, adds up counts, and keeps the last write of each key.
func (cs *ChangeSet) Normalize() {
	slices.SortFunc(cs.Entities, func(a, b Entity) int {
		if a.Entity != b.Entity {
			return cmp.Compare(a.Entity, b.Entity)
		}
		return cmp.Compare(a.ID, b.ID)
	})
	cs.Counts = sumCounts(cs.Counts)
	cs.Keys = lastWrites(cs.Keys)
}

func sumCounts(deltas []counts.Delta) []counts.Delta {
	slices.SortFunc(deltas, func(a, b counts.Delta) int { return a.Compare(b.Key) })
	sums := deltas[:0]
	for same := range sorted.Groups(deltas, func(a, b *counts.Delta) bool { return a.Key == b.Key }) {
		sum := same[0]
		for _, d := range same[1:] {
			sum.Degree = sum.Plus(d.Degree)
		}
		if sum.Degree != (counts.Degree{}) {
			sums = append(sums, sum)
		}
	}
	return sums
}

func lastWrites(writes []Key) []Key {
	byKey := func(a, b Key) int { return strings.Compare(a.Key, b.Key) }
	if !slices.IsSortedFunc(writes, byKey) {
		slices.SortStableFunc(writes, byKey)
	}
	last := writes[:0]
	for same := range sorted.Groups(writes, func(a, b *Key) bool { return a.Key == b.Key }) {
		last = append(last, same[len(same)-1])
	}
	return last
}

// Size estimates the bytes that the change set adds on disk.
func (cs *ChangeSet) Size() (n int64) {
	for i := range cs.Entities {
		op := &cs.Entities[i]
		n += kv.PairOverhead + int64(len(op.Data))
		for _, w := range op.Large {
			n += kv.PairOverhead + int64(len(w.Data))
		}
	}
	return n + sizeOfKeys(cs.Keys) + cs.size()
}

func sizeOfKeys(writes []Key) (n int64) {
	for _, op := range writes {
		n += kv.PairOverhead + int64(len(op.Key)+len(op.Value))
	}
	return n
}

// EdgeDeltas returns both ends of each relationship that the change set creates or deletes, sorted.
func (cs *ChangeSet) EdgeDeltas() []adjacency.Delta {
	first := sort.Search(len(cs.Entities), func(i int) bool { return cs.Entities[i].Entity == graph.Relationship })
	rels := cs.Entities[first:]
	deltas := make([]adjacency.Delta, 0, 2*len(rels))
	for i := range rels {
		op := &rels[i]
		if op.Existed == op.Exists {
			continue
		}
		relType := op.relType()
		deltas = append(deltas,
			adjacency.Delta{Node: op.Start, Edge: adjacency.Edge{Peer: op.End, Rel: op.ID}, Type: relType, Dir: graph.Outgoing, Add: op.Exists},
			adjacency.Delta{Node: op.End, Edge: adjacency.Edge{Peer: op.Start, Rel: op.ID}, Type: relType, Dir: graph.Incoming, Add: op.Exists})
	}
	return adjacency.SortDeltas(deltas)
}

// NoteSets adds to deltas what the change set does to the members of labels and types.
func (cs *ChangeSet) NoteSets(deltas idset.Deltas) error {
	for i := range cs.Entities {
		op := &cs.Entities[i]
		was := idset.Membership{Exists: op.Existed, Labels: op.Before}
		is := idset.Membership{Exists: op.Exists, Labels: op.After}
		deltas.Note(op.Entity, op.ID, was, is)
	}
	for _, m := range cs.Members {
		joined, err := idset.DecodeBitmap(m.Bitmap)
		if err != nil {
			return err
		}
		deltas.Join(m.Set, m.Chunk, joined)
	}
	return nil
}
