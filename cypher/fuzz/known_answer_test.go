package fuzz_test

import (
	"slices"
	"strings"
	"testing"
)

// knownAnswers are run in order. They cover the shortcuts that need no pattern, most of which optimizer=off takes too.
var knownAnswers = []struct{ query, want string }{
	// Batches of a range, and the parts that filters, SKIP and LIMIT take of them.
	{"UNWIND range(1, 2500) AS i RETURN count(*), sum(i)", "[2500 3126250]"},
	{"UNWIND range(1, 2500) AS i WITH i WHERE i % 100 <> 0 RETURN count(i), sum(i)", "[2475 3093750]"},
	{"UNWIND range(1, 2500) AS i WITH i SKIP 1023 LIMIT 3 RETURN collect(i)", "[[1024, 1025, 1026]]"},
	{"UNWIND [5, 6, 7] AS i WITH i WHERE i <> 6 RETURN collect(i)", "[[5, 7]]"},
	{"UNWIND [5, 6, 7] AS i WITH i + 1 AS j LIMIT 2 RETURN collect(j)", "[[6, 7]]"},
	{"UNWIND [5, 6] AS i RETURN i, count(*)", "[5 1] [6 1]"},

	// Tables that grow, saved rows in several chunks, and a top-k sort that drops rows on the way.
	{"UNWIND range(1, 1400) AS i RETURN count(DISTINCT i % 700)", "[700]"},
	{"UNWIND range(1, 1400) AS i WITH i % 700 AS k, sum(i) AS total WHERE k > 0 AND total = 2 * k + 700 RETURN count(*)", "[699]"},
	{"UNWIND range(1, 1100) AS i WITH i ORDER BY i DESC WITH collect(i) AS all RETURN all = range(1100, 1, -1)", "[true]"},
	{"UNWIND range(1, 200) AS i WITH i * 37 % 211 AS k ORDER BY k SKIP 1 LIMIT 3 RETURN collect(k)", "[[2, 3, 4]]"},
	{"UNWIND [1, 2, 4] + range(100, 200) + [3] AS k WITH k ORDER BY k LIMIT 3 RETURN collect(k)", "[[1, 2, 3]]"},

	// Expressions stop once their value is known, literals are folded, and the last regular expression is remembered.
	{"UNWIND [1] AS i RETURN coalesce(null, i, 2), i = 1 OR i = 2, single(n IN [i, i, null] WHERE n = 1), [1, 2]", "[1 true false [1, 2]]"},
	{"RETURN COUNT { UNWIND [1, 2] AS i UNWIND [i] AS j RETURN j }, EXISTS { UNWIND [1, 2] AS i RETURN i }", "[2 true]"},
	{"UNWIND ['a.', 'b.', 'a.'] AS pattern RETURN collect('ab' =~ pattern)", "[[true, false, true]]"},

	// Writes: a property that the query names, a chain of absorbed nodes, and batches whose outcome matters.
	{"CREATE (n:Box {doc: {a: 1}}) SET n.doc.b = 2 RETURN n.doc.b, n.b", "[2 null]"},
	{"UNWIND range(0, 3) AS i CREATE (:Twin {id: i})", ""},
	{
		"UNWIND [[1, 0], [2, 1], [2, 0], [2, 0]] AS pair MATCH (a:Twin {id: pair[0]}), (b:Twin {id: pair[1]}) " +
			"MERGE NODES (a, b) INTO a RETURN collect(b.id)",
		"[[2, 2, 2, 2]]",
	},
	{"UNWIND [1, 1, 0, 1, 1] AS i CALL (i) { CREATE (:Batched {id: 1 / i}) } IN TRANSACTIONS OF 2 ROWS ON ERROR BREAK", ""},
	{"MATCH (n:Batched) RETURN count(n)", "[2]"},

	// Text searches are remembered until a write, and may keep only their best hits.
	{"UNWIND range(1, 6) AS i CREATE (:Doc {id: i, body: reduce(s = 'sett', n IN range(1, i) | s + ' badger') + ' word' + i, v: [i, 1.0]})", ""},
	{"UNWIND range(7, 9) AS i CREATE (:Doc {id: i})", ""},
	{"CREATE TEXT INDEX bodies IF NOT EXISTS ON :Doc(body)", ""},
	{"MATCH (d:Doc) WHERE text_match(d.body, 'sett') WITH d ORDER BY text_score(d.body, 'sett') DESC LIMIT 2 RETURN collect(d.id)", "[[1, 2]]"},
	{
		"MATCH (d:Doc) WHERE text_match(d.body, 'sett') WITH d ORDER BY text_score(d.body, 'sett') DESC LIMIT 2 " +
			"MATCH (e:Doc {id: d.id + 3}) RETURN collect(text_score(e.body, 'sett') > 0)",
		"[[true, true]]",
	},
	{"UNWIND range(1, 12) AS i MATCH (d:Doc) WITH i, d WHERE coalesce(text_match(d.body, 'word' + i), false) RETURN count(*), sum(d.id - i)", "[6 0]"},
	{"MATCH (d:Doc {id: 1}) WITH d, text_match(d.body, 'fox') AS before SET d.body = 'fox' RETURN before, text_match(d.body, 'fox')", "[false true]"},

	// A vector index gives the nearest, and a scan those that have no vector.
	{"CREATE VECTOR INDEX vectors IF NOT EXISTS ON :Doc(v) OPTIONS {metric: 'euclidean', provider: 'flat'}", ""},
	{"MATCH (d:Doc) WITH d ORDER BY vector_distance(d.v, [2.2, 1.0]) LIMIT 3 RETURN collect(d.id)", "[[2, 3, 1]]"},
	{"MATCH (d:Doc) WITH d ORDER BY vector_distance(d.v, [2.2, 1.0]) LIMIT 7 RETURN count(d), count(d.v)", "[7 6]"},
	{"MATCH (d:Doc) WITH d ORDER BY vector.similarity.euclidean(d.v, [2.2, 1.0]) DESC LIMIT 2 RETURN count(d), count(d.v)", "[2 0]"},
}

func TestShortcutsGiveKnownAnswers(t *testing.T) {
	eachSeedAndSize(t, 4, func(d *database, _ uint64) {
		d.must("MATCH (n) DETACH DELETE n", nil)
		for _, c := range knownAnswers {
			if got := strings.Join(d.sortedRows(c.query), " "); got != c.want {
				d.fail("%s\ngives %s, want %s", c.query, got, c.want)
			}
		}
		// A run from the pool counts from zero.
		var created []int64
		for range 4 {
			created = append(created, d.must("CREATE ()", nil).Stats.NodesCreated)
		}
		if slices.Max(created) != 1 || slices.Min(created) != 1 {
			d.fail("each statement creates one node, but they count %v, want 1 each", created)
		}
	})
}
