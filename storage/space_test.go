package storage

import (
	"fmt"
	"testing"

	"github.com/settdb/sett/cypher/status"
)

func (f *fixture) load(keys int) (SpaceID, *Loader) {
	id := must(f.NewSpace())
	l := must(f.Load(id))
	for i := range keys {
		check(l.Put(fmt.Append(nil, i), make([]byte, 500)))
	}
	check(l.Flush())
	return id, l
}

func (f *fixture) keysAfterSweep(id SpaceID) int {
	check(f.Reclaim(f.t.Context()))
	return len(listKeys(f.reader().Space(id).Range(nil, nil, false)))
}

func TestLoadedSpaceStaysOnlyIfAdopted(t *testing.T) {
	const keys = 3000
	f := newFixture(t, Options{})
	tx := f.writer()
	kept, l := f.load(keys)
	want(t, "keys while the loader lives", f.keysAfterSweep(kept), keys)
	check(tx.Adopt(l))
	check(tx.Space(kept).Delete([]byte("7")))
	want(t, "keys seen from an older snapshot", len(listKeys(tx.Space(kept).Range(nil, nil, true))), keys-1)
	must(tx.Commit(t.Context()))
	l.Abort()

	aborted, l := f.load(5)
	l.Abort()
	want(t, "keys after Abort", f.keysAfterSweep(aborted), 0)

	rolledBack, l := f.load(5)
	tx = f.writer()
	check(tx.Adopt(l))
	tx.Rollback()
	want(t, "keys after Rollback", f.keysAfterSweep(rolledBack), 0)

	cutShort, _ := f.load(5)
	f.reopen()
	want(t, "keys after a restart", f.keysAfterSweep(cutShort), 0)
	want(t, "the next id is new", must(f.NewSpace()) > cutShort, true)
	want(t, "keys of the adopted space", f.keysAfterSweep(kept), keys-1)

	old := f.reader()
	f.update(func(tx *Tx) { check(tx.Space(kept).Drop()) })
	want(t, "keys after Drop", f.keysAfterSweep(kept), 0)
	want(t, "keys in a snapshot before it", len(listKeys(old.Space(kept).Range(nil, nil, false))), keys-1)
	want(t, "marks", f.keysAfterSweep(garbageSpace), 0)
}

func TestSpaceVersion(t *testing.T) {
	f := newFixture(t, Options{})
	version := func(tx *Tx) string { return fmt.Sprint(tx.Space(CatalogSpace).Version()) }
	old := f.reader()
	before := version(old)
	f.update(func(tx *Tx) { createNode(tx, 1, 0) })
	want(t, "after a commit elsewhere", version(f.reader()), before)
	ts := f.update(func(tx *Tx) {
		check(tx.Space(CatalogSpace).Put(nil, nil))
		want(t, "with own writes", version(tx) != before, true)
	})
	want(t, "after a commit there", version(f.reader()), fmt.Sprint(ts, true))
	want(t, "in an older snapshot", version(old), fmt.Sprint(ts, false))
}

func TestSpaceLimits(t *testing.T) {
	f := newFixture(t, Options{})
	f.update(func(tx *Tx) {
		sp := tx.Space(BlobSpace)
		wantCode(t, sp.Put(make([]byte, MaxKeySize+1), nil), status.LimitExceeded)
		wantCode(t, sp.Put(nil, make([]byte, MaxValueSize+1)), status.LimitExceeded)
		for i := range byte(3) {
			check(sp.Put(append(make([]byte, MaxKeySize-1), i), make([]byte, MaxValueSize)))
		}
	})
	want(t, "keys", len(listKeys(f.reader().Space(BlobSpace).Prefix([]byte{0}, true))), 3)
}
