package sett_test

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"

	sett "github.com/settdb/sett/clients/go"
	"github.com/settdb/sett/clients/internal/fixture"
)

func shared[T any](name string) (content T) {
	must(0, json.Unmarshal(must(os.ReadFile("../testdata/"+name)), &content))
	return content
}

type Animal struct {
	Name string `sett:"name"`
}

type badger struct {
	Animal
	Born   *int16 `sett:"born"`
	Secret string `sett:"-"`
}

func TestValuesBothWays(t *testing.T) {
	ctx, c := t.Context(), connect(t, fixture.Open(t))
	for _, expression := range shared[struct{ Expressions []string }]("values.json").Expressions {
		v := single(t, c, "RETURN "+expression, nil)
		if s, ok := v.(fmt.Stringer); ok && reflect.TypeOf(v) != reflect.TypeFor[time.Time]() {
			parse, _, _ := strings.Cut(expression, "(")
			equal(t, single(t, c, "RETURN "+parse+"($s)", sett.Params{"s": s.String()}), v)
		}
		if single(t, c, "WITH "+expression+" AS v UNWIND [v, $v] AS x RETURN count(DISTINCT [x, valueType(x), toStringOrNull(x)])", sett.Params{"v": v}) != int64(1) {
			t.Errorf("%s came back changed, from %#v", expression, v)
		}
	}

	for _, pair := range [][2]any{
		{uint8(7), int64(7)}, {uint64(math.MaxInt64), int64(math.MaxInt64)}, {1.0, 1.0}, {(*int)(nil), nil}, {new("x"), "x"},
		{[]byte{0, 255}, []byte{0, 255}}, {[2]float32{0.1, 2}, []float32{0.1, 2}}, {[]string(nil), []any{}},
		{-1500 * time.Millisecond, sett.Duration{Seconds: -2, Nanos: 5e8}},
		{map[string][]int{"a": {1}}, map[string]any{"a": []any{int64(1)}}},
		{badger{Animal{"Ash"}, nil, "kept"}, map[string]any{"name": "Ash", "born": nil}},
	} {
		equal(t, single(t, c, "RETURN $v", sett.Params{"v": pair[0]}), pair[1])
	}
	equal(t, single(t, c, "RETURN date('2026-03-01')", nil), sett.Date{Year: 2026, Month: time.March, Day: 1})
	equal(t, single(t, c, "RETURN toString($v)", sett.Params{"v": time.Unix(1, 1).In(time.FixedZone("", 3600))}), "1970-01-01T01:00:01.000000001+01:00")

	cycle := []any{nil}
	cycle[0] = cycle
	for _, bad := range []any{
		uint64(math.MaxUint64), "\xff", map[string]int{"\xff": 1}, map[int]int{}, cycle, big.NewInt(1), sett.Node{},
		sett.Date{Year: 2026, Month: time.February, Day: 30}, sett.LocalTime{Hour: 24},
	} {
		wantCode(t, errorOf(c.Execute(ctx, "RETURN $v", sett.Params{"v": bad})), "ArgumentError")
	}

	var path sett.Path
	var ash badger
	equal(t, must(c.Execute(ctx, "CREATE p = (a:Badger {name: 'Ash', born: 2018})<-[:FEEDS {n: 1}]-() RETURN p, a", nil)).Rows[0].Scan(&path, &ash), nil)
	equal(t, ash, badger{Animal{"Ash"}, new(int16(2018)), ""})
	equal(t, path.Nodes[0].Labels, []string{"Badger"})
	r := path.Relationships[0]
	equal(t, r, sett.Relationship{ID: r.ID, Type: "FEEDS", Start: path.Nodes[1].ID, End: path.Nodes[0].ID, Properties: map[string]any{"n": int64(1)}})
}

func TestScanChangesNoValue(t *testing.T) {
	type name string
	scan := func(v, like any) (any, error) {
		to := reflect.New(reflect.TypeOf(like))
		err := sett.Row{Columns: []string{"v"}, Values: []any{v}}.Scan(to.Interface())
		return to.Elem().Interface(), err
	}
	for _, pair := range [][2]any{
		{int64(127), int8(127)}, {int64(1 << 53), float64(1 << 53)}, {0.5, float32(0.5)}, {"x", name("x")}, {nil, []int(nil)},
		{[]float32{0.5}, []float64{0.5}}, {[]byte{1, 2}, [2]byte{1, 2}}, {map[string]any{"a": int64(1)}, map[name]uint{"a": 1}},
		{sett.Duration{Seconds: -2, Nanos: 5e8}, -1500 * time.Millisecond},
	} {
		equal(t, must(scan(pair[0], pair[1])), pair[1])
	}
	for _, pair := range [][2]any{
		{int64(128), int8(0)}, {int64(-1), uint64(0)}, {int64(1<<53 + 1), 0.0}, {int64(math.MaxInt64), 0.0}, {0.1, float32(0)}, {1.0, 0},
		{nil, ""}, {int64(65), ""}, {[]any{"x"}, []int{}}, {int64(1), time.Second}, {sett.Duration{Months: 1}, time.Second},
		{sett.Duration{Seconds: 1 << 40}, time.Second}, {sett.Node{}, sett.Relationship{}}, {map[string]any{}, time.Time{}},
	} {
		wantCode(t, errorOf(scan(pair[0], pair[1])), "TypeError")
	}
	wantCode(t, errorOf(sett.Get[int](sett.Row{}, "absent")), "ArgumentError")
}

func TestEncryptedFields(t *testing.T) {
	type vector struct {
		Name, Text, Why string
		Stored          any
	}
	vectors := shared[struct {
		Key       string
		Good, Bad []vector
	}]("encrypted.json")
	key := must(hex.DecodeString(vectors.Key))
	for _, v := range vectors.Good {
		field := must(sett.NewEncryptedField(key, v.Name))
		equal(t, field.Token(v.Text), v.Stored.(map[string]any)["token"])
		equal(t, must(field.Decrypt(v.Stored)), v.Text)
	}
	ssn := must(sett.NewEncryptedField(key, "Patient.ssn"))
	for _, v := range vectors.Bad {
		t.Run(v.Why, func(t *testing.T) { wantCode(t, errorOf(ssn.Decrypt(v.Stored)), "ArgumentError") })
	}
	wantCode(t, errorOf(sett.NewEncryptedField(key[:16], "Patient.ssn")), "ArgumentError")
	equal(t, reflect.DeepEqual(must(ssn.Encrypt("x")), must(ssn.Encrypt("x"))), false)

	c := connect(t, fixture.Open(t))
	must(c.Execute(t.Context(), "CREATE ENCRYPTED INDEX ssn ON :Patient(ssn)", nil))
	must(c.Execute(t.Context(), "UNWIND $all AS ssn CREATE (:Patient {ssn: ssn})", sett.Params{"all": []any{must(ssn.Encrypt("1")), must(ssn.Encrypt("2"))}}))
	equal(t, must(ssn.Decrypt(single(t, c, "MATCH (p:Patient) WHERE encrypted_match(p.ssn, $t) RETURN p.ssn", sett.Params{"t": ssn.Token("2")}))), "2")
}
