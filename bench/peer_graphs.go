package main

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"

	"github.com/settdb/sett/bench/internal/peer"
	"github.com/settdb/sett/bench/internal/social"
	"github.com/settdb/sett/bench/internal/table"
	"github.com/settdb/sett/internal/dataset"
)

// testGraph is data, and what is asked of it.
type testGraph struct {
	name   string
	tables []*table.Table
	// prepare holds, by the database's name or for all under "", statements to run after the load. If
	// there are none under "", only the databases that are named take part.
	prepare map[string][]string
	queries []peerQuery
}

// peerQuery is one read. Its columns are named in alphabetical order.
type peerQuery struct {
	name   string
	cypher string
	// dialects holds the query for the databases that need, or are advised to use, another form.
	dialects map[string]string
	// runs is the number of executions in a turn. Each gets the parameters for a number of its own.
	runs       int
	parameters func(n int) peer.Parameters
	// short marks a lookup or a one-hop read.
	short bool
	// known is the published answer, if there is one.
	known int
}

func integerColumn(name string) table.Column { return table.Column{Name: name, Type: table.Integer} }
func textColumn(name string) table.Column    { return table.Column{Name: name, Type: table.Text} }

// publicRows returns the rows of a file of a public data set, without the header.
func publicRows(name string, separator rune) [][]string {
	r := csv.NewReader(bytes.NewReader(must(os.ReadFile(must(dataset.Find(name))))))
	r.Comma, r.FieldsPerRecord = separator, -1
	return must(r.ReadAll())[1:]
}

func airRoutesGraph(dir string) testGraph {
	airport := table.Nodes("Airport", textColumn("code"), textColumn("city"), textColumn("country"), integerColumn("runways"))
	route := table.Edges("ROUTE", airport, airport, integerColumn("dist"))
	codeOf := map[string]string{}
	var origins []string // an airport is asked about as often as it has routes
	check(airport.Write(dir, func(add func(...string)) {
		for _, row := range publicRows("air-routes/nodes.csv", ',') {
			if row[1] == "airport" {
				codeOf[row[0]] = row[3]
				add(row[3], row[11], row[10], row[7])
			}
		}
	}))
	check(route.Write(dir, func(add func(...string)) {
		for _, row := range publicRows("air-routes/edges.csv", ',') {
			if row[3] == "route" {
				origins = append(origins, codeOf[row[1]])
				add(codeOf[row[1]], codeOf[row[2]], row[4])
			}
		}
	}))
	code := func(n int) string { return origins[scatter(n, len(origins))] }
	one := func(n int) peer.Parameters { return peer.Parameters{"code": code(n)} }
	two := func(n int) peer.Parameters {
		other := n + 1<<30
		for code(other) == code(n) {
			other++
		}
		return peer.Parameters{"code": code(n), "other": code(other)}
	}
	const (
		from = "MATCH (s:Airport {code: $code})"
		ends = from + ", (t:Airport {code: $other}) "
	)
	return testGraph{name: "air-routes", tables: []*table.Table{airport, route}, prepare: map[string][]string{"": nil}, queries: []peerQuery{
		{name: "lookup", short: true, runs: 500, parameters: one, cypher: from + " RETURN s.city AS a, s.runways AS b"},
		{name: "one hop", short: true, runs: 200, parameters: one, cypher: from + "-[r:ROUTE]->(t:Airport) RETURN t.code AS a, r.dist AS b"},
		{name: "two hops, distinct", runs: 50, parameters: one, cypher: from + "-[:ROUTE]->(:Airport)-[:ROUTE]->(t:Airport) RETURN count(DISTINCT t) AS a"},
		{
			name: "three hops, distinct", runs: 5, parameters: one,
			cypher: from + "-[:ROUTE]->(:Airport)-[:ROUTE]->(:Airport)-[:ROUTE]->(t:Airport) WHERE t.country <> s.country RETURN count(DISTINCT t) AS a",
		},
		{
			name: "within three hops", runs: 10, parameters: one, cypher: from + "-[:ROUTE*1..3]->(t:Airport) WHERE t <> s RETURN count(DISTINCT t) AS a",
			dialects: map[string]string{
				peer.Ladybug:    from + "-[:ROUTE* SHORTEST 1..3]->(t:Airport) RETURN count(t) AS a",
				peer.CoordiNode: from + "-[:ROUTE*1..3]->(t:Airport) WHERE t.code <> s.code RETURN count(DISTINCT t) AS a",
			},
		},
		{
			name: "shortest path", runs: 100, parameters: two, cypher: ends + "MATCH p = shortestPath((s)-[:ROUTE*..10]->(t)) RETURN length(p) AS a",
			dialects: map[string]string{
				peer.Ladybug:  from + "-[r:ROUTE* SHORTEST 1..10]->(t:Airport {code: $other}) RETURN length(r) AS a",
				peer.FalkorDB: ends + "WITH shortestPath((s)-[:ROUTE*..10]->(t)) AS p WHERE p IS NOT NULL RETURN length(p) AS a",
			},
		},
		{
			name: "aggregation", runs: 10,
			cypher: "MATCH (s:Airport)-[r:ROUTE]->(:Airport) RETURN s.country AS a, count(*) AS b, sum(r.dist) AS c ORDER BY b DESC, a LIMIT 10",
		},
		{
			name: "triangles", runs: 1, known: 1_106_304,
			cypher: "MATCH (x:Airport)-[:ROUTE]->(y:Airport)-[:ROUTE]->(z:Airport)-[:ROUTE]->(x) RETURN count(*) AS a",
			// FalkorDB gives one row for all the matches that differ only in what the query does not use.
			dialects: map[string]string{peer.FalkorDB: "MATCH (x:Airport)-[:ROUTE]->(y:Airport)-[:ROUTE]->(z:Airport)-[:ROUTE]->(x) WITH x, y, z RETURN count(*) AS a"},
		},
	}}
}

