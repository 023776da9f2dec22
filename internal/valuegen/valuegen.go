// Package valuegen draws values of every kind, with their extremes, for property tests.
package valuegen

import (
	"math"
	"time"

	"pgregory.net/rapid"

	"github.com/settdb/sett/cypher/value"
)

// Parameter draws any value that a request can hold.
func Parameter(t *rapid.T) value.Value { return draw(t, 3) }

// Entity draws a node, relationship or path.
func Entity(t *rapid.T) value.Value {
	id := func() value.ID { return value.ID(rapid.Int64Range(0, 1<<56-1).Draw(t, "id")) }
	node := func() value.Value {
		return value.Node{ID: id(), Labels: rapid.SliceOfN(rapid.String(), 0, 2).Draw(t, "labels"), Properties: drawMap(t, 1)}.Value()
	}
	relationship := value.Relationship{ID: id(), Type: rapid.String().Draw(t, "type"), Start: id(), End: id(), Properties: drawMap(t, 1)}.Value()
	return rapid.SampledFrom([]value.Value{node(), relationship, value.Path(node()), value.Path(node(), relationship, node())}).Draw(t, "entity")
}

var floats = rapid.OneOf(rapid.Float64(), rapid.SampledFrom([]float64{math.NaN(), math.Inf(1), math.Inf(-1), math.Copysign(0, -1), 1e21, 1 << 63}))

func draw(t *rapid.T, depth int) value.Value {
	kinds := []func() value.Value{
		func() value.Value { return drawMap(t, depth-1) },
		func() value.Value {
			items := make([]value.Value, rapid.IntRange(0, 3).Draw(t, "length"))
			for i := range items {
				items[i] = draw(t, depth-1)
			}
			return value.List(items...)
		},
		value.Null,
		func() value.Value { return value.Bool(rapid.Bool().Draw(t, "bool")) },
		func() value.Value { return value.Int(rapid.Int64().Draw(t, "int")) },
		func() value.Value { return value.Float(floats.Draw(t, "float")) },
		func() value.Value { return value.String(rapid.String().Draw(t, "string")) },
		func() value.Value { return value.Bytes(rapid.SliceOf(rapid.Byte()).Draw(t, "bytes")) },
		func() value.Value { return value.Vector(rapid.SliceOf(rapid.Float32()).Draw(t, "vector")) },
		func() value.Value {
			kind := rapid.SampledFrom([]func(time.Time) value.Value{value.DateTime, value.Date, value.Time, value.LocalTime, value.LocalDateTime})
			return kind.Draw(t, "kind")(drawTime(t))
		},
		func() value.Value {
			part := func() int64 { return rapid.Int64Range(-1<<40, 1<<40).Draw(t, "part") }
			return value.Duration{Months: part(), Days: part(), Seconds: part(), Nanos: rapid.Int32Range(0, 1e9-1).Draw(t, "nanos")}.Value()
		},
		func() value.Value {
			p := value.Point{SRID: rapid.SampledFrom([]int32{value.WGS84, value.WGS84In3D, value.Cartesian, value.Cartesian3D}).Draw(t, "srid")}
			p.X, p.Y = rapid.Float64Range(-180, 180).Draw(t, "x"), rapid.Float64Range(-90, 90).Draw(t, "y")
			if p.HasZ() {
				p.Z = rapid.Float64().Draw(t, "z")
			}
			return p.Value()
		},
	}
	if depth == 0 {
		kinds = kinds[2:]
	}
	return rapid.SampledFrom(kinds).Draw(t, "kind")()
}

// drawMap favours the keys that a tag has.
func drawMap(t *rapid.T, depth int) value.Value {
	entries := map[string]value.Value{}
	for _, key := range rapid.SliceOfN(rapid.OneOf(rapid.SampledFrom([]string{"$type", "value"}), rapid.String()), 0, 3).Draw(t, "keys") {
		entries[key] = draw(t, depth)
	}
	return value.Map(entries)
}

func drawTime(t *rapid.T) time.Time {
	const reach = 999_000_000 * 365 * 24 * 60 * 60
	zone := time.FixedZone("", rapid.IntRange(-18*60*60, 18*60*60).Draw(t, "offset"))
	if region, named := value.Region(rapid.SampledFrom([]string{"Europe/Paris", "Australia/Lord_Howe", "no region"}).Draw(t, "zone")); named {
		zone = region
	}
	return time.Unix(rapid.Int64Range(-reach, reach).Draw(t, "seconds"), rapid.Int64Range(0, 1e9-1).Draw(t, "nanos")).In(zone)
}
