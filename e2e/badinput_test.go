package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/e2e/harness"
)

func TestABadStatementChangesNothing(t *testing.T) {
	s := startWithBadgers(t)
	onEachDoor(t, s, func(t *testing.T, door harness.Door) {
		for _, run := range []func(harness.Request) (*harness.Reply, error){door.Execute, door.Stream} {
			fails := func(query string, code status.Code, phrases ...string) status.Position {
				t.Helper()
				return harness.WantError(t, errorOf(run(harness.Query(query))), code, phrases...)
			}
			if at := fails("CREATE (:Stray)\nWITH 1 AS é MATCH (n RETURN n", status.SyntaxError, "xpected", ")"); at != (status.Position{Line: 2, Column: 22}) {
				t.Errorf("the syntax error is at %+v, want line 2, column 22", at)
			}
			fails("CREATE (:Stray {name: $name})", status.ParameterMissing, "name")
			fails("UNWIND [1, 2, {a: 1}] AS x CREATE (:Stray {n: x * 2})", status.TypeError)
			fails("UNWIND [1, 0] AS x CREATE (:Stray {n: 1 / x})", status.ArithmeticError)
			fails("CREATE (:Stray), (:Chamber {name: 'Nursery'})", status.ConstraintValidationFailed, "Nursery")
			fails("CREATE (:Stray), (:Badger {name: 'Nettle', born: 'spring'})", status.ConstraintValidationFailed, "born")
			fails("CREATE (:Stray) WITH 1 AS one MATCH (b:Badger) DELETE b", status.NodeStillConnected)
			fails("", status.RequestInvalid, "no query")
			harness.WantError(t, errorOf(run(harness.Request{Query: "CREATE (:Stray)", ReadOnly: true})), status.AccessMode)
			harness.WantError(t, errorOf(run(harness.Request{Query: "CREATE (:Stray)", TimeoutMS: -1})), status.RequestInvalid, "timeout_ms")
		}
		check(t, errorOf(door.Explain(harness.Query("CREATE (:Stray)"))))
		door.Want(t, "[[14]]", "MATCH (n) RETURN count(n)")
	})
}

func TestMalformedJSONIsA400(t *testing.T) {
	s := harness.Start(t)
	const create = `{"query": "CREATE (:Stray {p: $p})", `
	for body, phrase := range map[string]string{
		`CREATE (:Stray)`:                                                    "line 1, column 1",
		`{"query": "CREATE (:Stray)"`:                                        "line 1, column 28",
		`{"query": "CREATE (:Stray)"} {}`:                                    "line 1, column 30",
		`["CREATE (:Stray)"]`:                                                "expected a JSON object",
		create + `"parameter": {"p": 1}}`:                                    "Did you mean `parameters`",
		create + `"query": "RETURN 1"}`:                                      "comes twice",
		create + "\"parameters\": {\"p\": \"\xe9\"}}":                        "not UTF-8",
		create + `"parameters": {"p": 9223372036854775808}}`:                 "64 bits",
		create + `"parameters": {"p": [{"$type": "date", "value": "May"}]}}`: "at parameters.p[0]",
	} {
		for _, path := range []string{"/v1/query", "/v1/query/stream", "/v1/explain"} {
			harness.WantError(t, errorOf(s.Post(path, body)), status.RequestInvalidFormat, phrase)
		}
	}
	harness.WantError(t, errorOf(s.Post("/v1/query", create+`"parameters": {"p": `+strings.Repeat("[", 100_000))), status.LimitExceeded, "--max-nesting", "line 1")
	harness.WantError(t, errorOf(s.Post("/v1/query?read_only=true", `{"query": "CREATE (:Stray)"}`)), status.RequestInvalid, "JSON body")
	s.REST().Want(t, "[[0]]", "MATCH (n) RETURN count(n)")
}

func TestLoadCSVStaysInTheImportDirectory(t *testing.T) {
	dir := t.TempDir()
	outside := writeFile(t, filepath.Join(dir, "outside.csv"), "private\n")
	writeFile(t, filepath.Join(dir, "import", "inside.csv"), "public\n")
	check(t, os.Symlink(outside, filepath.Join(dir, "import", "link.csv")))
	check(t, os.Symlink("..", filepath.Join(dir, "import", "up")))
	const load = "LOAD CSV FROM $url AS row RETURN row[0]"
	onEachDoor(t, harness.StartIn(t, dir), func(t *testing.T, door harness.Door) {
		door.Want(t, "[[public]]", load, "url", "file:///inside.csv")
		for _, url := range []string{"file:///../outside.csv", "file:///%2e%2e/outside.csv", "file://" + outside, "file:///link.csv", "file:///up/outside.csv"} {
			harness.WantError(t, errorOf(door.Execute(harness.Query(load, "url", url))), status.ExternalResourceFailed)
		}
	})
}
