package fuzz_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/fuzz"
)

// versioned loads a graph in which some nodes labelled B have several versions or a tombstone, S is
// temporal, and R is discriminated by key.
func (d *database) versioned(seed uint64, graph fuzz.Query, key string) {
	for _, t := range []string{"NODE TYPE B", "EDGE TYPE R", "EDGE TYPE S"} {
		d.must("DROP "+t+" IF EXISTS", nil)
	}
	d.load(seed, graph)
	for _, statement := range []string{
		"MATCH (n:B) SET n.valid_from = n.id % 3",
		"MATCH ()-[r]->() WITH r ORDER BY id(r) WITH collect(r) AS all UNWIND range(0, size(all) - 1) AS i WITH all[i] AS r, i " +
			"SET r.k = i, r.valid_from = i, r.valid_to = CASE i % 3 WHEN 0 THEN i + 5 END",
		"CREATE NODE TYPE B TEMPORAL", "CREATE EDGE TYPE S TEMPORAL",
		fmt.Sprintf("CREATE EDGE TYPE R WITH (%s: INT NOT NULL) DISCRIMINATED BY (%[1]s) SCHEMA VALIDATED", key),
		// Each version gets an id of its own, because generated queries sort by it.
		"MATCH (n:B) WHERE n.id % 2 = 0 SET n.i = n.id, n.id = n.id + 100", "MATCH (n:B) WHERE n.id % 4 = 0 SET n:C, n.id = n.id + 100",
		"MATCH (n:B {id: 3}) SET n.id = 103 DELETE n",
	} {
		d.must(statement, nil)
	}
}

func TestVersionsAndDiscriminatorSeeksChangeNoAnswer(t *testing.T) {
	counts := eachSeedAndSize(t, 6, func(d *database, seed uint64) {
		rng := rand.New(rand.NewPCG(seed, 10))
		d.versioned(seed, fuzz.Query{Text: multigraph(rng)}, "k")
		for range 150 {
			query := densePattern(rng)
			for _, r := range []string{"r0", "r1", "r2"} {
				query = strings.Replace(query, r+":R]", r+pick(rng, ":R", ":R WHERE "+r+".k > 3", ":R WHERE "+r+".k IN [1, 2, 5, 8]",
					":S WHERE temporal_active_at("+r+", 9)", ":R WHERE "+r+".k <= a.id")+"]", 1)
			}
			query += pick(rng, "", "", " AS OF VALID_TIME 1", " AS OF VALID_TIME 12", " AS OF VALID_TIME now()")
			d.readOnlyAgrees(query)
			d.note(query, fuzz.Query{})
		}
	})
	counts.expect(30, "Versions(All)", "NodeOfVersion", "RelationshipIndexSeek", "RelationshipIndexSeekByRange")
}

func TestPatternsThatMeetAtAVersion(t *testing.T) {
	d := open(t)
	d.versioned(1, fuzz.Query{Text: multigraph(rand.New(rand.NewPCG(1, 10)))}, "k")
	for _, query := range []string{
		"MATCH ALL SHORTEST (a:B)-[*1..2]-(a)-[*1..2]-(b) RETURN a.id, b.id",
		"MATCH (a)<--(b:B)-->(c) USING JOIN ON b RETURN a.id, b.id, c.id",
		"MATCH (a)-->(b) (()--()){1,2} (c) RETURN a.id, b.id, c.id",
	} {
		if got, want := d.sortedRows(query), d.sortedRows(unoptimized+query); len(want) == 0 || !slices.Equal(got, want) {
			t.Errorf("%s gives %d rows, and without the optimizer %d", query, len(got), len(want))
		}
	}
}

func TestGeneratedReadsAgreeOverTemporalTypes(t *testing.T) {
	counts := eachSeedAndSize(t, 6, func(d *database, seed uint64) {
		g := fuzz.New(seed, fuzz.Options{})
		d.versioned(seed, g.Graph(), "id")
		d.usualAnswers = nil // a version holds the time of its commit, which differs between databases
		for i := range 80 {
			suffix := []string{"", "", " AS OF VALID_TIME 12"}[i%3]
			d.agree(g.Read(), func(q fuzz.Query) (want, got answer) {
				return d.runAlone(q, unoptimized+q.Text+suffix), d.runAlone(q, q.Text+suffix)
			})
		}
	})
	counts.expect(30)
}
