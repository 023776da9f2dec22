package main

import (
	"context"
	"maps"
	"regexp"
	"strings"

	"github.com/settdb/sett/cypher/fuzz"
	"github.com/settdb/sett/cypher/value"
)

// rewritten passes if Neo4j gives Sett's answer to a text that means what the query does.
func rewritten(rewrite func(fuzz.Query) string) test {
	return func(ctx context.Context, p pair, o outcome) bool {
		text := rewrite(o.query)
		if o.sett.err != nil || text == o.query.Text {
			return false
		}
		o.query.Text = text
		o.neo4j = ask(ctx, p.neo4j, o.query)
		return o.difference() == ""
	}
}

// withBarriers keeps Neo4j from planning across clauses. A generated query has one on each line.
func withBarriers(q fuzz.Query) string { return strings.ReplaceAll(q.Text, "\n", "\nWITH * SKIP 0\n") }

// replacing returns a rewrite of each match of a regular expression.
func replacing(pattern, replacement string) func(fuzz.Query) string {
	compiled := regexp.MustCompile(pattern)
	return func(q fuzz.Query) string { return compiled.ReplaceAllString(q.Text, replacement) }
}

var (
	optionalCall = regexp.MustCompile(`OPTIONAL CALL .*`)
	entityAlias  = regexp.MustCompile(`(RETURN|DISTINCT|,) ([nr]\d+) AS `)
	longerThan1  = regexp.MustCompile(`(allShortestPaths|shortestPath)\((\(\w+\)<?-\[[^*]*)\*\.\.3(\]->?)(\(\w+\))\) WHERE length\(\w+\) > 1`)
)

// withCopiedLists reverses a copy of each list that may be a stored one.
var withCopiedLists = replacing(`(reverse\((?:coalesce\()*)(\w+\.l|i\d+)([,)])`, "$1[item IN $2 | item]$3")

var lonePath = replacing(`OPTIONAL MATCH (p\d+) = \((\w+)\)(\n|,| [A-Z}])`, "OPTIONAL MATCH $1 = (twin$1 WHERE twin$1 = $2)$3")

// withTwins gives an optional path of one bound node a new variable to match, and barriers that keep it.
func withTwins(q fuzz.Query) string {
	text := lonePath(q)
	if text == q.Text {
		return text
	}
	return withBarriers(fuzz.Query{Text: text})
}

// withCopiedAliases makes an optional call return copies of variables, and not second names for them.
func withCopiedAliases(q fuzz.Query) string {
	return optionalCall.ReplaceAllStringFunc(q.Text, func(call string) string {
		return entityAlias.ReplaceAllString(call, "$1 head([$2]) AS ")
	})
}

// withSelectors moves a condition on the length of a shortest path into its pattern.
func withSelectors(q fuzz.Query) string {
	text := longerThan1.ReplaceAllString(q.Text, "$1: $2$3{2,3}$4")
	return strings.NewReplacer("allShortestPaths:", "ALL SHORTEST", "shortestPath:", "ANY SHORTEST").Replace(text)
}

// withoutValue passes if the query matches concern, and the two databases agree once an ordinary
// float stands in for an awkward one, in the graph and in the query.
func withoutValue(awkward float64, literal, concern string) test {
	const standIn = 0.125
	concerned, text := regexp.MustCompile(concern), value.Float(awkward).String()
	replace := func(pattern string) fuzz.Query {
		return fuzz.Query{
			Text:       "MATCH " + pattern + " WHERE x.m IS :: FLOAT AND toStringOrNull(x.m) = $text SET x.m = $standIn",
			Parameters: map[string]value.Value{"text": value.String(text), "standIn": value.Float(standIn)},
		}
	}
	return func(ctx context.Context, p pair, o outcome) bool {
		q := o.query
		if o.sett.err != nil || o.neo4j.err != nil || !concerned.MatchString(q.Text) {
			return false
		}
		q.Text, q.Parameters = strings.ReplaceAll(q.Text, literal, value.Float(standIn).String()), maps.Clone(q.Parameters)
		for name, v := range q.Parameters {
			if v.Kind() == value.KindFloat && v.String() == text {
				q.Parameters[name] = value.Float(standIn)
			}
		}
		o = p.ask(ctx, q, replace("(x)"), replace("()-[x]->()"))
		return o.sett.err == nil && o.difference() == ""
	}
}
