package main

import (
	"time"

	"github.com/settdb/sett/engine"
)

// parallelEdges joins two nodes by so many edges, and returns what looks one of them up with a query.
func parallelEdges(b *bench, edges int) func(query string) func(n int) {
	db := b.open(engine.Options{}, "CREATE EDGE TYPE PAID WITH (invoice: INT NOT NULL, amount: INT) DISCRIMINATED BY (invoice)",
		"CREATE UNIQUE INDEX ON :Account(id)", "CREATE (:Account {id: 1}), (:Account {id: 2})")
	db.load(edges, 10_000, "MATCH (a:Account {id: 1}), (b:Account {id: 2}) UNWIND $rows AS i CREATE (a)-[:PAID {invoice: i, amount: 2 * i}]->(b)", integer)
	return func(query string) func(int) {
		return func(n int) {
			invoice := scatter(n, edges)
			expect("the amount", db.count(query, params{"invoice": integer(invoice)}), 2*invoice)
		}
	}
}

// discriminator shows how the cost of finding one edge grows with the edges beside it. Every edge is as likely as any other.
func discriminator(b *bench) {
	const few, many = 100, 100_000
	small, large := parallelEdges(b, few), parallelEdges(b, many)
	for _, c := range []struct{ name, query string }{
		{"between two nodes", "MATCH (a:Account {id: 1}), (b:Account {id: 2}) WITH a, b LIMIT 1 MATCH (a)-[p:PAID {invoice: $invoice}]->(b) RETURN p.amount"},
		{"from one node", "MATCH (:Account {id: 1})-[p:PAID {invoice: $invoice}]->() RETURN p.amount"},
		{"a range from one node", "MATCH (:Account {id: 1})-[p:PAID]->() WHERE $invoice <= p.invoice < $invoice + 1 RETURN p.amount"},
	} {
		among := [2]func(int){small(c.query), large(c.query)}
		for n := range 4 * many { // so that the caches hold what they will in the long run
			among[1](-n)
		}
		rates := race(7, rate(1, time.Second/4, among[0]), rate(1, time.Second/4, among[1]))
		b.show(c.name+", among 100 edges: microseconds", 1e6/rates[0].median())
		b.show("  among 100,000: microseconds", 1e6/rates[1].median())
		b.atMost("  times the cost", rates[0].over(rates[1]), 2)
	}
}
