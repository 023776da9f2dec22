package column

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage/internal/bitpack"
	"github.com/settdb/sett/storage/internal/codec"
)

func stored(t testing.TB, v value.Value) []byte {
	data, err := codec.AppendValue(nil, v)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// makers each give values of one kind.
func makers(r *rand.Rand) map[string]func() value.Value {
	berlin, _ := value.Region("Europe/Berlin")
	instant := func() time.Time { return time.UnixMilli(r.Int64N(4e12) - 2e12).UTC() }
	all := map[string]func() value.Value{
		"booleans":       func() value.Value { return value.Bool(r.IntN(2) == 0) },
		"small integers": func() value.Value { return value.Int(r.Int64N(200) - 100) },
		"any integers": func() value.Value {
			return value.Int([]int64{math.MinInt64, math.MaxInt64, int64(r.Uint64())}[r.IntN(3)])
		},
		"round integers": func() value.Value { return value.Int(1e6 * (r.Int64N(200) - 100)) },
		"floats": func() value.Value {
			return value.Float([]float64{math.NaN(), math.Copysign(0, -1), 0, r.NormFloat64()}[r.IntN(4)])
		},
		"one float":     func() value.Value { return value.Float(0) },
		"few strings":   func() value.Value { return value.String([]string{"", "a", "Dachs\x00bau"}[r.IntN(3)]) },
		"long strings":  func() value.Value { return value.String(strings.Repeat("x", r.IntN(900)) + fmt.Sprint(r.Int())) },
		"dates":         func() value.Value { return value.Date(instant()) },
		"times":         func() value.Value { return value.Time(instant().In(time.FixedZone("", -12600))) },
		"local times":   func() value.Value { return value.LocalTime(instant().Add(time.Duration(r.IntN(9)))) },
		"local dates":   func() value.Value { return value.LocalDateTime(instant()) },
		"datetimes":     func() value.Value { return value.DateTime(instant()) },
		"far datetimes": func() value.Value { return value.DateTime(instant().AddDate(r.IntN(600)-300, 0, 0)) },
		"one season":    func() value.Value { return value.DateTime(time.Date(2026, 7, 1+r.IntN(30), 1, 2, 3, 0, berlin)) },
		"both seasons":  func() value.Value { return value.DateTime(instant().In(berlin)) },
		"lists":         func() value.Value { return value.List(value.Int(r.Int64N(3)), value.Null()) },
		"vectors":       func() value.Value { return value.Vector([]float32{r.Float32(), 1}) },
		"stored apart":  value.Null,
	}
	kinds := slices.Sorted(maps.Keys(all))
	all["mixed"] = func() value.Value { return all[kinds[r.IntN(len(kinds))]]() }
	return all
}

func TestValuesReadBackExactly(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	all := makers(r)
	for _, name := range slices.Sorted(maps.Keys(all)) {
		for _, oneIn := range []int{1, 3, 200} {
			var b Builder
			want := map[int]value.Value{}
			for slot := range bitpack.MaxSlots {
				if r.IntN(oneIn) == 0 {
					want[slot] = all[name]()
					b.Add(slot, stored(t, want[slot]))
				}
			}
			for piece := range b.Pieces() {
				c := Column{Copies: oneIn == 3}
				if !c.Decode(piece.Data) {
					t.Fatalf("a column of %s cannot be decoded", name)
				}
				for slot := piece.First; slot <= piece.Last; slot++ {
					var bytesWanted []byte
					if v, has := want[slot]; has {
						bytesWanted = stored(t, v)
					}
					got := c.Value(slot)
					if !bytes.Equal(c.AppendStored(nil, slot), bytesWanted) || !bytes.Equal(stored(t, got), stored(t, want[slot])) || got.String() != want[slot].String() {
						t.Fatalf("in a column of %s, %s reads back as %s", name, want[slot], got)
					}
					delete(want, slot)
				}
			}
			if len(want) > 0 {
				t.Errorf("a column of %s has lost %d values", name, len(want))
			}
		}
	}
}

func TestColumnsAreCompact(t *testing.T) {
	all := makers(rand.New(rand.NewPCG(1, 1)))
	for name, bits := range map[string]int{"booleans": 1, "round integers": 8, "few strings": 2, "datetimes": 42, "one season": 22, "lists": 2} {
		var b Builder
		for slot := range bitpack.MaxSlots / 2 {
			b.Add(slot, stored(t, all[name]()))
		}
		size := 0
		for piece := range b.Pieces() {
			size += len(piece.Data)
		}
		if got := size * 8 / b.Len(); got > bits {
			t.Errorf("%s take %d bits each, want %d", name, got, bits)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, next := range makers(rand.New(rand.NewPCG(1, 1))) {
		var b Builder
		for slot := 0; slot < 40; slot += 1 + slot%3 {
			b.Add(slot, stored(f, next()))
		}
		for piece := range b.Pieces() {
			f.Add(piece.Data)
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var c Column
		if !c.Decode(data) {
			return
		}
		for slot := range bitpack.MaxSlots {
			c.Prefetch(slot)
			if !c.Value(slot).IsNull() && len(c.AppendStored(nil, slot)) == 0 {
				t.Fatalf("slot %d has a value, but no stored form", slot)
			}
		}
	})
}
