package exec

import (
	"slices"

	"github.com/settdb/sett/cypher/compare"
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/value"
)

// table numbers distinct keys in the order that it first sees them. Keys are the same if DISTINCT says so.
type table struct {
	keys  rows
	slots []tableSlot // open addressing; the length is 0 or a power of two
}

type tableSlot struct {
	hash  uint32
	entry uint32 // the key's number plus 1; 0 if the slot is free
}

func hashOf(key []value.Value) uint32 {
	h := uint64(0)
	for _, v := range key {
		h = compare.Mix(h, compare.Hash(v))
	}
	return uint32(h)
}

// probe returns the slot that holds key, or the free one where it belongs.
func (t *table) probe(key []value.Value, hash uint32) *tableSlot {
	for i, mask := hash, uint32(len(t.slots)-1); ; i++ {
		slot := &t.slots[i&mask]
		if slot.entry == 0 || slot.hash == hash && slices.EqualFunc(t.keys.at(int(slot.entry-1)), key, compare.Equivalent) {
			return slot
		}
	}
}

// find returns the number of key, or -1.
func (t *table) find(key []value.Value) int {
	if t.keys.n == 0 {
		return -1
	}
	return int(t.probe(key, hashOf(key)).entry) - 1
}

// insert returns the number of key, which it copies if it is new.
func (t *table) insert(r *run, key []value.Value) (n int, added bool, err error) {
	if 2*t.keys.n >= len(t.slots) {
		if err := t.enlarge(r); err != nil {
			return 0, false, err
		}
	}
	hash := hashOf(key)
	slot := t.probe(key, hash)
	if added = slot.entry == 0; added {
		if err := t.keys.add(r, key); err != nil {
			return 0, false, err
		}
		*slot = tableSlot{hash, uint32(t.keys.n)}
	}
	return int(slot.entry) - 1, added, nil
}

func (t *table) enlarge(r *run) error {
	const slotBytes = 8
	size := max(2*len(t.slots), fewestTableSlots())
	if err := t.keys.grow(r, slotBytes*int64(size-len(t.slots))); err != nil {
		return err
	}
	old, mask := t.slots, uint32(size-1)
	t.slots = make([]tableSlot, size)
	for _, slot := range old {
		for i := slot.hash; slot.entry != 0; i++ {
			if t.slots[i&mask].entry == 0 {
				t.slots[i&mask] = slot
				break
			}
		}
	}
	return nil
}

func (t *table) clear(r *run) {
	t.keys.clear(r)
	t.slots = nil
}

// valueSet is a set of values that is quick for nodes and relationships.
type valueSet struct {
	entities [2]idSet // by graph.Entity
	others   table
	key      [1]value.Value
}

// add reports whether v is new.
func (s *valueSet) add(r *run, v value.Value) (bool, error) {
	if entity, ok := entityOf(v); ok {
		return s.entities[entity].add(r, v.ID())
	}
	s.key[0] = v
	_, added, err := s.others.insert(r, s.key[:])
	return added, err
}

func (s *valueSet) has(v value.Value) bool {
	if entity, ok := entityOf(v); ok {
		return s.entities[entity].has(v.ID())
	}
	s.key[0] = v
	return s.others.find(s.key[:]) >= 0
}

// idsOf returns the column of v in b, if it is one of ids, and the set for them.
func (s *valueSet) idsOf(b *batch, v plan.Var) ([]graph.ID, *idSet) {
	if v == b.relVar {
		return b.rels, &s.entities[graph.Relationship]
	}
	return b.ids(v), &s.entities[graph.Node]
}

func (s *valueSet) clear(r *run) {
	s.entities[graph.Node].clear(r)
	s.entities[graph.Relationship].clear(r)
	s.others.clear(r)
	s.key[0] = null
}

func entityOf(v value.Value) (graph.Entity, bool) {
	switch v.Kind() {
	case value.KindNode:
		return graph.Node, true
	case value.KindRelationship:
		return graph.Relationship, true
	default:
		return 0, false
	}
}
