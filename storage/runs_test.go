package storage

import (
	"bytes"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
	"github.com/settdb/sett/storage/internal/packed"
)

// sortedRun returns a run of entries, which have been through a sorter.
func (f *fixture) sortedRun(space SpaceID, entries map[string]string) *Run {
	sorter := f.NewSorter()
	defer sorter.Close()
	for key, val := range entries {
		check(sorter.Add([]byte(key), []byte(val)))
	}
	run := must(f.BeginRun(space))
	f.t.Cleanup(run.Close)
	check(sorter.Each(run.Add))
	return run
}

func (f *fixture) addRun(space SpaceID, entries map[string]string) {
	run := f.sortedRun(space, entries)
	defer run.Close()
	f.update(func(tx *Tx) { check(tx.AdoptRun(run)) })
}

func (f *fixture) runsOf(space SpaceID) []packed.Run { return must(f.reader().Space(space).runs()) }

func numberedEntries(from, to, step int) map[string]string {
	entries := map[string]string{}
	for i := from; i < to; i += step {
		entries[fmt.Sprintf("key %07d", i)] = fmt.Sprint(i)
	}
	return entries
}

// randomKey has keys that are empty, prefixes of others, and alike in more bytes than the sorter keeps at hand.
func randomKey(r *rand.Rand) string {
	key := []string{"", "", "a rather long common beginning "}[r.IntN(3)]
	for range r.IntN(6) {
		key += []string{"\x00", "a", "b", "\xff"}[r.IntN(4)]
	}
	return key
}

// wantSpace compares some reads of a space with a model.
func wantSpace(t *testing.T, r *rand.Rand, sp Space, model map[string]string) {
	t.Helper()
	all := slices.Sorted(maps.Keys(model))
	wantSlice(t, "all keys", listKeys(sp.Range(nil, nil, false)), all)
	for range 8 {
		from, to := randomKey(r), []byte(randomKey(r))
		val, found, err := sp.Get([]byte(from))
		check(err)
		_, present := model[from]
		want(t, fmt.Sprintf("the key %q", from), fmt.Sprint(found, string(val)), fmt.Sprint(present, model[from]))

		if r.IntN(4) == 0 {
			to = nil
		}
		within := slices.DeleteFunc(slices.Clone(all), func(key string) bool { return key < from || to != nil && key >= string(to) })
		reverse := r.IntN(2) == 0
		if reverse {
			slices.Reverse(within)
		}
		var listed []string
		it := sp.Range([]byte(from), to, reverse)
		for it.Next() {
			listed = append(listed, string(it.Key()))
			want(t, "a listed value", string(it.Value()), model[string(it.Key())])
		}
		check(it.Err())
		wantSlice(t, fmt.Sprintf("from %q to %q, reverse %t", from, to, reverse), listed, within)
	}
}

func TestASpaceWithRunsAgreesWithAModel(t *testing.T) {
	for seed := range uint64(scaled(10)) {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			t.Cleanup(invariants.Shrink(seed))
			r := rand.New(rand.NewPCG(seed, 1))
			f := newFixture(t, Options{History: time.Hour, CacheSize: 8 << 10 << (seed % 4 * 3), wrapKV: inMemory()})
			var backup bytes.Buffer
			must(f.Backup(t.Context(), &backup))
			copied := t.TempDir()
			must(Restore(t.Context(), copied, &backup, Options{CacheSize: 1 << 20}))
			replica := must(Open(copied, Options{CacheSize: 1 << 20, Replica: &Replica{}}))
			defer func() { check(replica.Close()) }()
			f.opts.Replicate = func(cs *ChangeSet) error {
				return replica.Apply(must(DecodeChangeSet(slices.Collect(cs.Parts(100))...)))
			}
			f.reopen()

			space := must(f.NewSpace())
			past := map[Timestamp]map[string]string{}
			model := map[string]string{}
			for round := range 25 {
				model = f.changeSpace(r, space, maps.Clone(model))
				past[f.Newest()] = model
				switch r.IntN(8) {
				case 0:
					f.reopen()
				case 1, 2:
					f.merge()
				}
				wantSpace(t, r, f.reader().Space(space), model)
				then := slices.Sorted(maps.Keys(past))[r.IntN(len(past))]
				wantSpace(t, r, f.begin(TxOptions{At: then}).Space(space), past[then])
				if round%8 == 0 {
					tx := must(replica.Begin(TxOptions{ReadOnly: true}))
					wantSpace(t, r, tx.Space(space), model)
					tx.Rollback()
				}
			}
		})
	}
}