func lsqbGraph(dir string) testGraph {
	g := testGraph{name: "LSQB", prepare: map[string][]string{"": nil}}
	copied := func(t *table.Table, file string) *table.Table {
		check(t.Write(dir, func(add func(...string)) {
			for _, row := range publicRows("lsqb/"+file+".csv", '|') {
				add(row...)
			}
		}))
		g.tables = append(g.tables, t)
		return t
	}
	nodes := func(label string) *table.Table { return copied(table.Nodes(label, integerColumn("id")), label) }
	person := nodes("Person")
	city := nodes("City")
	country := nodes("Country")
	tag := nodes("Tag")
	copied(table.Edges("KNOWS", person, person), "Person_knows_Person")
	copied(table.Edges("IS_LOCATED_IN", person, city), "Person_isLocatedIn_City")
	copied(table.Edges("IS_PART_OF", city, country), "City_isPartOf_Country")
	copied(table.Edges("HAS_INTEREST", person, tag), "Person_hasInterest_Tag")
	const (
		lives     = ":Person)-[:IS_LOCATED_IN]->(:City)-[:IS_PART_OF]->(c) "
		interests = "MATCH (p1:Person)-[:KNOWS]-(p2:Person)-[:KNOWS]-(p3:Person)-[:HAS_INTEREST]->(t:Tag) WHERE p1 <> p3 "
		count     = "RETURN count(*) AS a"
	)
	g.queries = []peerQuery{
		{name: "Q3", runs: 1, known: 30_456, cypher: "MATCH (c:Country) MATCH (p1" + lives + "MATCH (p2" + lives + "MATCH (p3" + lives +
			"MATCH (p1)-[:KNOWS]-(p2)-[:KNOWS]-(p3)-[:KNOWS]-(p1) " + count},
		{name: "Q6", runs: 1, known: 55_607_896, cypher: interests + count},
		{name: "Q9", runs: 1, known: 51_009_398, cypher: interests + "AND NOT (p1)-[:KNOWS]-(p3) " + count},
	}
	return g
}

