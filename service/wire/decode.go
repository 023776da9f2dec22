package wire

import (
	"math"
	"slices"

	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	settv1 "github.com/settdb/sett/proto/sett/v1"
)

// ValueBytes is about the memory that one value takes as a message, without its text.
const ValueBytes = 96

// Decode returns the value that a message holds. The two share their strings, bytes and vectors.
func Decode(m *settv1.Value) (value.Value, error) {
	v, fault := decoder{entities: true}.value(m, math.MaxInt)
	if fault != nil {
		return value.Null(), fault.In("value")
	}
	return v, nil
}

// DecodeParameters returns the parameters of a request. It refuses lists and maps that nest more than
// maxNesting levels, and nodes, relationships and paths, whose content a caller could make up.
func DecodeParameters(messages map[string]*settv1.Value, maxNesting int) (map[string]value.Value, error) {
	if len(messages) == 0 {
		return nil, nil
	}
	parameters := make(map[string]value.Value, len(messages))
	for name, m := range messages {
		v, fault := decoder{maxNesting: maxNesting}.value(m, maxNesting)
		if fault != nil {
			return nil, fault.Key(name).In("parameters")
		}
		parameters[name] = v
	}
	return parameters, nil
}

type decoder struct {
	entities   bool
	maxNesting int
}

func (d decoder) value(m *settv1.Value, levels int) (value.Value, *Fault) {
	switch k := m.GetKind().(type) {
	case *settv1.Value_NullValue:
		return value.Null(), nil
	case *settv1.Value_BoolValue:
		return value.Bool(k.BoolValue), nil
	case *settv1.Value_IntValue:
		return value.Int(k.IntValue), nil
	case *settv1.Value_FloatValue:
		return value.Float(k.FloatValue), nil
	case *settv1.Value_StringValue:
		return value.String(k.StringValue), nil
	case *settv1.Value_BytesValue:
		return value.Bytes(k.BytesValue), nil
	case *settv1.Value_VectorValue:
		return value.Vector(k.VectorValue.GetValues()), nil
	case *settv1.Value_ListValue:
		return d.list(k.ListValue.GetValues(), levels)
	case *settv1.Value_MapValue:
		return d.entries(k.MapValue.GetEntries(), levels)
	case *settv1.Value_NodeValue:
		return d.node(k.NodeValue, levels)
	case *settv1.Value_RelationshipValue:
		return d.relationship(k.RelationshipValue, levels)
	case *settv1.Value_PathValue:
		return d.path(k.PathValue, levels)
	case *settv1.Value_DateValue:
		return decodeDate(k.DateValue)
	case *settv1.Value_TimeValue:
		return decodeTime(k.TimeValue)
	case *settv1.Value_LocalTimeValue:
		return decodeLocalTime(k.LocalTimeValue)
	case *settv1.Value_DateTimeValue:
		return decodeDateTime(k.DateTimeValue)
	case *settv1.Value_LocalDateTimeValue:
		return decodeLocalDateTime(k.LocalDateTimeValue)
	case *settv1.Value_DurationValue:
		return decodeDuration(k.DurationValue)
	case *settv1.Value_PointValue:
		return decodePoint(k.PointValue)
	default:
		// A kind from a later release arrives like this, and must not pass for null.
		return invalid("the value has no kind that this release knows. For null, set null_value")
	}
}

func invalid(format string, args ...any) (value.Value, *Fault) {
	return value.Null(), Faultf(format, args...)
}

func (d decoder) tooDeep() (value.Value, *Fault) {
	return value.Null(), &Fault{code: status.LimitExceeded, message: limit.TooDeep("the value", d.maxNesting).Message}
}

func (d decoder) list(messages []*settv1.Value, levels int) (value.Value, *Fault) {
	if levels <= 0 {
		return d.tooDeep()
	}
	items := make([]value.Value, len(messages))
	for i, m := range messages {
		var fault *Fault
		if items[i], fault = d.value(m, levels-1); fault != nil {
			return value.Null(), fault.Index(i)
		}
	}
	return value.List(items...), nil
}

