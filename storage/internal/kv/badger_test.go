package kv

import (
	"fmt"
	"log/slog"
	"slices"
	"strconv"
	"testing"

	"github.com/dgraph-io/badger/v4"

	"github.com/settdb/sett/storage/internal/hlc"
)

func TestKeyWithManyVersions(t *testing.T) {
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	store, err := OpenBadger(t.TempDir(), BadgerOptions{Logger: slog.New(slog.DiscardHandler)})
	check(err)
	defer func() { check(store.Close()) }()
	const start = 1000
	versions := hlc.Timestamp(100_000)
	if testing.Short() {
		versions /= 5
	}
	key := func(k string) []byte { return []byte("K" + k) }
	check(store.Write(start, []Pair{{key("a"), []byte{}}, {key("hot\x00"), []byte{}}, {key("hos\xff\xff"), []byte{}}}))
	unsynced := store.(*badgerStore).db.NewManagedWriteBatch()
	for v := range versions {
		check(unsynced.SetEntryAt(badger.NewEntry(key("hot"), fmt.Append(nil, uint64(v))), uint64(start+1+v)))
	}
	check(unsynced.Flush())
	// Stepping over the versions each time would take some minutes.
	for i := range 1000 {
		v := versions * hlc.Timestamp(i) / 999
		reverse := i%2 == 1
		var got []string
		scanner := Snapshot{store, start + v}.Scan(PrefixRange(key("")), reverse)
		for {
			p, err := scanner.Next()
			check(err)
			if p.Key == nil {
				break
			}
			got = append(got, string(p.Key[len(key("")):])+string(p.Value))
		}
		want := []string{"a", "hos\xff\xff", "hot" + strconv.Itoa(int(v)-1), "hot\x00"}
		if v == 0 {
			want = slices.Delete(want, 2, 3)
		}
		if reverse {
			slices.Reverse(want)
		}
		if !slices.Equal(got, want) {
			t.Fatalf("got the keys %q, want %q", got, want)
		}
	}
}
