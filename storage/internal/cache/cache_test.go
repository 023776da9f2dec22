package cache

import "testing"

const entryBytes = 1000

// reader reads ids through a cache, each several times in a row, as a column is read.
type reader struct {
	cache *Cache
	slots Slots
}

// read returns how many of the ids from first up to end it missed.
func (r *reader) read(first, end uint64) (misses int) {
	for id := first; id < end; id++ {
		e := r.slots.Get(id)
		if e == nil {
			misses++
			e = &Entry{Size: entryBytes}
			r.cache.Put(r.slots.Slot(id), e)
		}
		e.Touch()
	}
	return misses
}

func TestAScanDoesNotPushOutWhatIsUsed(t *testing.T) {
	r := &reader{cache: New(1000 * entryBytes)}
	for range 3 {
		r.read(0, 600)
	}
	r.read(1000, 50_000)
	if misses := r.read(0, 600); misses > 40 {
		t.Errorf("after a scan, %d of the 600 entries that were in use are gone", misses)
	}
	if used := r.cache.Stats().Bytes; used != r.cache.Budget() {
		t.Errorf("the cache holds %d of %d bytes", used, r.cache.Budget())
	}
}

func TestNewDataThatIsUsedReplacesOldDataThatIsNot(t *testing.T) {
	r := &reader{cache: New(1000 * entryBytes)}
	for range 4 {
		r.read(0, 1000)
	}
	for range 3 {
		r.read(2000, 2700)
	}
	if misses := r.read(2000, 2700); misses > 0 {
		t.Errorf("%d of the 700 new entries are still missed", misses)
	}
}

func TestSpareEntriesTakeOnlyRoomThatNothingWants(t *testing.T) {
	r := &reader{cache: New(100 * entryBytes)}
	var spares [40]Slot
	for i := range spares {
		r.cache.PutSpare(&spares[i], &Entry{Size: entryBytes})
	}
	if used := r.cache.Stats().Bytes; used != 25*entryBytes {
		t.Errorf("spare entries take %d bytes, want a quarter of the budget", used)
	}
	r.read(0, 100)
	if r.read(0, 100) > 0 || r.cache.PutSpare(&spares[0], &Entry{Size: entryBytes}) {
		t.Error("a spare entry has kept another out")
	}
}

func TestAnEntryTakesItsChildrenWithIt(t *testing.T) {
	c := New(100 * entryBytes)
	var slot Slot
	parent := &Entry{Size: entryBytes, Children: make([]Slot, 2)}
	c.PutMain(&slot, parent)
	c.Put(&parent.Children[1], &Entry{Size: entryBytes})
	c.Grow(parent, entryBytes)
	if used := c.Stats().Bytes; used != 3*entryBytes {
		t.Errorf("the cache counts %d bytes", used)
	}
	c.Grow(parent, 30*entryBytes)
	if used := c.Stats().Bytes; used != 0 || slot.Load() != nil || parent.Children[1].Load() != nil {
		t.Errorf("%d bytes are left of an entry that has grown too large", used)
	}
}

func TestReservedMemoryComesOutOfTheBudget(t *testing.T) {
	r := &reader{cache: New(800 * entryBytes)}
	for _, step := range []struct{ reserve, held int64 }{{0, 800}, {300, 500}, {5000, 100}, {-5300, 800}} {
		r.cache.Reserve(step.reserve * entryBytes)
		r.read(0, 2000)
		if held := r.cache.Stats().Bytes / entryBytes; held != step.held {
			t.Errorf("after %d more are reserved, the cache holds %d entries, want %d", step.reserve, held, step.held)
		}
	}
}

func TestAReadThatACommitHasOvertakenIsNotCached(t *testing.T) {
	c := New(100 * entryBytes)
	table, named := c.NewTable(10), NewMap[string](c, 10)
	table.Replace(1, &Entry{}, 20)
	named.Forget("a", 20)
	named.Install("a", &Entry{From: 5}, 19)
	if table.Install(1, &Entry{From: 5}, 19) || table.Get(1).From != 20 || named.Get("a") != nil {
		t.Error("an old version is cached")
	}
	named.Install("a", &Entry{From: 20}, 20)
	if named.Get("a") == nil {
		t.Error("the newest version is not cached")
	}
}
