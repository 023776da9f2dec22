package engine

import (
	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage"
)

// validGraph returns the graph of a statement that has AS OF VALID_TIME.
func (x *execution) validGraph() (graph.Graph, error) {
	v := value.DateTime(x.started)
	switch e := x.stmt.ValidTime.(type) {
	case *syntax.Literal:
		v = e.Value
	case *syntax.Parameter:
		v = x.request.Parameters[e.Name]
	}
	if t, ok := builtin.Convert(schema.PropertyType{Name: schema.TimestampType}, v); ok && !t.IsNull() {
		return x.tx.ValidAt(t.Time()), nil
	}
	return nil, status.Errorf(status.ArgumentError, "AS OF VALID_TIME needs a datetime, an ISO 8601 string or milliseconds since 1970, "+
		"but got %.60s", v).At(x.stmt.ValidTime.Pos())
}

// asOf returns the time that the statement reads at, or 0 for now.
func (x *execution) asOf() (storage.Timestamp, error) {
	var v value.Value
	switch e := x.stmt.AsOf.(type) {
	case *syntax.Literal:
		v = e.Value
	case *syntax.Parameter:
		var given bool
		if v, given = x.request.Parameters[e.Name]; !given {
			return 0, nil // EXPLAIN does not need it, and anything else reports it with the others that are missing
		}
	default:
		return 0, nil
	}
	if t, ok := builtin.Convert(schema.PropertyType{Name: schema.TimestampType}, v); ok && !t.IsNull() {
		return storage.TimestampOf(t.Time()), nil
	}
	return 0, status.Errorf(status.ArgumentError, "AS OF TIMESTAMP needs a datetime, an ISO 8601 string or milliseconds since 1970, "+
		"but got %.60s", v).At(x.stmt.AsOf.Pos())
}
