package engine_test

import (
	"testing"

	"github.com/settdb/sett/engine"
)

func TestAMillionInOneStatement(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes some seconds and over a gigabyte")
	}
	db := openDB(t, engine.Defaults())
	const create = "CREATE (hub:Hub) WITH hub UNWIND range(1, 1000000) AS i CREATE (hub)-[:HAS]->(:Leaf {i: i})"
	before := mustRun(t, db, "CREATE (:Other)").Timestamp
	created := mustRun(t, db, create)
	if s := created.Stats; s.NodesCreated != 1_000_001 || s.RelationshipsCreated != 1_000_000 {
		t.Fatalf("created %+v", s)
	}
	const count = "MATCH (l:Leaf) RETURN count(l) AS OF TIMESTAMP $t"
	wantRows(t, db, "0", count, "t", before)
	wantRows(t, db, "0", count, "t", created.Timestamp.Add(-1000))
	wantRows(t, db, "1000000", count, "t", created.Timestamp)

	if s := mustRun(t, db, "MATCH (hub:Hub) DETACH DELETE hub").Stats; s.NodesDeleted != 1 || s.RelationshipsDeleted != 1_000_000 {
		t.Fatalf("deleted %+v", s)
	}
	wantRows(t, db, "0", "MATCH ()-[r]->() RETURN count(r)")
	wantRows(t, db, "1000000 | 500000500000 | 0", "MATCH (l:Leaf) RETURN count(l), sum(l.i), sum(COUNT { (l)--() })")
}
