package plainjson_test

import (
	"bytes"
	"encoding/json"
	"math"
	"strings"
	"testing"
	"time"

	"google.golang.org/protobuf/proto"
	"pgregory.net/rapid"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/internal/valuegen"
	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/plainjson"
	"github.com/settdb/sett/service/wire"
)

var (
	limits = plainjson.Limits{Nesting: 4, Memory: 64 << 10}
	typed  = plainjson.Style{Typed: true}
)

func TestATypedReplyReadsBackAsAParameter(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		sent := wire.Encode(value.List(valuegen.Parameter(t), valuegen.Parameter(t), valuegen.Parameter(t)))
		text := typed.Append(nil, sent)
		got, err := plainjson.ParseValue(text, plainjson.Limits{Nesting: 4})
		if err != nil || !proto.Equal(got, sent) || !bytes.Equal(typed.Append(nil, got), text) {
			t.Fatalf("%s read back as %v, %v", text, got, err)
		}
		if plain := (plainjson.Style{}).Append(nil, sent); !json.Valid(text) || !json.Valid(plain) {
			t.Fatalf("not JSON: %s or %s", text, plain)
		}
	})
}

func TestReplies(t *testing.T) {
	odd := value.Map(map[string]value.Value{"$type": value.String("date"), "value": value.Int(1)})
	node := value.Node{ID: 7, Labels: []string{"A"}, Properties: odd}.Value()
	edge := value.Relationship{ID: 1, Type: "T", Start: 7, End: 7}.Value()
	const nodeText, edgeText = `{"id":7,"labels":["A"],"properties":{"$type":"date","value":1}}`, `{"id":1,"type":"T","start":7,"end":7,"properties":{}}`
	for _, c := range []struct {
		v          value.Value
		plain, tag string
	}{
		{value.Int(math.MinInt64), `-9223372036854775808`, ""},
		{value.Float(1), `1.0`, ""},
		{value.Float(math.Copysign(0, -1)), `-0.0`, ""},
		{value.Float(1e20), `100000000000000000000.0`, ""},
		{value.Float(1e21), `1e+21`, ""},
		{value.Float(math.Inf(-1)), `"-Infinity"`, "float"},
		{value.String("\"\\\n\x1b\x7f\u009b\u202e é🦡<"), `"\"\\\n\u001b\u007f\u009b\u202e é🦡<"`, ""},
		{value.Bytes([]byte{0xfb, 0xff}), `"+/8="`, "bytes"},
		{value.Vector([]float32{1, 0.5}), `[1.0,0.5]`, "vector"},
		{value.Date(time.Date(2026, 3, 15, 0, 0, 0, 0, time.UTC)), `"2026-03-15"`, "date"},
		{value.Point{SRID: value.Cartesian, X: 1, Y: 2}.Value(), `{"srid":7203,"x":1.0,"y":2.0}`, "point"},
		{odd, `{"$type":"date","value":1}`, "map"},
		{node, nodeText, "node"},
		{edge, edgeText, "relationship"},
		{value.Path(node, edge, node), `{"nodes":[` + nodeText + `,` + nodeText + `],"relationships":[` + edgeText + `]}`, "path"},
	} {
		if got := (plainjson.Style{}).Append(nil, wire.Encode(c.v)); string(got) != c.plain {
			t.Errorf("got %s, want %s", got, c.plain)
		}
		want := c.plain
		if c.tag != "" {
			want = `{"$type":"` + c.tag + `","value":` + c.plain + `}`
		}
		if got := typed.Append(nil, wire.Encode(c.v)); string(got) != want {
			t.Errorf("typed, got %s, want %s", got, want)
		}
	}
}

func TestRequests(t *testing.T) {
	var m settv1.ExecuteRequest
	err := plainjson.Unmarshal([]byte("\uFEFF"+` {"query": "\u00e9\ud83e\udda1\/", "timeout_ms": 5, "read_only": true, "transaction_id": null,
		"after": "2026-03-15T11:00:00.000001+01:00", "parameters": {"$type": 1, "f": 1E2, "z": -0, "n": null,
		"big": {"value": "9007199254740993", "$type": "integer"}, "m": {"value": {"$type": [{"$type": "float", "value": 1}]}, "$type": "map"}}}`), &m, limits)
	const want = `{"query":"é🦡/","parameters":{"$type":1,"big":9007199254740993,"f":100.0,"m":{"$type":[1.0]},"n":null,"z":0},` +
		`"transaction_id":"","read_only":true,"timeout_ms":5,"after":"2026-03-15T10:00:00.000001Z","typed":false,"local":false}`
	if got := (plainjson.Style{}).Append(nil, &m); err != nil || string(got) != want {
		t.Errorf("got %s, %v\nwant %s", got, err, want)
	}
}

