package advice

import (
	"github.com/settdb/sett/advisor"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine/internal/column"
)

// Columns names the values of [Row].
var Columns = []string{"kind", "severity", "explanation", "ddl", "rewritten_query", "id", "detector", "cost_before", "cost_after", "equivalent", "rank"}

// Row returns a suggestion as EXPLAIN SUGGEST shows it.
func Row(s advisor.Suggestion) []value.Value {
	after := value.Null()
	if s.CostAfter > 0 {
		after = value.Float(s.CostAfter)
	}
	return []value.Value{
		value.String(string(s.Kind)), value.String(string(s.Severity)), value.String(s.Explanation), column.TextOrNull(s.DDL), column.TextOrNull(s.Rewrite),
		value.String(s.ID), value.String(s.Detector), value.Float(s.CostBefore), after, value.Bool(s.Equivalent), value.Int(int64(s.Severity.Rank())),
	}
}
