package engine_test

import (
	"testing"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine"
)

func TestAPOCWrites(t *testing.T) {
	db := openDB(t, engine.Options{AtomicUpdates: true})
	const odd = "a`) DETACH DELETE e //"
	const merge = `UNWIND [1, 1, 2] AS id CALL apoc.merge.node([$name], apoc.any.property($ids, toString(id)), {made: true}, {found: true}) YIELD node
		CALL apoc.merge.relationship(node, $name, {k: 1}, {made: true}, node, {found: true}) YIELD rel RETURN count(rel)`
	result := mustRun(t, db, merge, "name", odd, "ids", map[string]any{"1": map[string]any{odd: 1}, "2": map[string]any{odd: 2}})
	if s := result.Stats; s.NodesCreated != 2 || s.RelationshipsCreated != 2 {
		t.Errorf("got %s", statsText(s))
	}
	wantRows(t, db, "1 | true | true | true | true; 2 | true | null | null | true",
		"MATCH (n)-[r]->(n) RETURN n[$name] AS id, n.made, n.found, r.found, labels(n) = [$name] AND type(r) = $name ORDER BY id", "name", odd)

	mustRun(t, db, `CALL apoc.create.node(['A'], {x: 1}) YIELD node AS a CALL apoc.create.relationship(a, 'R', {w: 2}, a) YIELD rel
		CALL apoc.create.addLabels([id(a)], ['B']) YIELD node RETURN node`)
	wantRows(t, db, "1 | 2", "MATCH (n:A:B)-[r:R]->(n) RETURN apoc.any.property(n, 'x'), apoc.any.property(r, 'w')")

	mustRun(t, db, "CREATE CONSTRAINT FOR (n:A) REQUIRE n.x IS UNIQUE")
	wantFailure(t, db, status.ConstraintValidationFailed, "", "CALL apoc.create.node(['A'], {x: 1})")
	wantFailure(t, db, status.ArgumentError, "identifying", "CALL apoc.merge.node(['A'], {})")
	wantFailure(t, db, status.ArgumentError, "label or type", "CALL apoc.merge.node([null], {x: 1})")
	wantFailure(t, db, status.ArgumentError, "null", "CALL apoc.create.relationship(null, 'R', {}, null)")
	wantFailure(t, db, status.EntityNotFound, "", "CALL apoc.create.addLabels(999, ['B'])")
}

func TestAPOCDescribes(t *testing.T) {
	db := openDB(t, engine.Options{})
	mustRun(t, db, "CREATE (a:A {x: 1})-[:R {at: datetime()}]->(:B {l: [1]}), (a)-[:R]->(:A {x: 1}), (:A)")
	mustRun(t, db, "CREATE INDEX ax FOR (a:A) ON (a.x)")
	wantRows(t, db, "'A' | 'R' | 'RELATIONSHIP' | ['A', 'B'] | false | 'node'; 'A' | 'x' | 'INTEGER' | [] | true | 'node'; "+
		"'B' | 'l' | 'LIST' | [] | false | 'node'; 'R' | 'at' | 'DATE_TIME' | [] | false | 'relationship'",
		"CALL apoc.meta.data({sample: -1}) YIELD label, property, type, other, index, elementType")
	wantRows(t, db, "[{count: 3, name: 'A'}, {count: 1, name: 'B'}] | [{count: 2, type: 'R'}]", "CALL apoc.meta.graph()")
	wantRows(t, db, "'ax' | 'A' | ['x'] | 'RANGE' | 2 | 0.5", "CALL apoc.schema.nodes()")
	wantRows(t, db, "[1]", "CALL apoc.schema.properties.distinct('A', 'x')")
	wantRows(t, db, "['5.26.0']", "CALL dbms.components() YIELD versions")
	wantFailure(t, db, status.ArgumentError, "sample", "CALL apoc.meta.data({includeLabels: ['A']})")
}
