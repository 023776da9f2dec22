package render

import (
	"fmt"
	"strings"

	"github.com/dustin/go-humanize/english"

	settv1 "github.com/settdb/sett/proto/sett/v1"
)

// outcome returns a line such as "2 rows; nodes created: 2, properties set: 4", or "" if there is nothing to say.
func outcome(hasTable bool, rows int, stats *settv1.Stats) string {
	var parts, changes []string
	if hasTable {
		parts = append(parts, english.Plural(rows, "row", ""))
	}
	fields := stats.ProtoReflect().Descriptor().Fields()
	for i := range fields.Len() {
		if field := fields.Get(i); stats.ProtoReflect().Has(field) {
			changes = append(changes, fmt.Sprintf("%s: %v", strings.ReplaceAll(string(field.Name()), "_", " "), stats.ProtoReflect().Get(field)))
		}
	}
	if changes != nil {
		parts = append(parts, strings.Join(changes, ", "))
	}
	return strings.Join(parts, "; ")
}
