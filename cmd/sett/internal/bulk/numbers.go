package bulk

import "math/rand/v2"

// numberTable maps sparse integer ids to nodes. A lookup in a large table waits for memory more than it computes. Files tend to
// name ids in order, so ids that are close get slots that are close, which Go's map would scatter.
type numberTable struct {
	slots []numberSlot // a power of two, of which at most three quarters are taken
	taken int
	shift uint   // makes a hash a slot
	salt  uint64 // odd
}

type numberSlot struct {
	id int64
	// mark is the node with its top bit flipped, so that a zero slot is absent.
	mark int64
}

// neighbours is how many consecutive ids have consecutive slots.
const neighbours = 16

// find returns the slot of an id, or else the one where it would go. The step is odd, so it reaches all slots, and passes the id's neighbours by.
func (t *numberTable) find(id int64) *numberSlot {
	hash := uint64(id) / neighbours * t.salt
	hash = (hash ^ hash>>32) * t.salt
	mask := uint64(len(t.slots) - 1)
	for at := hash>>t.shift + uint64(id)%neighbours; ; at += neighbours + 1 {
		if slot := &t.slots[at&mask]; slot.id == id || slot.mark == 0 {
			return slot
		}
	}
}

func (t *numberTable) get(id int64) (node int64, found bool) {
	if t.taken == 0 {
		return 0, false
	}
	slot := t.find(id)
	return slot.mark ^ absent, slot.mark != 0
}

func (t *numberTable) put(id, node int64) {
	if 4*(t.taken+1) > 3*len(t.slots) {
		t.grow()
	}
	slot := t.find(id)
	if slot.mark == 0 {
		t.taken++
	}
	*slot = numberSlot{id: id, mark: node ^ absent}
}

func (t *numberTable) grow() {
	const leastBits = 6
	old := t.slots
	if old == nil {
		t.shift, t.salt = 64-leastBits+1, rand.Uint64()|1
	}
	t.shift--
	t.slots = make([]numberSlot, 1<<(64-t.shift))
	for _, slot := range old {
		if slot.mark != 0 {
			*t.find(slot.id) = slot
		}
	}
}
