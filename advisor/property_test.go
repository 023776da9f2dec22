package advisor_test

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/fuzz"
	"github.com/settdb/sett/engine"
)

// TestAdviceOnGeneratedQueries takes all the advice on each query in a transaction that it rolls back.
func TestAdviceOnGeneratedQueries(t *testing.T) {
	seeds := uint64(12)
	if testing.Short() {
		seeds = 4
	}
	db, seen := open(t, t.TempDir(), engine.Options{}), map[string]int{}
	for seed := range seeds {
		g := fuzz.New(seed, fuzz.Options{Nodes: 14})
		graph := g.Graph()
		db.run("MATCH (n) DETACH DELETE n")
		db.send(engine.Request{Query: graph.Text, Parameters: graph.Parameters})
		db.run(searchable)
		queries := searchQueries(rand.New(rand.NewPCG(seed, 0)))
		for _, ix := range g.Indexes() {
			queries = append(queries, g.Lookup(ix), g.Read(), g.Update())
		}
		for _, q := range queries {
			takeAdvice(db, q, seen)
		}
	}
	for _, what := range []string{"CREATE INDEX", "CREATE TEXT INDEX", "CREATE VECTOR INDEX", "equivalent rewrite", "other rewrite", "with rows"} {
		if seen[what] < 3 {
			t.Errorf("%s came up only %d times in %v", what, seen[what], seen)
		}
	}
	t.Log(seen)
}

// searchable adds what the generator has not: prose, vectors, and names that need quoting.
const searchable = "UNWIND range(0, 59) AS i CREATE (:`Pa ``ge`` 頁` {`the code`: ['a', 'ab', 'abc', 'b1', 'é', null][i % 6] + i % 20, " +
	"`№`: [i, i * 1.0, null][i % 3], body: 'the ' + ['quick', 'slow'][i % 2] + ' badger digs hole ' + i, at: [i * 1.0, i * i % 17 + 1.0]})"

func searchQueries(random *rand.Rand) (queries []fuzz.Query) {
	prefix := []string{"a", "ab", "b1", "é1", "abc1"}[random.IntN(5)]
	for _, rest := range []string{
		fmt.Sprintf("WHERE left(p.`the code`, %d) = '%s' RETURN p", len([]rune(prefix)), prefix),
		fmt.Sprintf("WHERE '%s' = substring(p.`the code`, 0, %d) RETURN p", prefix, len([]rune(prefix))),
		fmt.Sprintf("WHERE p.`the code` =~ '%s%s' RETURN p", prefix, []string{".*", "[0-9]+", "(1|2)", "?1.", "", "*.."}[random.IntN(6)]),
		fmt.Sprintf("WHERE coalesce(p.`№`, %d) = %d RETURN p", random.IntN(3), random.IntN(5)),
		fmt.Sprintf("WHERE toString(p.`№`) = '%d' RETURN p", random.IntN(20)),
		"WHERE p.body CONTAINS 'quick badger' RETURN p",
		"RETURN p ORDER BY " + []string{"vector_distance(p.at, [3, 4])", "vector_similarity([3, 4], p.at) DESC", "vector_dot(p.at, [3, 4]) DESC"}[random.IntN(3)] + " LIMIT 4",
	} {
		queries = append(queries, fuzz.Query{Text: "MATCH (p:`Pa ``ge`` 頁`) " + rest})
	}
	return queries
}

// indexedBy picks the label and properties out of DDL, which a plan shows in nearly the same way.
var indexedBy = regexp.MustCompile(`IF NOT EXISTS ON \[?(:.*?)\]?(\(.*?\))( OPTIONS| WHERE|$)`)

func takeAdvice(db database, q fuzz.Query, seen map[string]int) {
	t := db.t
	suggestions := db.explain(q.Text).Suggestions
	if len(suggestions) == 0 {
		return
	}
	// try runs a text after some DDL, and returns its rows, its plan and the advice on the query then.
	try := func(text string, ddl ...string) ([]string, *engine.Explanation, *engine.Explanation) {
		tx, err := db.Begin(t.Context(), engine.TxOptions{})
		if err != nil {
			t.Fatal(err)
		}
		defer tx.Rollback() //nolint:errcheck // it has ended already if the test fails
		must := func(err error) {
			if err != nil {
				t.Fatalf("%s\nafter %q\nas %s: %v", q, ddl, text, err)
			}
		}
		for _, statement := range slices.Concat(ddl, ddl) { // twice, since it is idempotent
			_, err := tx.Execute(t.Context(), engine.Request{Query: statement})
			must(err)
		}
		plan, err := tx.Explain(t.Context(), engine.Request{Query: text})
		must(err)
		again, err := tx.Explain(t.Context(), engine.Request{Query: q.Text})
		must(err)
		result, err := tx.Execute(t.Context(), engine.Request{Query: text, Parameters: q.Parameters})
		if err != nil && strings.Contains(text, "updates=atomic") {
			return nil, plan, again // refusing values that conflict is what that rewrite is for
		}
		must(err)
		return q.Canonical(result.Rows), plan, again
	}
	want, _, _ := try(q.Text)
	var together []string // the indexes for the query as it is, which may need each other
	for _, s := range suggestions {
		if s.DDL != "" && s.RewrittenQuery == "" && s.Kind == "CREATE INDEX" {
			together = append(together, s.DDL)
		}
	}
	for _, s := range suggestions {
		text, ddl := q.Text, together
		switch {
		case s.RewrittenQuery != "":
			text, ddl = s.RewrittenQuery, nil
			seen[map[bool]string{true: "equivalent rewrite", false: "other rewrite"}[s.Equivalent]]++
		case s.DDL == "":
			continue
		}
		if s.DDL != "" && (ddl == nil || s.Kind != "CREATE INDEX") {
			ddl = []string{s.DDL}
		}
		got, plan, again := try(text, ddl...)
		if difference := fuzz.Difference(want, got); s.Equivalent && difference != "" {
			t.Errorf("%s\nchanged with %+v:\n%s", q, s, difference)
		}
		seen[s.Kind]++
		if len(want) > 0 {
			seen["with rows"]++
		}
		if s.DDL == "" {
			continue
		}
		if on := indexedBy.FindStringSubmatch(s.DDL); !strings.Contains(plan.Plan.String(), on[1]+on[2]) {
			t.Errorf("%s\ndoes not use %s:\n%s", text, s.DDL, plan.Plan)
		}
		sameIndex := func(other engine.Suggestion) bool {
			_, wanted, _ := strings.Cut(s.DDL, " IF NOT EXISTS ")
			return strings.HasSuffix(other.DDL, " IF NOT EXISTS "+wanted)
		}
		if slices.ContainsFunc(again.Suggestions, sameIndex) {
			t.Errorf("%s\nis told again to %s", q, s.DDL)
		}
	}
}
