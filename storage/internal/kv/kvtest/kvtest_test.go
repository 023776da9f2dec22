package kvtest

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/kv"
)

func inMemory(wrap func(kv.Store) kv.Store) Place {
	return func(*testing.T) func() kv.Store {
		m := NewMemory()
		return func() kv.Store { return wrap(m.Reopen()) }
	}
}

func TestMemoryConforms(t *testing.T) {
	Run(t, inMemory(func(s kv.Store) kv.Store { return s }))
}

func TestFaultyConformsWithoutFaults(t *testing.T) { Run(t, inMemory(new(Faults).Wrap)) }

// forgetful stores an empty value as a deletion.
type forgetful struct{ kv.Store }

func (s forgetful) Write(at hlc.Timestamp, pairs []kv.Pair) error {
	pairs = slices.Clone(pairs)
	for i := range pairs {
		if len(pairs[i].Value) == 0 {
			pairs[i].Value = nil
		}
	}
	return s.Store.Write(at, pairs)
}

// hasty skips a key between the batches of a scan.
type hasty struct{ kv.Store }

func (s hasty) Scan(buf []kv.Pair, r kv.Range, at hlc.Timestamp, reverse bool, most int) ([]kv.Pair, kv.Range, error) {
	pairs, rest, err := s.Store.Scan(buf, r, at, reverse, most)
	if !reverse && !rest.Empty() {
		rest.Lo = kv.Successor(rest.Lo)
	}
	return pairs, rest, err
}

func TestCompareFindsBrokenStores(t *testing.T) {
	for _, broken := range []kv.Store{forgetful{NewMemory()}, hasty{NewMemory()}} {
		if Compare(broken, 1) == nil {
			t.Errorf("%T passes", broken)
		}
	}
}

func TestFaultsStrikeBeforeOrAfterTheWrite(t *testing.T) {
	for fault, want := range map[Fault]string{FailBefore: "1@1", FailAfter: "2@2"} {
		var faults Faults
		store := faults.Wrap(NewMemory())
		struck := faults.FailFrom(1, Op.Writes, fault)
		for at := hlc.Timestamp(1); at <= 3; at++ {
			err := store.Write(at, []kv.Pair{{Key: []byte("k"), Value: fmt.Append(nil, uint64(at))}})
			if failed := at > 1; errors.Is(err, ErrInjected) != failed || struck() != failed {
				t.Errorf("write %d gives %v", uint64(at), err)
			}
		}
		if got, err := describeGet(store, []byte("k"), hlc.Latest); got != want || err != nil {
			t.Errorf("after fault %d the key is %q, %v; want %q", fault, got, err, want)
		}
	}
}
