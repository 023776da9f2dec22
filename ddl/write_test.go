//go:build invariants

package ddl

import (
	"testing"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/storage"
)

func TestAskingForASpaceOfTheSchemaIsAViolation(t *testing.T) {
	tx := newFixture(t, "CREATE INDEX i ON :User(id)", "CREATE EDGE TYPE T WITH (k: INT NOT NULL) DISCRIMINATED BY (k)").writer()
	index, owned := storage.SpaceID(tx.Schema().Indexes[0].ID), storage.SpaceID(tx.Schema().Types[0].Indexes[0].ID)
	for id, want := range map[storage.SpaceID]int{storage.CatalogSpace: 1, storage.VersionSpace: 1, storage.BlobSpace: 1, index: 1, owned: 1, storage.UserSpace: 0} {
		if got := invariants.Capture(func() { tx.Space(id) }); len(got) != want {
			t.Errorf("the space %d gives the violations %q, want %d", id, got, want)
		}
	}
}
