package builtin_test

import (
	"testing"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
)

func valueOf(t *testing.T, expression string) value.Value {
	t.Helper()
	v, err := evaluate(expression, map[string]bool{})
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func TestStorable(t *testing.T) {
	for expression, want := range map[string]bool{
		"1": true, "[1, 'a', [2]]": true, "packed": true, "{a: [{b: null}]}": true,
		"n": false, "[p]": false, "{a: [{b: r}]}": false, "[{a: 1}]": false, "[[{}]]": false,
	} {
		err := builtin.Storable(valueOf(t, expression))
		if (err == nil) != want || err != nil && status.Of(err).Detail != status.InvalidPropertyType {
			t.Errorf("Storable(%s) = %v", expression, err)
		}
	}
}

func TestConvert(t *testing.T) {
	named := func(name schema.TypeName) schema.PropertyType { return schema.PropertyType{Name: name} }
	floats := schema.PropertyType{Name: schema.ListType, Item: &schema.PropertyType{Name: schema.FloatType}}
	vector := schema.PropertyType{Name: schema.VectorType, Dimensions: 2}
	for _, c := range []struct {
		to         schema.PropertyType
		from, want string // want is empty if the value does not fit
	}{
		{named(schema.FloatType), "9007199254740992", "9.007199254740992E15"},
		{named(schema.FloatType), "9007199254740993", ""},
		{named(schema.FloatType), "MAX", ""},
		{named(schema.IntType), "1.0", ""},
		{named(schema.StringType), "1", ""},
		{named(schema.BoolType), "null", "null"},
		{named(schema.BlobType), "'id'", "'id'"},
		{named(schema.BinaryType), "bytes", "bytes(010203)"},
		{named(schema.TimestampType), "1500", "1970-01-01T00:00:01.500Z"},
		{named(schema.TimestampType), "'2024-01-02T03:04+01:00'", "2024-01-02T03:04+01:00"},
		{named(schema.TimestampType), "'yesterday'", ""},
		{named(schema.DocumentType), "{a: [1]}", "{a: [1]}"},
		{named(schema.MapType), "[1]", ""},
		{floats, "[1, 2.5]", "[1.0, 2.5]"},
		{floats, "[1, 'a']", ""},
		{floats, "[null]", ""},
		{vector, "[1, 0.1]", "[1.0, 0.10000000149011612]"},
		{vector, "[1]", ""},
		{vector, "[1, 1e300]", ""},
	} {
		got, ok := builtin.Convert(c.to, valueOf(t, c.from))
		if ok != (c.want != "") || ok && got.String() != c.want {
			t.Errorf("Convert(%s, %s) = %s, %t; want %q", c.to.Name, c.from, got, ok, c.want)
		}
	}
}

func TestIsNormalized(t *testing.T) {
	if !builtin.IsNormalized("\u00e9", "") || builtin.IsNormalized("\u00e9", "NFD") || builtin.IsNormalized("e\u0301", "NFC") {
		t.Error("é is composed in NFC and decomposed in NFD")
	}
}