func (d decoder) entries(messages map[string]*settv1.Value, levels int) (value.Value, *Fault) {
	if levels <= 0 {
		return d.tooDeep()
	}
	keys, values := SortedKeys(make([]string, 0, len(messages)), messages), make([]value.Value, len(messages))
	for i, key := range keys {
		var fault *Fault
		if values[i], fault = d.value(messages[key], levels-1); fault != nil {
			return value.Null(), fault.Key(key)
		}
	}
	return value.SortedMap(keys, values), nil
}

// SortedKeys puts the keys of entries into the empty slice keys, in ascending order.
func SortedKeys(keys []string, entries map[string]*settv1.Value) []string {
	for key := range entries {
		keys = append(keys, key)
	}
	slices.Sort(keys)
	return keys
}

// NotAParameter says why a node, relationship or path is refused in a request.
const NotAParameter = "a node, relationship or path cannot be a parameter. Pass its id, or its properties as a map"

func (d decoder) node(m *settv1.Node, levels int) (value.Value, *Fault) {
	if !d.entities {
		return invalid(NotAParameter)
	}
	properties, fault := d.entries(m.GetProperties(), levels)
	return value.Node{ID: value.ID(m.GetId()), Labels: m.GetLabels(), Properties: properties}.Value(), fault
}

func (d decoder) relationship(m *settv1.Relationship, levels int) (value.Value, *Fault) {
	if !d.entities {
		return invalid(NotAParameter)
	}
	properties, fault := d.entries(m.GetProperties(), levels)
	return value.Relationship{
		ID: value.ID(m.GetId()), Type: m.GetType(), Start: value.ID(m.GetStart()), End: value.ID(m.GetEnd()), Properties: properties,
	}.Value(), fault
}

func (d decoder) path(m *settv1.Path, levels int) (value.Value, *Fault) {
	if !d.entities {
		return invalid(NotAParameter)
	}
	nodes, relationships := m.GetNodes(), m.GetRelationships()
	if len(nodes) != len(relationships)+1 {
		return invalid("a path of %d relationships cannot have %d nodes", len(relationships), len(nodes))
	}
	elements := make([]value.Value, len(nodes)+len(relationships))
	for i := range elements {
		var fault *Fault
		if i%2 == 0 {
			elements[i], fault = d.node(nodes[i/2], levels)
		} else {
			elements[i], fault = d.relationship(relationships[i/2], levels)
		}
		if fault != nil {
			return value.Null(), fault.Index(i)
		}
	}
	return value.Path(elements...), nil
}

func decodePoint(m *settv1.Point) (value.Value, *Fault) {
	p := value.Point{SRID: m.GetSrid(), X: m.GetX(), Y: m.GetY(), Z: m.GetZ()}
	geographic := p.SRID == value.WGS84 || p.SRID == value.WGS84In3D
	switch {
	case !geographic && p.SRID != value.Cartesian && p.SRID != value.Cartesian3D:
		return invalid("%d is not the srid of a point. Use 4326 or 4979 for WGS 84, or 7203 or 9157 for Cartesian", p.SRID)
	case p.HasZ() && m.Z == nil:
		return invalid("a point with the srid %d needs a z", p.SRID)
	case !p.HasZ() && m.Z != nil:
		return invalid("a point with the srid %d has no z. For three dimensions use 4979 or 9157", p.SRID)
	case slices.ContainsFunc([]float64{p.X, p.Y, p.Z}, func(f float64) bool { return math.IsNaN(f) || math.IsInf(f, 0) }):
		return invalid("the coordinates of a point must be finite")
	case geographic && math.Abs(p.Y) > 90:
		return invalid("y is the latitude, from -90 to 90, not %v. Are x and y swapped?", p.Y)
	case geographic && math.Abs(p.X) > 180:
		p.X = math.Remainder(p.X, 360) // as point() does, so that the two are equal
	}
	return p.Value(), nil
}
