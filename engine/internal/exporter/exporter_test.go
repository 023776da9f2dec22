package exporter_test

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine/internal/dbtest"
	"github.com/settdb/sett/engine/internal/exporter"
)

type collector struct {
	outline  exporter.Outline
	entities []string
}

func (c *collector) Outline(o exporter.Outline) error {
	c.outline = o
	return nil
}

func (c *collector) Entity(v value.Value) error {
	c.entities = append(c.entities, v.String())
	return nil
}

func (*collector) PastVersion(value.Value, value.ID) error { return errors.New("no type is temporal") }

func TestAnExportIsOneSnapshotWithItsOutline(t *testing.T) {
	for seed := range uint64(4) {
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
			t.Cleanup(invariants.Shrink(seed))
			m := dbtest.Open(t, "CREATE INDEX by_n ON :N(n)")
			dbtest.Fill(t, m, 3)
			tx, got := dbtest.Begin(t, m), &collector{}
			dbtest.Fill(t, m, 1)
			dbtest.Check(t, exporter.Export(t.Context(), tx, got))
			o, uses := got.outline, []exporter.PropertyUse{{Key: "n", Kind: value.KindInt, Count: 3}}
			if o.Nodes != 3 || !slices.Equal(o.NodeProperties, uses) || len(o.Statements) != 1 {
				t.Errorf("the outline is %+v", o)
			}
			if !slices.Equal(got.entities, []string{"(:N {n: 0})", "(:N {n: 1})", "(:N {n: 2})"}) {
				t.Errorf("the entities are %q", got.entities)
			}
		})
	}
}
