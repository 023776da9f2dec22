package wire

import (
	"github.com/settdb/sett/cypher/value"
	settv1 "github.com/settdb/sett/proto/sett/v1"
)

// DecodeColumn returns the values of a column of an import, under the rules for parameters.
func DecodeColumn(m *settv1.ImportColumn, maxNesting int) ([]value.Value, error) {
	values := make([]value.Value, 0, len(m.GetRows()))
	for _, n := range m.GetInts() {
		values = append(values, value.Int(n))
	}
	for _, f := range m.GetFloats() {
		values = append(values, value.Float(f))
	}
	for _, s := range m.GetStrings() {
		values = append(values, value.String(s))
	}
	for _, item := range m.GetValues() {
		v, fault := decoder{maxNesting: maxNesting}.value(item, maxNesting)
		if fault != nil {
			return nil, fault.Key(m.GetKey()).In("columns")
		}
		values = append(values, v)
	}
	return values, nil
}