func socialGraph(dir string, edges int) (testGraph, social.Graph) {
	data := must(social.Write(dir, edges))
	someone := func(n int) peer.Parameters { return peer.Parameters{"id": scatter(n, data.Person.Rows)} }
	const from = "MATCH (p:Person {id: $id})"
	return testGraph{
		name: fmt.Sprintf("social %gM", float64(edges)/1e6), tables: data.Tables(),
		// These fill the caches.
		prepare: map[string][]string{"": {
			"MATCH (p:Person)-[:WROTE]->(m:Post) RETURN max(p.age + m.created)",
			"MATCH (:Person)-[:KNOWS]->(f:Person) RETURN max(f.age)",
			fmt.Sprintf("UNWIND range(0, %d) AS id MATCH (p:Person {id: id}) RETURN max(p.age)", data.Person.Rows-1),
		}},
		queries: []peerQuery{
			{name: "profile", short: true, runs: 500, parameters: someone, cypher: from + " RETURN p.name AS a, p.age AS b"},
			{name: "friends", short: true, runs: 500, parameters: someone, cypher: from + "-[:KNOWS]->(f:Person) RETURN f.id AS a, f.name AS b"},
			{
				name: "friends' posts", runs: 200, parameters: someone,
				cypher: from + "-[:KNOWS]->(f:Person)-[:WROTE]->(m:Post) RETURN m.created AS a, m.id AS b, f.name AS c ORDER BY a DESC, b LIMIT 10",
			},
			{
				name: "friend-of-friend feed", runs: 50, parameters: someone,
				cypher: from + "-[:KNOWS]->(:Person)-[:KNOWS]->(f:Person) WHERE f <> p WITH DISTINCT f MATCH (f)-[:WROTE]->(m:Post) " +
					"RETURN m.created AS a, m.id AS b, f.name AS c ORDER BY a DESC, b LIMIT 20",
			},
		},
	}, data
}

// articlesGraph is seeded articles with words and vectors, which cite each other. Its query finds articles
// by a word, follows their citations and ranks those by a vector, so that its answer is exact everywhere.
func articlesGraph(dir string) testGraph {
	const (
		articles   = 20_000
		words      = 5000
		length     = 40
		dimensions = 64
		citations  = 5
	)
	article := table.Nodes("Article", integerColumn("id"), textColumn("body"), table.Column{Name: "embedding", Type: table.Vector})
	cites := table.Edges("CITES", article, article)
	word := func(n int) string { return fmt.Sprintf("w%04dx", n) }
	vector := func(seed int) []float64 {
		v := make([]float64, dimensions)
		for i := range v {
			v[i] = (float64(scatter(seed*dimensions+i, 256)) - 127.5) / 128 // exact in 32 bits
		}
		return v
	}
	rng := rand.New(rand.NewPCG(2, 2))
	check(article.Write(dir, func(add func(...string)) {
		for id := range articles {
			body := make([]string, length)
			for i := range body {
				body[i] = word(rng.IntN(words))
			}
			add(strconv.Itoa(id), strings.Join(body, " "), string(must(json.Marshal(vector(id)))))
		}
	}))
	check(cites.Write(dir, func(add func(...string)) {
		for n := range articles * citations {
			add(strconv.Itoa(n/citations), strconv.Itoa(rng.IntN(articles)))
		}
	}))
	const cited = " MATCH (node)-[:CITES]->(c:Article) WITH DISTINCT c RETURN c.id AS a ORDER BY "
	index := []string{"CREATE TEXT INDEX bodies ON :Article(body)"}
	return testGraph{
		name: "articles", tables: []*table.Table{article, cites},
		prepare: map[string][]string{
			peer.SettServer: index, peer.SettEngine: index, peer.CoordiNode: index,
			peer.Neo4j:    {"CREATE FULLTEXT INDEX bodies FOR (a:Article) ON EACH [a.body]", "CALL db.awaitIndexes()"},
			peer.FalkorDB: {"CALL db.idx.fulltext.createNodeIndex('Article', 'body')"},
		},
		queries: []peerQuery{{
			name: "text, graph and vector", runs: 50,
			parameters: func(n int) peer.Parameters {
				return peer.Parameters{"word": word(scatter(n, words)), "vector": vector(articles + n)}
			},
			cypher: "MATCH (node:Article) WHERE text_match(node.body, $word)" + cited + "vector_similarity(c.embedding, $vector) DESC LIMIT 10",
			dialects: map[string]string{
				peer.Neo4j:    "CALL db.index.fulltext.queryNodes('bodies', $word) YIELD node" + cited + "vector.similarity.cosine(c.embedding, $vector) DESC LIMIT 10",
				peer.FalkorDB: "CALL db.idx.fulltext.queryNodes('Article', $word) YIELD node" + cited + "vec.cosineDistance(c.embedding, vecf32($vector)) LIMIT 10",
			},
		}},
	}
}
