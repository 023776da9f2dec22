package peer

import (
	"context"
	"fmt"
	"strings"

	"github.com/settdb/sett/bench/internal/table"
)

type ladybug struct{ *python }

// OpenLadybug opens Ladybug, the successor of Kuzu.
func OpenLadybug(place Place) (Database, error) {
	p, err := openPython("ladybug==0.22.0", place)
	return ladybug{p}, err
}

var ladybugTypes = map[table.Type]string{table.Integer: "INT64", table.Text: "STRING", table.Vector: "FLOAT[]"}

func (l ladybug) Load(ctx context.Context, tables []*table.Table) error {
	for _, t := range tables {
		kind, parts := "NODE", []string(nil)
		if t.From != nil {
			kind, parts = "REL", []string{"FROM " + t.From.Name + " TO " + t.To.Name}
		}
		for _, c := range t.Properties() {
			parts = append(parts, c.Name+" "+ladybugTypes[c.Type])
		}
		if t.From == nil {
			parts[0] += " PRIMARY KEY"
		}
		if err := ExecuteAll(ctx, l, fmt.Sprintf("CREATE %s TABLE %s(%s)", kind, t.Name, strings.Join(parts, ", ")),
			fmt.Sprintf(`COPY %s FROM '%s' (header = true, auto_detect = false, quote = '"', escape = '"')`, t.Name, t.Path)); err != nil {
			return err
		}
	}
	return nil
}
