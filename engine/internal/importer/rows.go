package importer

import (
	"slices"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
)

// Rows is some nodes, or some relationships. It is engine.ImportRows, which documents the fields.
type Rows struct {
	Names        [][]string
	Rows         []uint32
	Starts, Ends []int64
	VersionsOf   []int64
	Columns      []Column
}

// Column is values of one property: the row at index Rows[i] has Values[i].
type Column struct {
	Key    string
	Rows   []uint32
	Values []value.Value
}

func malformedRows(format string, args ...any) error {
	return status.Errorf(status.RequestInvalidFormat, "the rows of the import are malformed: "+format, args...)
}

func (r Rows) check(nodes int64) error {
	edges := len(r.Starts) > 0
	switch {
	case len(r.Starts) != len(r.Ends) || edges && len(r.Starts) != len(r.Rows):
		return malformedRows("%d rows have %d starts and %d ends", len(r.Rows), len(r.Starts), len(r.Ends))
	case len(r.Rows) > 0 && int(slices.Max(r.Rows)) >= len(r.Names):
		return malformedRows("a row is beyond the %d sets of names", len(r.Names))
	case edges && slices.ContainsFunc(r.Names, func(names []string) bool { return len(names) != 1 }):
		return malformedRows("a relationship has exactly one type")
	case len(r.VersionsOf) > 0 && (edges || len(r.VersionsOf) != len(r.Rows) || slices.Min(r.VersionsOf) < 0 || slices.Max(r.VersionsOf) >= nodes):
		return malformedRows("each past version needs one of the %d nodes that came before it", nodes)
	case edges && max(slices.Max(r.Starts), slices.Max(r.Ends)) >= nodes:
		return malformedRows("a relationship is beyond the %d nodes that came before it", nodes)
	}
	for _, c := range r.Columns {
		if len(c.Rows) != len(c.Values) || len(c.Rows) > 0 && int(slices.Max(c.Rows)) >= len(r.Rows) {
			return malformedRows("the column %.80q does not fit its rows", c.Key)
		}
	}
	return nil
}
