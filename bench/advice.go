package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
)

// club is the graph of docs/advisor.md, at 20,000 users.
var club = []string{
	`UNWIND range(0, 199) AS t CREATE (team:Team {id: t}) WITH team, t UNWIND range(t * 100, t * 100 + 99) AS i
	 CREATE (:User {id: i, team: t, email: 'u' + i, name: 'n' + i, code: 'c' + i, bio: 'likes to dig the tunnel called t' + i % 997,
	   taste: [k IN range(1, 32) | sin(i * k * 0.37 + 1)], place: [k IN range(1, 32) | cos(i * k * 0.11) * k]})-[:IN]->(team)`,
	"CREATE UNIQUE INDEX user_id ON :User(id)",
	"CREATE UNIQUE INDEX team_id ON :Team(id)",
	"CREATE INDEX user_name ON :User(name)",
	"CREATE VECTOR INDEX user_place ON :User(place) OPTIONS {metric: 'cosine'}",
	"MATCH (u:User), (star:User {id: 0}) WHERE u <> star CREATE (u)-[:FOLLOWS]->(star)",
	"MATCH (u:User) WHERE u.id > 0 MATCH (v:User {id: u.id % 19999 + 1}) CREATE (u)-[:FOLLOWS]->(v)",
	"MATCH (u:User) WHERE u.id % 100 < 24 UNWIND [1, 2] AS step MATCH (v:User {id: u.id + step}) CREATE (u)-[:TAUGHT]->(v)",
}

// faults has a query for each detector that is about speed. Where the advice has no rewritten query,
// followed is what a reader makes of it.
var faults = []struct{ detector, query, followed string }{
	{detector: "MissingIndex", query: "MATCH (u:User {email: 'u7'}) RETURN u.id"},
	{detector: "MergeWithoutIndex", query: "UNWIND range(1, 20) AS i MERGE (:User {code: 'c' + i})"},
	{detector: "HiddenIndex", query: "MATCH (u:User) WHERE left(u.name, 4) = 'n123' RETURN u.id"},
	{detector: "ContainsScan", query: "MATCH (u:User) WHERE u.bio CONTAINS 't123' RETURN u.id"},
	{detector: "UnboundedTraversal", query: "MATCH (:User {id: 100})-[:TAUGHT*]->(v) RETURN count(v)"},
	{"CartesianProduct", "MATCH (u:User), (t:Team) RETURN sum(u.id + t.id)", "MATCH (u:User)-[:IN]->(t:Team) RETURN sum(u.id + t.id)"},
	{
		"DenseNode", "MATCH (:User {id: 7})-[:FOLLOWS]->(v)<-[:FOLLOWS]-(peer) RETURN peer.id",
		"MATCH (:User {id: 7})-[:FOLLOWS]->(v WHERE v.id <> 0)<-[:FOLLOWS]-(peer) RETURN peer.id",
	},
	{
		"VectorWithoutPreFilter", "MATCH (u:User) WHERE vector_similarity(u.taste, $q) > 0.5 RETURN u.id",
		"MATCH (:Team {id: 7})<-[:IN]-(u:User) WHERE vector_similarity(u.taste, $q) > 0.5 RETURN u.id",
	},
	{detector: "KnnWithoutIndex", query: "MATCH (u:User) RETURN u.id ORDER BY vector_similarity(u.taste, $q) DESC LIMIT 10"},
	{detector: "VectorMetricMismatch", query: "MATCH (u:User) RETURN u.id ORDER BY vector_distance(u.place, $q) LIMIT 10"},
}

// advice measures each query before and after following its advice.
func advice(b *bench) {
	const turn = 100 * time.Millisecond
	before, after := b.open(engine.Options{}, club...), b.open(engine.Options{}, club...)
	p := params{"q": before.run("MATCH (u:User {id: 7}) RETURN u.taste", nil)[0][0]}
	gain := func(what string, slow, fast func(n int)) {
		rates := race(5, rate(1, turn, slow), rate(1, turn, fast))
		b.show(fmt.Sprintf("%s: times as fast, from %.3f ms", what, 1000/rates[0].median()), rates[1].over(rates[0]))
	}
	for _, f := range faults {
		ddl, rewritten := after.adviceOf(f.detector, f.query, p)
		if ddl != "" {
			after.run(ddl, nil)
		}
		better := cmp.Or(rewritten, f.followed, f.query)
		gain(f.detector, func(int) { before.run(f.query, p) }, func(int) { after.run(better, p) })
	}

	const lookup = "MATCH (u:User {id: $id}) RETURN u.name"
	gain("LiteralValues",
		func(n int) { before.run(strings.Replace(lookup, "$id", fmt.Sprint(scatter(n, 20000)), 1), nil) },
		func(n int) { after.run(lookup, params{"id": integer(scatter(n, 20000))}) })

	const update = "MATCH (u:User {id: $id}) SET u.visits = coalesce(u.visits, 0) + 1"
	rows := make([]value.Value, 100)
	for i := range rows {
		rows[i] = value.Map(params{"id": integer(i)})
	}
	loop := func(int) {
		for i := range rows {
			before.run(update, params{"id": integer(i)})
		}
	}
	race(1, rate(1, turn, loop))
	batch := before.run("CALL db.advisor.suggestions() YIELD detector, query, rewritten_query "+
		"WHERE detector = 'BatchRewrite' AND query CONTAINS 'visits' RETURN rewritten_query", nil)
	expect("the number of batch rewrites", len(batch), 1)
	gain("BatchRewrite", loop, func(int) { after.run(batch[0][0].Text(), params{"rows": value.List(rows...)}) })

	const write = "UNWIND range(1, 1000) AS i CREATE (:Log {a: $n * 1000 + i, b: i})"
	before.run("CREATE INDEX log_a ON :Log(a)", nil)
	for _, db := range []database{before, after} {
		db.run("CREATE INDEX log_ab ON :Log(a, b)", nil)
	}
	gain("RedundantIndex, UnusedIndex",
		func(n int) { before.run(write, params{"n": integer(n)}) }, func(n int) { after.run(write, params{"n": integer(n)}) })
}

func (db database) adviceOf(detector, query string, p params) (ddl, rewritten string) {
	result := db.result("EXPLAIN SUGGEST "+query, p)
	for _, row := range result.Rows {
		column := func(name string) string {
			if v := row[slices.Index(result.Columns, name)]; !v.IsNull() {
				return v.Text()
			}
			return ""
		}
		if column("detector") == detector {
			return column("ddl"), column("rewritten_query")
		}
	}
	panic(failure{fmt.Errorf("%s has nothing to say of %s", detector, query)})
}
