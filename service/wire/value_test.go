package wire_test

import (
	"math"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/prototext"
	"google.golang.org/protobuf/proto"
	"pgregory.net/rapid"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/internal/valuegen"
	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/wire"
)

func TestEveryValueSurvivesTheWire(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		v := value.List(valuegen.Parameter(t), valuegen.Parameter(t), valuegen.Entity(t))
		sent, received := wire.Encode(v), new(settv1.Value)
		encoded, err := proto.Marshal(sent)
		if err != nil || proto.Unmarshal(encoded, received) != nil {
			t.Fatalf("%v does not marshal: %v", v, err)
		}
		got, err := wire.Decode(received)
		if err != nil || got.String() != v.String() || !proto.Equal(wire.Encode(got), sent) {
			t.Fatalf("%v came back as %v, %v", v, got, err)
		}
	})
}

func parse(t *testing.T, text string) *settv1.Value {
	t.Helper()
	m := new(settv1.Value)
	if err := prototext.Unmarshal([]byte(text), m); err != nil {
		t.Fatal(err)
	}
	return m
}

// A round trip cannot show that the fields mean what the proto says.
func TestWhatTheFieldsMean(t *testing.T) {
	for text, want := range map[string]string{
		`date_value {epoch_days: -1}`:                                                                  "1969-12-31",
		`time_value {nanos_of_day: 3600000000001 offset_seconds: -19800}`:                              "01:00:00.000000001-05:30",
		`local_time_value {nanos_of_day: 86399000000000}`:                                              "23:59:59",
		`date_time_value {epoch_seconds: 0 offset_seconds: 7200}`:                                      "1970-01-01T02:00+02:00",
		`date_time_value {epoch_seconds: 1792890000 zone: "Europe/Paris"}`:                             "2026-10-25T02:00+01:00[Europe/Paris]",
		`local_date_time_value {epoch_seconds: -1 nanos: 500000000}`:                                   "1969-12-31T23:59:59.500",
		`duration_value {months: 14 days: -1 seconds: -2 nanos: 500000000}`:                            "P1Y2M-1DT-1.5S",
		`list_value {values {null_value: NULL_VALUE_UNSPECIFIED} values {vector_value {values: 0.5}}}`: "[null, [0.5]]",
	} {
		if got, err := wire.Decode(parse(t, text)); err != nil || got.String() != want {
			t.Errorf("%s is %v, %v; want %s", text, got, err, want)
		}
	}
	if got, _ := wire.Decode(parse(t, `point_value {srid: 4326 x: 190 y: 1}`)); got.Point().X != -170 {
		t.Errorf("a longitude of 190 became %v", got)
	}
}

func TestBadParameters(t *testing.T) {
	for text, want := range map[string]string{
		``: "at parameters.p: the value has no kind",
		`list_value {values {int_value: 1} values {map_value {entries {key: "a b" value {}}}}}`: `at parameters.p[1]["a b"]:`,
		`list_value {values {list_value {values {list_value {values {map_value {}}}}}}}`:        "--max-nesting",
		`node_value {id: 1}`:                                      "cannot be a parameter",
		`relationship_value {id: 1}`:                              "cannot be a parameter",
		`path_value {}`:                                           "cannot be a parameter",
		`date_value {epoch_days: 9223372036854775807}`:            "epoch_days is from",
		`time_value {nanos_of_day: 86400000000000}`:               "nanos_of_day is from",
		`time_value {offset_seconds: 64801}`:                      "offset_seconds is from",
		`local_time_value {nanos_of_day: -1}`:                     "nanos_of_day is from",
		`date_time_value {epoch_seconds: -9223372036854775808}`:   "epoch_seconds is from",
		`date_time_value {zone: "Mars/Olympus"}`:                  "not a time zone",
		`local_date_time_value {nanos: 1000000000}`:               "nanos is from",
		`duration_value {seconds: 9223372036854775807 nanos: -1}`: "nanos is from",
		`point_value {srid: 1}`:                                   "not the srid",
		`point_value {srid: 9157}`:                                "needs a z",
		`point_value {srid: 7203 z: 0}`:                           "has no z",
		`point_value {srid: 7203 x: nan}`:                         "finite",
		`point_value {srid: 4326 y: 91}`:                          "latitude",
	} {
		_, err := wire.DecodeParameters(map[string]*settv1.Value{"p": parse(t, text)}, 3)
		if err == nil || !strings.Contains(err.Error(), want) || !strings.HasPrefix(string(status.Of(err).Code), "Neo.ClientError.") {
			t.Errorf("%s gave %v, want a client error with %q", text, err, want)
		}
	}
	if _, err := wire.DecodeParameters(map[string]*settv1.Value{"p": wire.Encode(value.List(value.List(value.List(value.Float(math.NaN())))))}, 3); err != nil {
		t.Errorf("three levels were refused: %v", err)
	}
}
