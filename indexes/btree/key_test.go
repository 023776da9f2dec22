package btree

import (
	"bytes"
	"encoding/hex"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/compare"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes/internal/sample"
)

func TestKeysOrderAsValuesDo(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	values, keys := make([]value.Value, 1200), make([][]byte, 1200)
	for i := range values {
		values[i] = sample.Value(rng)
		keys[i] = appendKey(nil, values[i])
	}
	for i, a := range values {
		for j, b := range values {
			if got, want := bytes.Compare(keys[i], keys[j]), compare.Order(a, b); got != want {
				t.Fatalf("the keys of %.80s and %.80s compare as %d, the values as %d", a, b, got, want)
			}
			if len(keys[i]) < len(keys[j]) && bytes.HasPrefix(keys[j], keys[i]) {
				t.Fatalf("the key of %.80s begins that of %.80s", a, b)
			}
			if a.Kind() == value.KindString {
				want := b.Kind() == value.KindString && strings.HasPrefix(b.Text(), a.Text())
				if got := bytes.HasPrefix(keys[j], Provider{}.AppendPrefix(nil, a.Text())); got != want {
					t.Fatalf("%.80s STARTS WITH %.80s is %v by key", b, a, got)
				}
			}
		}
	}
}

// Stored indexes hold these bytes.
func TestKeysKeepTheirForm(t *testing.T) {
	instant := time.Unix(86400, 5).In(time.FixedZone("", 3600))
	for _, c := range []struct {
		v    value.Value
		want string
	}{
		{value.Null(), "f0"},
		{value.Bool(true), "8001"},
		{value.Int(1), "88bff0000000000000"},
		{value.Int(1<<53 + 1), "88c3400000000000008001"},
		{value.Float(math.NaN()), "90"},
		{value.String("a\x00"), "786100ff0001"},
		{value.Bytes([]byte{7}), "38070001"},
		{value.List(value.Null()), "28f000"},
		{value.Map(map[string]value.Value{"a": value.Null()}), "1000000001610001f0"},
		{value.Date(instant), "588000000000015180"},
		{value.DateTime(instant), "4880000000000151808000000580000e100001"},
		{value.Duration{Days: 1}.Value(), "708000000000000000000151808000000080000000000000008000000000000001"},
	} {
		if got := hex.EncodeToString(appendKey(nil, c.v)); got != c.want {
			t.Errorf("the key of %s is %s, want %s", c.v, got, c.want)
		}
	}
}
