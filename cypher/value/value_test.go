package value_test

import (
	"math"
	"reflect"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/value"
)

func TestKindsAndFormats(t *testing.T) {
	paris, _ := value.Region("Europe/Paris")
	noon := time.Date(2024, time.July, 1, 12, 0, 0, 5e8, paris)
	a := value.Node{ID: 1, Labels: []string{"A b"}, Properties: value.Map(map[string]value.Value{"k": value.Int(1)})}.Value()
	r := value.Relationship{ID: 2, Type: "T", Start: 3, End: 1}.Value()
	for _, c := range []struct {
		v    value.Value
		kind value.Kind
		text string
	}{
		{value.Value{}, value.KindNull, "null"},
		{value.Bool(false), value.KindBool, "false"},
		{value.Int(0), value.KindInt, "0"},
		{value.Int(1<<56 | 1), value.KindInt, "72057594037927937"}, // the bits of true
		{value.Float(1e7), value.KindFloat, "1.0E7"},
		{value.Float(-0.00012), value.KindFloat, "-1.2E-4"},
		{value.Float(math.Inf(-1)), value.KindFloat, "-Infinity"},
		{value.String(""), value.KindString, "''"},
		{value.String("it's\n\x1b"), value.KindString, `'it\'s\n\u001B'`},
		{value.Bytes(nil), value.KindBytes, "bytes()"},
		{value.List(), value.KindList, "[]"},
		{value.Vector([]float32{1, 0.5}), value.KindList, "[1.0, 0.5]"},
		{value.Map(map[string]value.Value{"b": {}, "a b": value.Int(1)}), value.KindMap, "{`a b`: 1, b: null}"},
		{value.NodeRef(0), value.KindNode, "(#0)"},
		{value.Path(a, r, value.NodeRef(3)), value.KindPath, "(:`A b` {k: 1})<-[:T]-(#3)"},
		{value.Date(noon), value.KindDate, "2024-07-01"},
		{value.Time(noon), value.KindTime, "12:00:00.500+02:00"},
		{value.DateTime(noon), value.KindDateTime, "2024-07-01T12:00:00.500+02:00[Europe/Paris]"},
		{value.DateTime(noon.In(time.FixedZone("CET", 3600))), value.KindDateTime, "2024-07-01T11:00:00.500+01:00"},
		{value.Duration{Months: 14, Nanos: -1}.Value(), value.KindDuration, "P1Y2MT-0.000000001S"},
		{value.Point{SRID: value.Cartesian, X: 1}.Value(), value.KindPoint, "point({srid: 7203, x: 1.0, y: 0.0})"},
	} {
		if c.v.Kind() != c.kind || c.v.String() != c.text || c.v.IsNull() != (c.kind == value.KindNull) || c.v.Bool() {
			t.Errorf("got %s %s, want %s %s", c.v.Kind(), c.v, c.kind, c.text)
		}
	}
}

func TestAZoneMeansTheSameWhereverItWasLoaded(t *testing.T) {
	hosts, err := time.LoadLocation("Europe/Stockholm")
	if err != nil {
		t.Fatal(err)
	}
	got := value.DateTime(time.Date(1818, time.January, 1, 0, 0, 0, 0, time.UTC).In(hosts)).String()
	if want := "1818-01-01T00:53:28+00:53:28[Europe/Stockholm]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	for _, name := range []string{"", ".", "Local", "Europe", "../UTC", "europe/paris"} {
		if _, ok := value.Region(name); ok {
			t.Errorf("%q is a region", name)
		}
	}
}

func TestGoData(t *testing.T) {
	data := map[string]any{"a": []any{int64(1), 2.5, "x", nil, true}, "b": []byte{1}, "v": []float32{1}}
	if v, err := value.Of(data); err != nil || !reflect.DeepEqual(v.Go(), data) {
		t.Errorf("got %v, %v", v, err)
	}
	cycle := []any{nil}
	cycle[0] = cycle
	for i, bad := range []any{uint64(math.MaxUint64), map[int]int{}, struct{}{}, cycle} {
		if _, err := value.Of(bad); err == nil {
			t.Errorf("case %d was accepted", i)
		}
	}
}
