package e2e

import (
	"fmt"
	"slices"
	"testing"

	"github.com/settdb/sett/e2e/harness"
	"github.com/settdb/sett/internal/dataset"
)

const (
	byCode  = "MATCH (a:Airport) WHERE a.code = $c RETURN a"
	nearest = "MATCH (a:Airport) RETURN a.code ORDER BY vector_distance(a.location, $here) LIMIT 10"
)

// London, Austin, Sydney and the middle of the Pacific, as [lat, lon].
var places = [][]any{{51.5, -0.1}, {30.2, -97.7}, {-33.9, 151.2}, {0.5, -150.5}}

// TestAirRoutes is the whole product on real data. The known answers are published with the data.
func TestAirRoutes(t *testing.T) {
	if testing.Short() {
		t.Skip("the short run is for the race detector, which the binaries do not have")
	}
	s := harness.Start(t, "--import-dir", dataset.Path(t, "air-routes"))
	loadAirRoutes(t, s.GRPC())
	onEachDoor(t, s, wantKnownAnswers)

	// The advice is asked for on both doors, and taken through one.
	var ddl string
	for _, door := range s.Doors() {
		advice := door.Must(t, "EXPLAIN SUGGEST "+byCode, "c", "AUS")
		if want := []string{"kind", "severity", "explanation", "ddl", "rewritten_query"}; !slices.Equal(advice.Columns[:5], want) {
			t.Fatalf("the columns are %v, want them to start with %v", advice.Columns, want)
		}
		if len(advice.Rows) != 1 || advice.Rows[0][1] != "CRITICAL" {
			t.Fatalf("%s: got the advice %v, want one CRITICAL suggestion", door.Name, advice.Rows)
		}
		ddl = advice.Rows[0][3].(string)
		explained, err := door.Explain(harness.Query(byCode, "c", "AUS"))
		check(t, err)
		if len(explained.Suggestions) != 1 || explained.Suggestions[0].DDL != ddl || !slices.Contains(explained.Plan.Operators(), "NodeByLabelScan") {
			t.Fatalf("%s: Explain gave %v and the plan %v", door.Name, explained.Suggestions, explained.Plan.Operators())
		}
	}
	s.REST().Must(t, ddl)

	var scanned []string
	wantOperator(t, s.GRPC(), "NodeByLabelScan", nearest, "here", places[0])
	for _, here := range places {
		scanned = append(scanned, fmt.Sprint(s.GRPC().Must(t, nearest, "here", here).Rows))
	}
	s.GRPC().Must(t, "CREATE TEXT INDEX airport_desc ON :Airport(desc)")
	s.REST().Must(t, `CREATE VECTOR INDEX airport_location ON :Airport(location) OPTIONS {metric: "euclidean", dimensions: 2}`)

	wantAll := func(t *testing.T, door harness.Door) {
		wantKnownAnswers(t, door)

		wantOperator(t, door, "NodeIndexSeek", byCode, "c", "AUS")
		door.Want(t, "[]", "EXPLAIN SUGGEST "+byCode, "c", "AUS")
		door.Want(t, "[[Austin]]", byCode+".city", "c", "AUS")

		const search = "MATCH (a:Airport) WHERE text_match(a.desc, 'heathrow') RETURN a.code"
		wantOperator(t, door, "TextIndexSearch", search)
		door.Want(t, "[[LHR]]", search)

		for i, here := range places {
			wantOperator(t, door, "VectorIndexSearch", nearest, "here", here)
			door.Want(t, scanned[i], nearest, "here", here)
		}
	}
	t.Run("indexed", func(t *testing.T) { onEachDoor(t, s, wantAll) })
	s.Kill()
	s = s.Restart(t)
	t.Run("after kill -9", func(t *testing.T) { onEachDoor(t, s, wantAll) })
	s.Stop(t)
	harness.Run(t, "settd", "check", "--data", s.DataDir()).Want(t, 0, "no problems")
}

func loadAirRoutes(t *testing.T, door harness.Door) {
	t.Helper()
	const nodes, edges = "LOAD CSV WITH HEADERS FROM 'file:///nodes.csv' AS row ", "LOAD CSV WITH HEADERS FROM 'file:///edges.csv' AS row "
	const ends = " MATCH (a:Place {id: toInteger(row.`~from`)}), (b:Place {id: toInteger(row.`~to`)}) "
	door.Must(t, "CREATE UNIQUE INDEX place_id ON :Place(id)")
	door.Must(t, nodes+"WITH row WHERE row.`~label` = 'airport' CREATE (:Place:Airport {id: toInteger(row.`~id`), code: row.`code:string`, "+
		"desc: row.`desc:string`, city: row.`city:string`, location: [toFloat(row.`lat:double`), toFloat(row.`lon:double`)]})")
	door.Must(t, nodes+"WITH row WHERE row.`~label` <> 'airport' CREATE (:Place {id: toInteger(row.`~id`), kind: row.`~label`, code: row.`code:string`})")
	routes := door.Must(t, edges+"WITH row WHERE row.`~label` = 'route'"+ends+"CREATE (a)-[:ROUTE {dist: toInteger(row.`dist:int`)}]->(b)")
	if got := routes.Stats["relationships_created"]; got != 50_637 {
		t.Fatalf("one statement made %d routes, want 50637", got)
	}
	door.Must(t, edges+"WITH row WHERE row.`~label` = 'contains'"+ends+"CREATE (a)-[:CONTAINS]->(b)")
}

func wantKnownAnswers(t *testing.T, door harness.Door) {
	const austin = "MATCH (:Airport {code: 'AUS'})"
	door.Want(t, "[[3749]]", "MATCH (n) RETURN count(n)")
	door.Want(t, "[[3504]]", "MATCH (a:Airport) RETURN count(a)")
	door.Want(t, "[[57645]]", "MATCH ()-[r]->() RETURN count(r)")
	door.Want(t, "[[50637]]", "MATCH ()-[r:ROUTE]->() RETURN count(r)")
	door.Want(t, "[[98]]", austin+"-[r:ROUTE]->() RETURN count(r)")
	door.Want(t, "[[1044]]", austin+"-[:ROUTE]->()-[:ROUTE]->(b) RETURN count(DISTINCT b)")
	door.Want(t, "[[2781]]", austin+"-[:ROUTE*3]->(b) RETURN count(DISTINCT b)")
	door.Want(t, "[[1106304]]", "MATCH (a)-[:ROUTE]->(b)-[:ROUTE]->(c)-[:ROUTE]->(a) RETURN count(*)")

	streamed, err := door.Stream(harness.Query("MATCH (a)-[r:ROUTE]->(b) RETURN a.code, r.dist, b.code"))
	check(t, err)
	if len(streamed.Rows) != 50_637 {
		t.Errorf("streamed %d routes, want 50637", len(streamed.Rows))
	}
}

func wantOperator(t *testing.T, door harness.Door, operator, query string, parameters ...any) {
	t.Helper()
	if operators := door.Must(t, "EXPLAIN "+query, parameters...).Plan.Operators(); !slices.Contains(operators, operator) {
		t.Errorf("%s: the plan of %s is %v, want %s in it", door.Name, query, operators, operator)
	}
}
