package syntax_test

import (
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/check"
	"github.com/settdb/sett/cypher/fuzz"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/procedure"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
)

// fuzzSeeds are the forms that the generator does not write.
var fuzzSeeds = []string{
	"EXPLAIN CYPHER 3.3 MATCH (a) WHERE exists(a.p) RETURN size((a)-->()), {0}, extract(x IN [1] | x)",
	"LOAD CSV WITH HEADERS FROM 'file:///a' AS row FIELDTERMINATOR ';' CALL (row) { CREATE (:$(row.l)) } IN TRANSACTIONS OF 2 ROWS",
	"CALL db.labels() YIELD label AS `a``b` WHERE `a``b` <> \"\\u00e9\\n\" RETURN *",
	"CYPHER updates=atomic MERGE SAME (a:A {p: 0x1F})-[:R]->(b), (b)-[:S]->(a) SET a['k'] = -1e3, a.b.c = - -1 ^ 2",
	"MATCH (n IS A) /*+ read_consistency('current') */ RETURN n {.*} AS m AS OF TIMESTAMP $t",
	"RETURN CASE 1 WHEN > 0, IS NULL THEN trim(BOTH 'a' FROM 'b') END, 1 IS NOT :: LIST<INTEGER | STRING>, 'a' IS NFC NORMALIZED",
	"CREATE CONSTRAINT c IF NOT EXISTS FOR (n:A) REQUIRE (n.a, n.b) IS NODE KEY",
	"UPSERT MATCH (u:U {k: 1}) WHERE u.a ON MATCH SET doc_inc(u.a.b, 1) ON MATCH REMOVE u:V ON CREATE CREATE (u:U) ON CREATE SET u.a = 1 RETURN u",
	"MATCH (a), (b) MERGE NODES (a, b) INTO b ON CONFLICT SET b.x = a.x TRANSFER EDGES FROM a TO b WHERE r:T ON DUPLICATE MERGE PROPERTIES",
	"MATCH (n) DETACH DOCUMENT n.a.b AS (d:D)-->(n) TRANSFER EDGES ON n TO d ATTACH (d)-->(n) WHERE d.x INTO n.c ON REMAINING FAIL ON CONFLICT REPLACE",
	"MATCH (n) RETURN n AS OF VALID_TIME now() AS OF TIMESTAMP 1",
	"CREATE EDGE TYPE T WITH (k: INT NOT NULL) SCHEMA VALIDATED DISCRIMINATED BY (k)",
	"CREATE NODE TYPE T WITH (k: INT) TEMPORAL",
	"CREATE UNIQUE INDEX i ON :A(a.b, c) WHERE c > 1",
}

type evenStatistics struct{}

func (evenStatistics) Nodes(string) float64        { return 100 }
func (evenStatistics) Rels(_, _, _ string) float64 { return 300 }
func (evenStatistics) Property(schema.Target, schema.Path) plan.PropertyStats {
	return plan.PropertyStats{Present: 1, Distinct: 10}
}

// FuzzParse shows that no text panics the parser, that what parses survives printing, and that what passes
// the checker is planned, or refused for a reason that the user can act on.
func FuzzParse(f *testing.F) {
	for _, text := range fuzzSeeds {
		f.Add(text)
	}
	g := fuzz.New(1, fuzz.Options{})
	for range 30 {
		f.Add(g.Read().Text)
		f.Add(g.Update().Text)
	}
	env := check.Env{Functions: builtin.NewRegistry(), Procedures: &procedure.Registry{}}
	f.Fuzz(func(t *testing.T, text string) {
		refused := func(err error) bool {
			if err != nil && !strings.HasPrefix(string(status.Of(err).Code), "Neo.ClientError.") {
				t.Fatalf("%s\n%v", text, err)
			}
			return err != nil
		}
		stmt, err := syntax.Parse(text, 64)
		if refused(err) {
			return
		}
		if c, ok := stmt.Command.(*syntax.UserCommand); ok && c.Password != nil {
			return // printing hides the password
		}
		if err := fuzz.RoundTrip(stmt); err != nil {
			t.Fatalf("%s\n%v", text, err)
		}
		if stmt.Query == nil {
			return
		}
		q, err := check.Statement(stmt, env)
		if refused(err) {
			return
		}
		p, err := plan.Build(t.Context(), q, &schema.Schema{}, evenStatistics{})
		if !refused(err) {
			p.Walk(p.Root, func(n *plan.Node) { p.Describe(n.Op) })
		}
	})
}
