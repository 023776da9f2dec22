package tree

import (
	"crypto/sha256"
	"encoding/binary"
	"hash/maphash"
	"math/bits"
	"unsafe"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage"
)

// seekKey is an index and a key of it: both as they are, with their length in the last byte, or else the
// start of their SHA-256. It is never zero.
type seekKey [23]byte

func newSeekKey(index uint64, key []byte) (k seekKey) {
	const last, hashed = len(k) - 1, 0xff
	n := binary.PutUvarint(k[:], index)
	if n+len(key) <= last {
		k[last] = byte(n + copy(k[n:], key))
		return k
	}
	var room [binary.MaxVarintLen64 + longKey + sha256.Size]byte
	sum := sha256.Sum256(append(append(room[:0], k[:n]...), key...))
	copy(k[:], sum[:])
	k[last] = hashed
	return k
}

var seekSeed = maphash.MakeSeed()

func (k *seekKey) hash() uint64 { return maphash.Bytes(seekSeed, k[:]) }

// answer is the entities that have a key, from a timestamp on.
type answer struct {
	key seekKey
	// holder says that only the direct entry is known. An edge's closed versions have others beside it.
	holder bool
	from   storage.Timestamp
	only   graph.ID // or listed
}

// listed stands for no entity or several, which seekTable.lists has.
const listed = ^graph.ID(0)

// seekTable is a hash table with linear probing. A seek of a large index waits for memory more than it computes:
// here it waits once, where Go's map of strings waits three times. The collector has nothing to follow in it.
type seekTable struct {
	slots []answer               // at most three quarters are taken
	taken int                    // the slots that are not vacant
	lists map[seekKey][]graph.ID // has a key for each answer that is listed, and no other
	// listBytes is the sum of listSize over lists.
	listBytes int64
}

const answerBytes = int64(unsafe.Sizeof(answer{}))

func listSize(ids []graph.ID) int64 { return 96 + idSize*int64(cap(ids)) }

func (t *seekTable) bytes() int64 { return answerBytes*int64(len(t.slots)) + t.listBytes }

func (t *seekTable) full() bool { return 4*(t.taken+1) > 3*len(t.slots) }

// home uses the high bits of a hash. The low ones choose the shard and the stripe.
func (t *seekTable) home(hash uint64) int {
	i, _ := bits.Mul64(hash, uint64(len(t.slots)))
	return int(i)
}

func (t *seekTable) after(i int) int {
	i++
	if i == len(t.slots) {
		return 0
	}
	return i
}

func (a *answer) vacant() bool { return a.key[len(a.key)-1] == 0 }

// find returns the slot of a key, or else the one where it would go, if there are any.
func (t *seekTable) find(k *seekKey, hash uint64) (i int, found bool) {
	if len(t.slots) == 0 {
		return 0, false
	}
	for i = t.home(hash); !t.slots[i].vacant(); i = t.after(i) {
		if t.slots[i].key == *k {
			return i, true
		}
	}
	return i, false
}

// add takes an answer whose key it lacks. It must not be full.
func (t *seekTable) add(a answer, hash uint64, ids []graph.ID) {
	i, _ := t.find(&a.key, hash)
	t.slots[i] = a
	t.taken++
	if a.only == listed {
		if t.lists == nil {
			t.lists = map[seekKey][]graph.ID{}
		}
		t.lists[a.key] = ids
		t.listBytes += listSize(ids)
	}
}

// remove empties a slot, and moves up the answers that had been pushed past it.
func (t *seekTable) remove(hole int) {
	if a := &t.slots[hole]; a.only == listed {
		t.listBytes -= listSize(t.lists[a.key])
		delete(t.lists, a.key)
	}
	distance := func(from, to int) int { return (to - from + len(t.slots)) % len(t.slots) }
	for i := t.after(hole); !t.slots[i].vacant(); i = t.after(i) {
		if distance(t.home(t.slots[i].key.hash()), i) >= distance(hole, i) {
			t.slots[hole], hole = t.slots[i], i
		}
	}
	t.slots[hole] = answer{}
	t.taken--
}

// evictNear removes the first answer from the home of a hash on. That is one at random, and keeps the table even.
func (t *seekTable) evictNear(hash uint64) {
	i := t.home(hash)
	for t.slots[i].vacant() {
		i = t.after(i)
	}
	t.remove(i)
}

// grow adds slots if the table then takes no more than budget, and reports whether it has.
func (t *seekTable) grow(budget int64) bool {
	old := t.slots
	size := min(max(len(old)*3/2, 16), int((budget-t.listBytes)/answerBytes))
	if size < len(old)+len(old)/8+4 {
		return false
	}
	t.slots = make([]answer, size)
	for i := range old {
		if a := &old[i]; !a.vacant() {
			at, _ := t.find(&a.key, a.key.hash())
			t.slots[at] = *a
		}
	}
	return true
}
