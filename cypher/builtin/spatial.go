package builtin

import (
	"math"
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
)

// earthRadius is in metres. It is Neo4j's, so that distances agree.
const earthRadius = 6_378_140

var systemNames = map[int32]string{
	value.WGS84: "wgs-84", value.WGS84In3D: "wgs-84-3d", value.Cartesian: "cartesian", value.Cartesian3D: "cartesian-3d",
}

func spatialFunctions() []*Function {
	between := strict("point.distance", "The distance between two points, in metres on WGS 84; null if their systems differ.",
		types.Float, distance, Param{"from", types.Point}, Param{"to", types.Point})
	return []*Function{
		strict("point", "A point from x, y and z or longitude, latitude and height, with an optional crs or srid.",
			types.Point, point, Param{"input", types.Map | types.Entity}).reading(ReadsProperties),
		between, between.formerly("distance"),
		strict("point.withinBBox", "Whether a point is in a box, which may cross the 180th meridian; null if their systems differ.",
			types.Bool, withinBox, Param{"point", types.Point}, Param{"lowerLeft", types.Point}, Param{"upperRight", types.Point}),
	}
}

func geographic(p value.Point) bool { return p.SRID == value.WGS84 || p.SRID == value.WGS84In3D }

var pointKeys = []string{"x", "y", "z", "longitude", "latitude", "height", "crs", "srid"}

func point(env *Env, args []value.Value) (value.Value, error) {
	m, err := PropertiesOf(env, args[0])
	if err != nil {
		return null, err
	}
	given := map[string]value.Value{}
	for i, key := range m.Keys() {
		if key = strings.ToLower(key); slices.Contains(pointKeys, key) {
			if given[key] = m.Values()[i]; given[key].IsNull() {
				return null, nil
			}
		}
	}
	has := func(key string) bool { return !given[key].IsNull() }
	var p value.Point
	axes := []string{"x", "y"}
	switch plane, globe := has("x") || has("y"), has("longitude") || has("latitude"); {
	case has("x") && has("y") && !globe:
		p.SRID = value.Cartesian
	case has("longitude") && has("latitude") && !plane:
		p.SRID, axes = value.WGS84, []string{"longitude", "latitude"}
	default:
		return null, badArgument("a point needs either x and y, or longitude and latitude")
	}
	switch {
	case has("z") && has("height"):
		return null, badArgument("a point has either z or height, not both")
	case has("z"):
		axes = append(axes, "z")
	case has("height"):
		axes = append(axes, "height")
	}
	for i, axis := range axes {
		v := given[axis]
		if !isNumber(v) {
			return null, badValue("`%s` of a point must be a number, not %s", axis, v.Kind())
		}
		if math.IsNaN(v.Float()) || math.IsInf(v.Float(), 0) {
			return null, outOfRange("`%s` of a point must be finite, but is %s", axis, v)
		}
		*[]*float64{&p.X, &p.Y, &p.Z}[i] = v.Float()
	}
	if p.SRID, err = system(given["crs"], given["srid"], geographic(p), len(axes) == 3); err != nil {
		return null, err
	}
	if geographic(p) && math.Abs(p.Y) > 90 {
		return null, outOfRange("a latitude is from -90 to 90, not %s. Are longitude and latitude swapped?", value.Float(p.Y))
	}
	if geographic(p) && math.Abs(p.X) > 180 {
		p.X = math.Remainder(p.X, 360)
	}
	return p.Value(), nil
}

// system returns the coordinate system that crs or srid names, or else the one that the axes imply.
func system(crs, srid value.Value, onGlobe, hasZ bool) (int32, error) {
	if !crs.IsNull() && !srid.IsNull() {
		return 0, badArgument("a point has either crs or srid, not both")
	}
	for id, name := range systemNames {
		p := value.Point{SRID: id}
		named := strings.EqualFold(name, crs.Text()) || int64(id) == srid.Int()
		implied := crs.IsNull() && srid.IsNull() && geographic(p) == onGlobe && p.HasZ() == hasZ
		if named && (p.HasZ() != hasZ || onGlobe && !geographic(p)) {
			return 0, badArgument("the point's coordinates do not fit the system '%s'", name)
		}
		if named || implied {
			return id, nil
		}
	}
	return 0, badArgument("unknown coordinate system. The crs (srid) is 'cartesian' (7203), 'cartesian-3d' (9157), " +
		"'wgs-84' (4326) or 'wgs-84-3d' (4979)")
}

func coordinate(p value.Point, key string) (value.Value, error) {
	switch name := strings.ToLower(key); {
	case name == "x" || name == "longitude" && geographic(p):
		return value.Float(p.X), nil
	case name == "y" || name == "latitude" && geographic(p):
		return value.Float(p.Y), nil
	case p.HasZ() && (name == "z" || name == "height" && geographic(p)):
		return value.Float(p.Z), nil
	case name == "crs":
		return value.String(systemNames[p.SRID]), nil
	case name == "srid":
		return value.Int(int64(p.SRID)), nil
	default:
		return null, badArgument("a point in '%s' has no component %.80q", systemNames[p.SRID], key)
	}
}

func distance(_ *Env, args []value.Value) (value.Value, error) {
	p, q := args[0].Point(), args[1].Point()
	if p.SRID != q.SRID {
		return null, nil
	}
	dx := q.X - p.X
	dy := q.Y - p.Y
	dz := q.Z - p.Z
	if !geographic(p) {
		return value.Float(math.Sqrt(dx*dx + dy*dy + dz*dz)), nil
	}
	north, east := math.Sin(radians(dy)/2), math.Sin(radians(dx)/2)
	h := min(north*north+math.Cos(radians(p.Y))*math.Cos(radians(q.Y))*east*east, 1)
	arc := 2 * math.Atan2(math.Sqrt(h), math.Sqrt(1-h)) * (earthRadius + (p.Z+q.Z)/2)
	return value.Float(math.Hypot(arc, dz)), nil
}

func withinBox(_ *Env, args []value.Value) (value.Value, error) {
	p := args[0].Point()
	low := args[1].Point()
	high := args[2].Point()
	if p.SRID != low.SRID || p.SRID != high.SRID {
		return null, nil
	}
	inX := low.X <= p.X && p.X <= high.X
	if geographic(p) && low.X > high.X {
		inX = low.X <= p.X || p.X <= high.X
	}
	return value.Bool(inX && low.Y <= p.Y && p.Y <= high.Y && low.Z <= p.Z && p.Z <= high.Z), nil
}
