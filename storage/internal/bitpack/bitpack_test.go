package bitpack

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/settdb/sett/storage/internal/codec"
)

func TestIntsReadBackAtEveryWidth(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for round := range 2000 {
		values := make([]uint64, r.IntN(70))
		base, slope := r.Uint64(), uint64(r.IntN(3)*r.IntN(1000)-500*(round%2))
		for i := range values {
			values[i] = base + slope*uint64(i) + r.Uint64()>>(round%65)
		}
		data := AppendInts(nil, values)
		d := codec.NewDecoder(data)
		p := DecodeInts(&d, len(values))
		got := make([]uint64, len(values))
		for i := range got {
			got[i] = p.At(i)
		}
		Unpack(got[len(got)/2:], &p, len(got)/2)
		if !d.Done() || !slices.Equal(got, values) {
			t.Fatalf("%v reads back as %v", values, got)
		}
		d = codec.NewDecoder(data[:len(data)-1])
		DecodeInts(&d, len(values))
		if !d.Failed() {
			t.Fatalf("%v is read although a byte is missing", values)
		}
	}
}

func TestIntsTakeOnlyTheBitsThatVary(t *testing.T) {
	for name, test := range map[string]struct {
		value func(i uint64) uint64
		bits  int
	}{
		"the same":        {func(uint64) uint64 { return 1 << 60 }, 0},
		"counting up":     {func(i uint64) uint64 { return 1e15 + 7*i }, 0},
		"near each other": {func(i uint64) uint64 { return 1e15 + i*i%31 }, 5},
		"around zero":     {func(i uint64) uint64 { return i%7 - 3 }, 3},
	} {
		values := make([]uint64, MaxSlots)
		for i := range values {
			values[i] = test.value(uint64(i))
		}
		if got := len(AppendInts(nil, values)) * 8 / MaxSlots; got != test.bits {
			t.Errorf("integers that are %s take %d bits each, want %d", name, got, test.bits)
		}
	}
}

func TestSlotsGiveEachMemberItsIndex(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for round := range 300 {
		first := r.IntN(MaxSlots)
		members := []uint16{uint16(first)}
		for slot, end := first+1, first+r.IntN(MaxSlots+1-first); slot < end; slot++ {
			if r.IntN(1+round%40) == 0 {
				members = append(members, uint16(slot))
			}
		}
		d := codec.NewDecoder(AppendSlots(nil, members))
		s := DecodeSlots(&d)
		if !d.Done() || s.Len() != len(members) {
			t.Fatalf("%v cannot be read back", members)
		}
		for slot := range MaxSlots {
			want, found := slices.BinarySearch(members, uint16(slot))
			if !found {
				want = -1
			}
			if got := s.Index(slot); got != want {
				t.Fatalf("among %v, slot %d has the index %d", members, slot, got)
			}
		}
	}
}
