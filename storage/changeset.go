package storage

import (
	"cmp"
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/graph"
)

// ChangeSet is all that one commit changes. Applied in timestamp order, the same change sets make the
// same store. Adjacency and label sets follow from the entities in it, as deltas.
type ChangeSet struct {
	Timestamp Timestamp
	// Base is the commit that it follows, and Reign the one that it was made in. Neither is encoded, so they are
	// 0 unless this store made it.
	Base  Timestamp
	Reign uint64

	// The counters are at least these afterwards.
	nextID    [2]uint64
	nextSpace uint64

	// Once normalized, each list is sorted and names nothing twice.
	names    []nameOp
	entities []entityOp
	counts   []countOp
	keys     []keyOp
}

// entityOp replaces a record.
type entityOp struct {
	id              graph.ID
	entity          graph.Entity
	existed, exists bool
	before, after   []graph.Token
	start, end      graph.ID // of a relationship
	data            []byte   // the record, if it exists
	large           []largeOp
}

func (op *entityOp) relType() graph.Token {
	if op.exists {
		return op.after[0]
	}
	return op.before[0]
}

// keyOp sets a key of a space, given in full, or deletes it if val is nil.
type keyOp struct {
	key string
	val []byte
}

// changeSet encodes the pending writes. It runs before the commit is queued, to spare the committer.
func (tx *Tx) changeSet() (*ChangeSet, error) {
	w := tx.writes
	cs := &ChangeSet{entities: make([]entityOp, 0, w.entityCount())}
	scratch := make([]byte, 0, 256)
	for _, j := range w.journal {
		p := j.entity
		if j.prev >= 0 || !p.stored.exists && !p.now.exists {
			continue
		}
		op := entityOp{
			id: p.id, entity: p.entity, existed: p.stored.exists, exists: p.now.exists,
			before: p.stored.liveLabels(), after: p.now.liveLabels(), start: p.now.start, end: p.now.end,
		}
		if op.exists {
			var err error
			if scratch, op.large, err = encodeRecord(scratch, p.entity, p.id, p.now); err != nil {
				return nil, err
			}
			op.data = slices.Clone(scratch)
		}
		if p.stored.hasApart {
			op.releaseLarge(p.stored, p.now)
		}
		cs.entities = append(cs.entities, op)
		cs.nextID[p.entity] = max(cs.nextID[p.entity], uint64(p.id)+1)
	}
	for key, d := range w.counts {
		cs.counts = append(cs.counts, countOp{key, *d})
	}
	for _, own := range w.spaces {
		own.Scan(func(key string, val []byte) bool {
			cs.keys = append(cs.keys, keyOp{key, val})
			return true
		})
	}
	cs.normalize()
	return cs, nil
}

// releaseLarge notes which values that were stored apart are overwritten or gone.
func (op *entityOp) releaseLarge(stored, now *record) {
	written := len(op.large)
	for _, p := range stored.props {
		if v, found := now.find(p.Key); !p.Value.IsNull() || found && v.IsNull() {
			continue
		}
		if i, found := slices.BinarySearchFunc(op.large[:written], p.Key, func(l largeOp, k graph.Token) int { return cmp.Compare(l.key, k) }); found {
			op.large[i].replaces = true
		} else {
			op.large = append(op.large, largeOp{key: p.Key, replaces: true})
		}
	}
}

// join returns the change set of several transactions that do not conflict, in their order.
func join(sets []*ChangeSet) *ChangeSet {
	if len(sets) == 1 {
		return sets[0]
	}
	var entities, keys int
	for _, cs := range sets {
		entities, keys = entities+len(cs.entities), keys+len(cs.keys)
	}
	all := &ChangeSet{entities: make([]entityOp, 0, entities), keys: make([]keyOp, 0, keys)}
	for _, cs := range sets {
		all.nextID = [2]uint64{max(all.nextID[0], cs.nextID[0]), max(all.nextID[1], cs.nextID[1])}
		all.nextSpace = max(all.nextSpace, cs.nextSpace)
		all.entities = append(all.entities, cs.entities...)
		all.counts = append(all.counts, cs.counts...)
		all.keys = append(all.keys, cs.keys...)
	}
	all.normalize()
	return all
}

func compareEntities(e graph.Entity, id graph.ID, f graph.Entity, other graph.ID) int {
	if e != f {
		return cmp.Compare(e, f)
	}
	return cmp.Compare(id, other)
}

// normalize sorts the lists, adds up counts, and keeps the last write of each key.
func (cs *ChangeSet) normalize() {
	slices.SortFunc(cs.entities, func(a, b entityOp) int { return compareEntities(a.entity, a.id, b.entity, b.id) })

	slices.SortFunc(cs.counts, compareCountOps)
	counts := cs.counts[:0]
	for same := range groups(cs.counts, func(a, b *countOp) bool { return a.labelAndType == b.labelAndType }) {
		sum := same[0]
		for _, op := range same[1:] {
			sum.degree = sum.plus(op.degree)
		}
		if sum.degree != (degree{}) {
			counts = append(counts, sum)
		}
	}
	cs.counts = counts

	byKey := func(a, b keyOp) int { return strings.Compare(a.key, b.key) }
	if !slices.IsSortedFunc(cs.keys, byKey) {
		slices.SortStableFunc(cs.keys, byKey)
	}
	keys := cs.keys[:0]
	for same := range groups(cs.keys, func(a, b *keyOp) bool { return a.key == b.key }) {
		keys = append(keys, same[len(same)-1])
	}
	cs.keys = keys
}

// size estimates the bytes that the change set adds on disk.
func (cs *ChangeSet) size() (n int64) {
	for i := range cs.entities {
		n += entryOverhead + int64(len(cs.entities[i].data))
		for _, l := range cs.entities[i].large {
			n += entryOverhead + int64(len(l.data))
		}
	}
	for _, op := range cs.keys {
		n += entryOverhead + int64(len(op.key)+len(op.val))
	}
	return n
}
