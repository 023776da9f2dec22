package neo4j

import (
	"fmt"
	"time"

	"github.com/neo4j/neo4j-go-driver/v5/neo4j/dbtype"

	"github.com/settdb/sett/cypher/value"
)

// Parameters converts parameters for the driver. They may hold scalars, dates, lists and maps.
func Parameters(parameters map[string]value.Value) map[string]any {
	converted := make(map[string]any, len(parameters))
	for name, v := range parameters {
		converted[name] = parameter(v)
	}
	return converted
}

func parameter(v value.Value) any {
	switch v.Kind() {
	case value.KindDate:
		return dbtype.Date(v.Time())
	case value.KindList:
		items := make([]any, v.Len())
		for i := range items {
			items[i] = parameter(v.At(i))
		}
		return items
	case value.KindMap:
		entries := make(map[string]any, v.Len())
		for _, key := range v.Keys() {
			entries[key] = parameter(v.Get(key))
		}
		return entries
	default:
		return v.Go()
	}
}

// Values converts what the driver returns. Nodes and relationships keep their content and lose their ids.
func Values(natives []any) ([]value.Value, error) {
	values := make([]value.Value, len(natives))
	for i, x := range natives {
		var err error
		if values[i], err = valueOf(x); err != nil {
			return nil, err
		}
	}
	return values, nil
}

func valueOf(x any) (value.Value, error) {
	switch x := x.(type) {
	case []any:
		items, err := Values(x)
		return value.List(items...), err
	case map[string]any:
		entries := make(map[string]value.Value, len(x))
		for key, entry := range x {
			var err error
			if entries[key], err = valueOf(entry); err != nil {
				return value.Null(), err
			}
		}
		return value.Map(entries), nil
	case dbtype.Node:
		properties, err := valueOf(x.Props)
		return value.Node{Labels: x.Labels, Properties: properties}.Value(), err
	case dbtype.Relationship:
		properties, err := valueOf(x.Props)
		return value.Relationship{Type: x.Type, Properties: properties}.Value(), err
	case dbtype.Path:
		return pathOf(x)
	case dbtype.Date:
		return value.Date(time.Time(x)), nil
	case dbtype.Time:
		return value.Time(time.Time(x)), nil
	case dbtype.LocalTime:
		return value.LocalTime(time.Time(x)), nil
	case dbtype.LocalDateTime:
		return value.LocalDateTime(time.Time(x)), nil
	case time.Time:
		if region, ok := value.Region(x.Location().String()); ok {
			x = x.In(region)
		}
		return value.DateTime(x), nil
	case dbtype.Duration:
		return value.Duration{Months: x.Months, Days: x.Days, Seconds: x.Seconds, Nanos: int32(x.Nanos)}.Value(), nil
	case dbtype.Point2D:
		return value.Point{SRID: int32(x.SpatialRefId), X: x.X, Y: x.Y}.Value(), nil
	case dbtype.Point3D:
		return value.Point{SRID: int32(x.SpatialRefId), X: x.X, Y: x.Y, Z: x.Z}.Value(), nil
	default:
		return value.Of(x)
	}
}

// pathOf follows the relationships, because the driver lists a node that a path visits twice only once.
func pathOf(p dbtype.Path) (value.Value, error) {
	nodes := map[string]dbtype.Node{}
	for _, n := range p.Nodes {
		nodes[n.ElementId] = n
	}
	at := p.Nodes[0].ElementId
	elements := []any{p.Nodes[0]}
	for _, r := range p.Relationships {
		switch at {
		case r.StartElementId:
			at = r.EndElementId
		case r.EndElementId:
			at = r.StartElementId
		default:
			return value.Null(), fmt.Errorf("a path is broken at the relationship %s", r.ElementId)
		}
		elements = append(elements, r, nodes[at])
	}
	values, err := Values(elements)
	return value.Path(values...), err
}
