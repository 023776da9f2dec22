package engine

import (
	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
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
