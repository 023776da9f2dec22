package peer

import (
	"context"
	"fmt"

	"github.com/settdb/sett/bench/internal/table"
)

type coordiNode struct{ *python }

// OpenCoordiNode opens CoordiNode.
func OpenCoordiNode(place Place) (Database, error) {
	p, err := openPython("coordinode-embedded==4.0.1", place)
	return coordiNode{p}, err
}

func (c coordiNode) Load(ctx context.Context, tables []*table.Table) error {
	for _, t := range tables {
		if t.From == nil {
			if err := ExecuteAll(ctx, c, fmt.Sprintf("CREATE UNIQUE INDEX key_%s ON :%[1]s(%s)", t.Name, t.Key().Name)); err != nil {
				return err
			}
		}
		load := request{Query: "UNWIND $rows AS row " + creation(t, func(c table.Column) string { return "row." + c.Name }), File: t.Path}
		for _, column := range t.Columns {
			load.Types = append(load.Types, column.Type)
		}
		if _, err := c.ask(ctx, load); err != nil {
			return fmt.Errorf("%s: %w", load.Query, err)
		}
	}
	return nil
}
