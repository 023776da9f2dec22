package vector

import (
	"sync/atomic"

	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes/vector/internal/paged"
)

// owner is an entity in the list of those that have one point as their vector: one more than the number of its row.
type owner uint32

const noOwner owner = 0

// The words of an owner's row.
const (
	ownerID    = 0 // and the next word
	ownerSlot  = 2
	ownerNext  = 3
	ownerPrev  = 4 // the writer's alone; the first owner's is the last
	ownerWords = 5
)

// owners lists the entities at each point.
//
// Readers follow next while the writer changes a list. An owner is added at the end, and one that
// is removed keeps its row until a sweep, so a reader meets every owner that stays throughout its walk.
type owners struct {
	firsts *paged.Rows[uint32] // by slot
	rows   *paged.Rows[uint32]

	// The rest is the writer's.
	numbers pool
	byID    table
	removed []owner // since the last sweep
	owned   int     // points that have an owner
}

func newOwners() *owners {
	l := &owners{firsts: paged.New[uint32](1), rows: paged.New[uint32](ownerWords)}
	l.byID = newTable(func(row uint32) uint64 { return uint64(l.id(owner(row + 1))) })
	return l
}

func (l *owners) row(o owner) []uint32 { return l.rows.Row(uint32(o) - 1) }
func (l *owners) id(o owner) value.ID  { return value.ID(joinWords(l.row(o)[ownerID:])) }
func (l *owners) first(s slot) owner   { return owner(atomic.LoadUint32(&l.firsts.Row(s)[0])) }
func (l *owners) next(o owner) owner   { return owner(atomic.LoadUint32(&l.row(o)[ownerNext])) }

func (l *owners) setFirst(s slot, o owner) { atomic.StoreUint32(&l.firsts.Row(s)[0], uint32(o)) }
func (l *owners) setNext(o, next owner)    { atomic.StoreUint32(&l.row(o)[ownerNext], uint32(next)) }

func joinWords(words []uint32) uint64 { return uint64(words[0]) | uint64(words[1])<<32 }

func splitWords(words []uint32, n uint64) { words[0], words[1] = uint32(n), uint32(n>>32) }

// slotOf returns the point of an entity, if it has one.
func (l *owners) slotOf(id value.ID) (slot, bool) {
	row, ok := l.byID.find(uint64(id))
	if !ok {
		return 0, false
	}
	return l.rows.Row(row)[ownerSlot], true
}

// assign makes id an owner of the point s, and of no other.
func (l *owners) assign(id value.ID, s slot) {
	if at, ok := l.slotOf(id); ok && at == s {
		return
	}
	l.remove(id)
	number := l.numbers.take(l.rows.Grow)
	o, row := owner(number+1), l.rows.Row(number)
	splitWords(row[ownerID:], uint64(id))
	row[ownerSlot] = s
	l.setNext(o, noOwner)
	l.byID.add(number)
	if first := l.first(s); first != noOwner {
		row[ownerPrev] = l.row(first)[ownerPrev]
		l.row(first)[ownerPrev] = uint32(o)
		l.setNext(owner(row[ownerPrev]), o)
		return
	}
	row[ownerPrev] = uint32(o)
	l.setFirst(s, o)
	l.owned++
}

func (l *owners) remove(id value.ID) {
	number, ok := l.byID.find(uint64(id))
	if !ok {
		return
	}
	l.byID.remove(number)
	o, row := owner(number+1), l.rows.Row(number)
	l.removed = append(l.removed, o)
	first, next := l.first(row[ownerSlot]), l.next(o)
	if o == first {
		l.setFirst(row[ownerSlot], next)
	} else {
		l.setNext(owner(row[ownerPrev]), next)
	}
	switch {
	case next != noOwner:
		l.row(next)[ownerPrev] = row[ownerPrev]
	case o == first:
		l.owned--
	default:
		l.row(first)[ownerPrev] = row[ownerPrev]
	}
}

// retireRemoved gives up the rows of the removed owners.
func (l *owners) retireRemoved() {
	for _, o := range l.removed {
		l.numbers.retire(uint32(o) - 1)
	}
	l.removed = nil
}

func (l *owners) bytes() int64 {
	return l.firsts.Bytes() + l.rows.Bytes() + l.numbers.bytes() + l.byID.bytes() + 4*int64(cap(l.removed))
}