// changeSpace adds a run, or sets and deletes some keys. It returns the model that it has changed likewise.
func (f *fixture) changeSpace(r *rand.Rand, space SpaceID, model map[string]string) map[string]string {
	if r.IntN(3) == 0 {
		added := map[string]string{}
		for range r.IntN(150) {
			key := randomKey(r)
			if _, taken := model[key]; !taken {
				added[key] = strings.Repeat("v", r.IntN(3)*r.IntN(200))
			}
		}
		f.addRun(space, added)
		maps.Copy(model, added)
		return model
	}
	f.update(func(tx *Tx) {
		for range r.IntN(120) {
			key := randomKey(r)
			if r.IntN(4) == 0 {
				model[key] = fmt.Sprint(r.Int())
				check(tx.Space(space).Put([]byte(key), []byte(model[key])))
			} else {
				delete(model, key)
				check(tx.Space(space).Delete([]byte(key)))
			}
		}
		wantSpace(f.t.(*testing.T), r, tx.Space(space), model)
	})
	return model
}

func TestRunsAreMergedWhenTheyAreManyOrThinned(t *testing.T) {
	const runs, entries = 16, 48_000
	f := newFixture(t, Options{})
	space := must(f.NewSpace())
	for i := range runs {
		f.addRun(space, numberedEntries(i, entries, runs))
		f.merge()
		want(t, "the runs are few", len(f.runsOf(space)) <= 6, true)
	}
	leaves := func() (n int) {
		for _, r := range f.runsOf(space) {
			n += r.Leaves
		}
		return n
	}
	before := leaves()
	f.update(func(tx *Tx) {
		for key := range numberedEntries(0, entries*3/4, 1) {
			check(tx.Space(space).Delete([]byte(key)))
		}
	})
	for range runs {
		f.merge()
	}
	want(t, fmt.Sprintf("%d leaves are a third of %d at most", leaves(), before), leaves() <= before/3, true)
	wantSlice(t, "what is left", listKeys(f.reader().Space(space).Range(nil, nil, false)), slices.Sorted(maps.Keys(numberedEntries(entries*3/4, entries, 1))))
}

// The keys are deleted after the merge has read the old runs, and before it commits.
func TestAMergeOfRunsKeepsTheDeletionsThatItRaces(t *testing.T) {
	f := newFixture(t, Options{})
	space := must(f.NewSpace())
	model := map[string]string{}
	for i := range 4 {
		f.addRun(space, numberedEntries(i, 4000, 4))
		maps.Copy(model, numberedEntries(i, 4000, 4))
	}
	snapshot := f.reader()
	f.update(func(tx *Tx) {
		for key := range numberedEntries(0, 4000, 7) {
			check(tx.Space(space).Delete([]byte(key)))
			delete(model, key)
		}
	})
	check(f.mergeRunsOf(t.Context(), snapshot, space, must(snapshot.Space(space).runs())))
	want(t, "runs", len(f.runsOf(space)), 1)
	wantSlice(t, "the keys", listKeys(f.reader().Space(space).Range(nil, nil, false)), slices.Sorted(maps.Keys(model)))
}

func TestDeletionsBesideMergesInTheBackgroundAllStand(t *testing.T) {
	const runs, writers = 8, 3
	entries := scaled(1500)
	f := newMergingFixture(t, Options{})
	space := must(f.NewSpace())
	f.addRun(space, numberedEntries(0, entries, 1))
	var deleting sync.WaitGroup
	for i := range writers {
		deleting.Go(func() {
			for key := range numberedEntries(i, entries, writers) {
				f.update(func(tx *Tx) { check(tx.Space(space).Delete([]byte(key))) })
			}
		})
	}
	for i := range runs {
		f.addRun(space, numberedEntries(entries+i, 3*entries, runs))
		f.merge()
	}
	deleting.Wait()
	wantSlice(t, "the keys", listKeys(f.reader().Space(space).Range(nil, nil, false)), slices.Sorted(maps.Keys(numberedEntries(entries, 3*entries, 1))))
}

