package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/settdb/sett/cypher/fuzz"
)

// pair is the two databases, holding the same graph.
type pair struct{ sett, neo4j database }

// outcome is what the two made of one query.
type outcome struct {
	query       fuzz.Query
	sett, neo4j answer
}

func (p pair) ask(ctx context.Context, q fuzz.Query, before ...fuzz.Query) outcome {
	return outcome{q, ask(ctx, p.sett, q, before...), ask(ctx, p.neo4j, q, before...)}
}

// load replaces the graph in both.
func (p pair) load(ctx context.Context, graph fuzz.Query) error {
	for _, db := range []database{p.sett, p.neo4j} {
		for _, q := range []fuzz.Query{{Text: "MATCH (n) DETACH DELETE n"}, graph} {
			if _, err := db.transact(ctx, true, q); err != nil {
				return fmt.Errorf("loading a graph: %w", err)
			}
		}
	}
	return nil
}

// difference says how the answers differ, or returns "". Any two errors count as the same.
func (o outcome) difference() string {
	brief := func(err error) string {
		first, _, _ := strings.Cut(err.Error(), "\n")
		return first
	}
	switch {
	case o.sett.err != nil && o.neo4j.err != nil:
		return ""
	case o.sett.err != nil:
		return fmt.Sprintf("only Sett fails: %s\nNeo4j gives %.200s", brief(o.sett.err), fmt.Sprint(o.neo4j.rows))
	case o.neo4j.err != nil:
		return fmt.Sprintf("only Neo4j fails: %s\nSett gives %.200s", brief(o.neo4j.err), fmt.Sprint(o.sett.rows))
	}
	if d := fuzz.Difference(o.sett.rows, o.neo4j.rows); d != "" {
		return "Sett's rows and Neo4j's: " + d
	}
	if d := fuzz.Difference(o.sett.graph, o.neo4j.graph); d != "" {
		return "Sett's graph and Neo4j's: " + d
	}
	return ""
}

// shrink returns a smaller query that differs in the same way, and that no ruling explains either.
func (p pair) shrink(ctx context.Context, o outcome) outcome {
	o.query.Shrink(func(q fuzz.Query) bool {
		next := p.ask(ctx, q)
		same := (next.sett.err == nil) == (o.sett.err == nil) && (next.neo4j.err == nil) == (o.neo4j.err == nil)
		if !same || next.difference() == "" || p.rulingFor(ctx, next) != "" {
			return false
		}
		o = next
		return true
	})
	return o
}
