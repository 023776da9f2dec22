package sett

import (
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/wire"
)

// decoder keeps its error aside, so that values can be built in one expression.
type decoder struct{ err error }

func decodeRows(columns []string, messages []*settv1.Row) ([]Row, error) {
	d, rows := new(decoder), make([]Row, len(messages))
	for i, m := range messages {
		rows[i] = Row{columns, each(m.GetValues(), d.value)}
	}
	if d.err != nil {
		return nil, errorf(status.RequestInvalidFormat, "the statement ran, but this client cannot read a value in its result (%v). Update the client", d.err)
	}
	return rows, nil
}

func each[In, Out any](items []In, convert func(In) Out) []Out {
	converted := make([]Out, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}

func (d *decoder) value(m *settv1.Value) any {
	switch k := m.GetKind().(type) {
	case *settv1.Value_NullValue:
		return nil
	case *settv1.Value_BoolValue:
		return k.BoolValue
	case *settv1.Value_IntValue:
		return k.IntValue
	case *settv1.Value_FloatValue:
		return k.FloatValue
	case *settv1.Value_StringValue:
		return k.StringValue
	case *settv1.Value_BytesValue:
		return k.BytesValue
	case *settv1.Value_VectorValue:
		return k.VectorValue.GetValues()
	case *settv1.Value_ListValue:
		return each(k.ListValue.GetValues(), d.value)
	case *settv1.Value_MapValue:
		return d.entries(k.MapValue.GetEntries())
	case *settv1.Value_NodeValue:
		return d.node(k.NodeValue)
	case *settv1.Value_RelationshipValue:
		return d.relationship(k.RelationshipValue)
	case *settv1.Value_PathValue:
		return Path{each(k.PathValue.GetNodes(), d.node), each(k.PathValue.GetRelationships(), d.relationship)}
	case *settv1.Value_PointValue:
		return Point{k.PointValue.GetSrid(), k.PointValue.GetX(), k.PointValue.GetY(), k.PointValue.GetZ()}
	case *settv1.Value_DurationValue:
		return Duration{k.DurationValue.GetMonths(), k.DurationValue.GetDays(), k.DurationValue.GetSeconds(), k.DurationValue.GetNanos()}
	}
	return d.temporal(m)
}

// temporal uses the server's own table of zones, so that a name means the same here.
func (d *decoder) temporal(m *settv1.Value) any {
	v, err := wire.Decode(m)
	if err != nil {
		d.err = err
		return nil
	}
	t := v.Time()
	switch v.Kind() {
	case value.KindDate:
		return wallClock(t).Date
	case value.KindLocalTime:
		return wallClock(t).LocalTime
	case value.KindTime:
		_, offset := t.Zone()
		return Time{wallClock(t).LocalTime, offset}
	case value.KindLocalDateTime:
		return wallClock(t)
	default:
		return t
	}
}

func (d *decoder) entries(messages map[string]*settv1.Value) map[string]any {
	entries := make(map[string]any, len(messages))
	for key, m := range messages {
		entries[key] = d.value(m)
	}
	return entries
}

func (d *decoder) node(m *settv1.Node) Node {
	return Node{m.GetId(), m.GetLabels(), d.entries(m.GetProperties())}
}

func (d *decoder) relationship(m *settv1.Relationship) Relationship {
	return Relationship{m.GetId(), m.GetType(), m.GetStart(), m.GetEnd(), d.entries(m.GetProperties())}
}