func TestNothingIsLeftOfRunsThatAreGivenUp(t *testing.T) {
	entries := numberedEntries(0, 200_000, 1) // more than a loader buffers
	for name, end := range map[string]func(*fixture, SpaceID, *Run){
		"closed":  func(*fixture, SpaceID, *Run) {},
		"cut off": func(f *fixture, _ SpaceID, _ *Run) { f.reopen() },
		"in a loader that is aborted": func(f *fixture, space SpaceID, run *Run) {
			loader := must(f.Load(space))
			check(loader.AdoptRun(run))
			loader.Abort()
		},
		"dropped with their space": func(f *fixture, space SpaceID, run *Run) {
			f.update(func(tx *Tx) { check(tx.AdoptRun(run)) })
			f.update(func(tx *Tx) { check(tx.Space(space).Delete([]byte("key 0000007"))) })
			f.update(func(tx *Tx) { check(tx.Space(space).Drop()) })
		},
	} {
		f := newFixture(t, Options{})
		before := f.content(f.Newest())
		space := must(f.NewSpace())
		run := f.sortedRun(space, entries)
		end(f, space, run)
		run.Close()
		check(f.Reclaim(t.Context()))
		check(f.Reclaim(t.Context())) // the first has given up the runs' own spaces
		want(t, "the keys are as before once the runs are "+name, f.content(f.Newest()) == before, true)
	}
}

func TestARunConflictsWithThoseWhoReadItsSpace(t *testing.T) {
	for name, test := range map[string]struct {
		read      func(own, other Space)
		conflicts bool
	}{
		"a key":         {func(own, _ Space) { _, _, _ = own.Get([]byte("key 0000001")) }, true},
		"a range":       {func(own, _ Space) { listKeys(own.Prefix([]byte("key"), false)) }, true},
		"all of it":     {func(own, _ Space) { own.Depend() }, true},
		"another space": {func(_, other Space) { listKeys(other.Prefix([]byte("key"), false)) }, false},
	} {
		f := newFixture(t, Options{wrapKV: inMemory()})
		space := must(f.NewSpace())
		tx := f.writer()
		test.read(tx.Space(space), tx.Space(must(f.NewSpace())))
		createNode(tx, 1, 1)
		f.addRun(space, numberedEntries(0, 10, 1))
		_, err := tx.Commit(t.Context())
		want(t, "a conflict with a reader of "+name, status.Is(err, status.Conflict), test.conflicts)
	}
}

func TestADamagedRunIsAnErrorThatNamesIt(t *testing.T) {
	f := newFixture(t, Options{wrapKV: inMemory()})
	space := must(f.NewSpace())
	f.addRun(space, numberedEntries(0, 1000, 1))
	f.update(func(tx *Tx) { check(tx.Space(space).Delete([]byte("key 0000007"))) })
	own := f.runsOf(space)[0].Space
	stored := append(f.pairs(kv.PrefixRange(keys.InSpace(own, nil))), f.pairs(keys.All(keys.RunsPrefix))...)
	want(t, "there are leaves, a root, a bitmap and a list", len(stored) >= 5, true)
	for _, p := range stored {
		flipped := slices.Clone(p.Value)
		flipped[len(flipped)/2] ^= 4
		for _, form := range [][]byte{flipped, p.Value[:len(p.Value)/2], {}} {
			f.overwrite(p.Key, form)
			f.reopen()
			it := f.reader().Space(space).Range(nil, nil, false)
			for it.Next() {
				want(t, "a deleted key is listed", string(it.Key()) == "key 0000007", false)
			}
			wantCode(t, it.Err(), status.StorageDamageDetected)
			want(t, it.Err().Error(), strings.Contains(it.Err().Error(), "index entries in space"), true)
		}
		f.overwrite(p.Key, p.Value)
	}
}
