package main

import (
	"context"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/fuzz"
	"github.com/settdb/sett/cypher/status"
)

var clauseByClause = rewritten(func(q fuzz.Query) string {
	if !q.Writes {
		return q.Text
	}
	return "CYPHER updateStrategy=eager " + q.Text
})

var oneNaN = withoutValue(math.NaN(), "(0.0 / 0.0)", `DISTINCT|UNION|count\(|sum\(|min\(|max\(|collect\(|avg\(|stDev|percentile`)

// ruling is a difference that Sett keeps. Each is listed by name in docs/differences.md.
type ruling struct {
	name    string
	applies test
}

type test func(ctx context.Context, p pair, o outcome) bool

// The rulings on single calls name the arguments and both answers. Those on whole queries, unless Neo4j
// reports a fault of its own, need a second opinion: Neo4j must come round to Sett's very answer once
// the one cause is taken away.
var rulings = []ruling{
	{"integer-overflow", call(`toInteger|toIntegerOrNull|abs|a /`, `[01]\.0 / 0\.0|-9223372036854775808`, func(o outcome) bool {
		return o.neo4j.err == nil && (status.Is(o.sett.err, status.ArithmeticError) || o.sett.is("null"))
	})},
	{"null-by-zero", call(`a / b`, `null\}\.v AS a, \{v: 0\}`, func(o outcome) bool { return o.sett.is("null") && o.neo4j.failsWith("/ by zero") })},
	{"empty-range", call(`range`, ``, func(o outcome) bool {
		return o.sett.is("[]") && len(o.neo4j.rows) == 1 && !strings.Contains(o.neo4j.rows[0], ",")
	})},
	{"date-at-midnight", call(`datetime\(|localdatetime\(`, `date\(`, func(o outcome) bool {
		return o.sett.err == nil && o.neo4j.failsWith("TypeError")
	})},
	{"repeated-hour", call(`datetime.truncate`, `datetime\('2021-10-31T02:30\+01:00`, func(o outcome) bool {
		return len(o.sett.rows) == 1 && o.neo4j.is(strings.Replace(o.sett.rows[0], "+01:00", "+02:00", 1))
	})},
	{"exact-durations", call(`a / b`, `duration\(`, func(o outcome) bool {
		return o.sett.err == nil && len(o.neo4j.rows) == 1 && strings.HasSuffix(o.neo4j.rows[0], "9999S")
	})},
	{"boolean-operands", call(`a AND b`, `\[|\{|false`, func(o outcome) bool { return status.Is(o.sett.err, status.TypeError) && o.neo4j.err == nil })},
	{"unordered-maps", call(`a (<|>=) b`, `\{a: .*AS a, \{v: \{a: `, func(o outcome) bool { return o.sett.is("null") && o.neo4j.err == nil })},
	{"code-points", call(`split|replace`, `'a😀b'\}\.v AS a, \{v: ''`, func(o outcome) bool {
		return o.sett.err == nil && len(o.neo4j.rows) == 1 && strings.Contains(o.neo4j.rows[0], "?")
	})},
	{"days-between-times", call(`duration.in(Days|Months)`, `(local)?time\(`, func(o outcome) bool {
		return o.sett.is("DURATION PT0S") && o.neo4j.failsWith("Unsupported unit")
	})},
	{"negative-count", call(`substring`, `-1`, func(o outcome) bool { return status.Is(o.sett.err, status.ArgumentError) && o.neo4j.is("''") })},
	{"clause-by-clause", clauseByClause},
	{"reverse-of-a-property", func(ctx context.Context, p pair, o outcome) bool {
		if !o.neo4j.failsWith("function 'reverse()'") {
			return false
		}
		// The failure may hide a second difference.
		o.query.Text = withCopiedLists(o.query)
		o.neo4j = ask(ctx, p.neo4j, o.query)
		return o.sett.err == nil && (o.difference() == "" || oneNaN(ctx, p, o) || clauseByClause(ctx, p, o))
	}},
	{"set-in-order", rewritten(replacing(`(SET \w+\.[ij] = [^,\n]+), (\w+\.\w+ = )`, "$1 SET $2"))},
	{"optional-path", rewritten(withTwins)},
	{"optional-alias", rewritten(withCopiedAliases)},
	{"exhaustive-shortest", rewritten(withSelectors)},
	{"repeated-id", rewritten(replacing(`IN \[((?:id|elementId)\(\w+\)), \w+\(\w+\)\]`, "IN [$1]"))},
	{"count-of-a-property", rewritten(replacing(` RETURN count\(n\.i\) AS total$`, " WITH n SKIP 0$0"))},
	{"folded-infinity", func(ctx context.Context, p pair, o outcome) bool {
		return o.neo4j.failsWith("floating point number is too large") && rewritten(replacing(`\(1\.0 / 0\.0\)`, "toFloat('Infinity')"))(ctx, p, o)
	}},
	{"one-nan", oneNaN},
	{"one-zero", withoutValue(math.Copysign(0, -1), "-0.0", `ORDER BY|DISTINCT| [<>]=? `)},
	{"neo4j-crash", func(_ context.Context, _ pair, o outcome) bool {
		return o.sett.err == nil && o.neo4j.failsWith("Neo.DatabaseError.General.UnknownError")
	}},
	{"neo4j-hint", rewritten(replacing(` USING (SCAN \w+:\w+|JOIN ON \w+)`, ""))},
	{"neo4j-plan", rewritten(withBarriers)},
	{"neo4j-runtime", rewritten(func(q fuzz.Query) string { return "CYPHER runtime=legacy " + q.Text })},
}

// rulingFor returns the name of the ruling that explains a difference, or "".
func (p pair) rulingFor(ctx context.Context, o outcome) string {
	for _, r := range rulings {
		if r.applies(ctx, p, o) {
			return r.name
		}
	}
	return ""
}

// call matches a query of [fuzz.Generator.Call] by how its expression starts, by its arguments and by its answers.
func call(expression, arguments string, answers func(outcome) bool) test {
	shape := regexp.MustCompile(`^WITH .*\{v: (?:` + arguments + `).* RETURN (?:` + expression + `).* AS result$`)
	return func(_ context.Context, _ pair, o outcome) bool { return shape.MatchString(o.query.Text) && answers(o) }
}

func (a answer) is(row string) bool { return slices.Equal(a.rows, []string{row}) }

func (a answer) failsWith(text string) bool {
	return a.err != nil && strings.Contains(a.err.Error(), text)
}