func TestBadRequests(t *testing.T) {
	p := func(text string) string { return `{"parameters": {"p": ` + text + `}}` }
	for text, want := range map[string]string{
		" ":                       "column 2: expected a value, but the text ends",
		"{\n \"é\": 1,}":          "line 2, column 9: expected a key",
		`{'query': 1}`:            "expected a key in double quotes",
		"\xff\xfe{\x00}\x00":      "UTF-16",
		"{\"query\": \"a\nb\"}":   `Write it as \u000a`,
		`{"query": "a`:            "closing",
		`{"query": "\x"}`:         "after the backslash",
		`{"query": "\u12"}`:       "four hexadecimal digits",
		`{"query": "\ud800x"}`:    "column 12: \\ud800 is half of a surrogate pair",
		"{\"query\": \"\xc3\"}":   "column 12: the byte 0xC3 is not UTF-8",
		`{"a": 1, "\u0061": 2}`:   `column 10: the key "a" comes twice`,
		`{"query": 1}`:            "at query: expected a string",
		`{"read_only": "true"}`:   "at read_only: expected true or false",
		`{"timeout_ms": 1.5}`:     "at timeout_ms: expected an integer",
		`{"after": "yesterday"}`:  "at after: expected a timestamp",
		`{"parameters": []}`:      "at parameters: expected an object",
		`{"readOnly": true}`:      "Did you mean `read_only`",
		`null`:                    "expected a JSON object",
		p(`01`):                   "expected ',' or '}'",
		p(`1.`):                   "expected a digit",
		p(`NaN`):                  "expected a value",
		p(`-9223372036854775809`): "column 22: the integer",
		p(`1e999`):                "too large",
		p(`{"$type": "invoice"}`): `{"$type": "map"`,
		p(`{"$type": "date", "value": "2026-01-01", "x": 1}`): "is a tag",
		p(`{"$type": "dateTime", "value": ""}`):               "Did you mean `datetime`",
		p(`{"a": {"$type": "date", "value": "2026-02-30"}}`):  "at parameters.p.a:",
		p(`{"$type": "bytes", "value": 1}`):                   "base64",
		p(`{"$type": "vector", "value": [1, 1e39]}`):          "at parameters.p[1]: a vector",
		p(`{"$type": "point", "value": {"x": 1, "y": 2}}`):    "srid",
		p(`{"$type": "node", "value": {}}`):                   "cannot be a parameter",
		p(strings.Repeat("[", 1<<20)):                         "--max-nesting",
		p("[" + strings.Repeat("1,", 1000) + "1]"):            "--query-memory",
	} {
		err := plainjson.Unmarshal([]byte(text), new(settv1.ExecuteRequest), limits)
		if err == nil || !strings.Contains(err.Error(), want) || wire.CodesOf(status.Of(err).Code).HTTP != 400 {
			t.Errorf("%.80q gave %v, want a 400 with %q", text, err, want)
		}
	}
}

// FuzzParseValue holds the parser to encoding/json: it may be stricter, and never more lenient.
func FuzzParseValue(f *testing.F) {
	for _, seed := range []string{`[1, -0.5e3, "a\u00e9\ud83e\udda1", null, true]`, `{"$type": "duration", "value": "P1D"}`, `{"a": {"$type": "map", "value": {"$type": 1}}}`} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		v, err := plainjson.ParseValue(text, limits)
		if err != nil {
			return
		}
		if !json.Valid(bytes.TrimPrefix(text, []byte("\uFEFF"))) {
			t.Fatalf("accepted %q", text)
		}
		if again, err := plainjson.ParseValue(typed.Append(nil, v), plainjson.Limits{Nesting: 64}); err != nil || !proto.Equal(again, v) {
			t.Fatalf("%q read back as %v, %v", text, again, err)
		}
	})
}
