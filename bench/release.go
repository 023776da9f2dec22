package main

import (
	"context"
	"fmt"
	"time"

	"github.com/settdb/sett/bench/internal/peer"
)

// The machine's speed changes from one second to the next, so the turns are many and short.
const releaseRounds, releaseTurn = 41, 60 * time.Millisecond

// releaseReads start from the people in $ids. With many of those, the server's work outweighs the socket's.
var releaseReads = []struct {
	name   string
	starts int
	cypher string
}{
	{"a point read", 1, "MATCH (p:Person {id: $ids[0]}) RETURN p.name, p.age"},
	{"a whole node", 1, "MATCH (p:Person {id: $ids[0]}) RETURN p"},
	{"500 point reads", 500, fromEach + " RETURN sum(p.age), max(p.name)"},
	{"500 hops, counted", 500, fromEach + "-[:KNOWS]->() RETURN count(*)"},
	{"200 hops to a node's property", 200, fromEach + "-[:KNOWS]->(f:Person) RETURN sum(f.age)"},
	{"200 hops with the relationship's property", 200, fromEach + "<-[k:KNOWS]-() RETURN sum(k.since)"},
	{"20 times two hops, distinct", 20, fromEach + "-[:KNOWS]->()-[:KNOWS]->(f) RETURN count(DISTINCT f)"},
	{"20 times friends' posts", 20, fromEach + "-[:KNOWS]->(f:Person)-[:WROTE]->(m:Post) RETURN m.created, m.id, f.name ORDER BY m.created DESC, m.id LIMIT 10"},
}

const fromEach = "UNWIND $ids AS id MATCH (p:Person {id: id})"

// againstRelease measures point reads, hops and commits on the server of this checkout and on that of the release, both
// with default flags and the small social graph.
func againstRelease(b *bench) {
	dir := b.tempDir()
	g, data := socialGraph(dir, *smallEdges)
	var servers [2]*peer.Settd // this checkout's, then the release's
	for i, program := range []string{must(peer.BuildSettd()), must(peer.BuildRelease())} {
		s := must(peer.RunSettd(context.Background(), program, peer.Place{Import: dir, Data: b.tempDir()}))
		b.cleanup(s.Close)
		check(s.Load(context.Background(), g.tables))
		check(peer.ExecuteAll(context.Background(), s, append(g.prepare[""], "MATCH ()<-[k:KNOWS]-() RETURN sum(k.since)")...))
		check(s.AwaitIdle())
		servers[i] = s
	}
	compare := func(what string, clients int, op func(server int) func(peer.Client, int) error) {
		const warmingRounds = 10
		ours, released := clientsRate(servers[0].Bolt, clients, releaseTurn, op(0)), clientsRate(servers[1].Bolt, clients, releaseTurn, op(1))
		race(warmingRounds, ours, released)
		rates := race(releaseRounds, ours, released)
		b.atMost(fmt.Sprintf("%s, %.3f over %.3f ms", what, 1000/rates[0].median(), 1000/rates[1].median()), rates[1].over(rates[0]), 1.1)
	}

	for _, q := range releaseReads {
		read := func(c peer.Client, n int) ([][]any, error) {
			ids := make([]int64, q.starts)
			for i := range ids {
				ids[i] = int64(scatter(n*q.starts+i, data.Person.Rows))
			}
			return c.Execute(context.Background(), q.cypher, peer.Parameters{"ids": ids})
		}
		for n := range answersCompared {
			expect("the answer to "+q.name, canonical(must(read(servers[0].Client, n))), canonical(must(read(servers[1].Client, n))))
		}
		compare(q.name, 1, func(int) func(peer.Client, int) error {
			return func(c peer.Client, n int) error {
				_, err := read(c, n)
				return err
			}
		})
	}

	growOlder := func(c peer.Client, n int) error {
		_, err := c.Execute(context.Background(), "MATCH (p:Person {id: $id}) SET p.age = p.age + 1", peer.Parameters{"id": scatter(n, data.Person.Rows)})
		return err
	}
	traffics := [2]*traffic{newTraffic(g, data), newTraffic(g, data)}
	for _, clients := range []int{1, 32} {
		compare(fmt.Sprintf("commits of a post, %d at once", clients), clients, func(server int) func(peer.Client, int) error { return traffics[server].write })
		compare(fmt.Sprintf("commits of a property, %d at once", clients), clients, func(int) func(peer.Client, int) error { return growOlder })
	}
	for _, s := range servers {
		check(peer.ExecuteAll(context.Background(), s, "CREATE INDEX FOR (p:Person) ON (p.age)", "CALL db.awaitIndexes()"))
	}
	for _, clients := range []int{1, 32} {
		compare(fmt.Sprintf("commits of an indexed property, %d at once", clients), clients, func(int) func(peer.Client, int) error { return growOlder })
	}
	compare("the mix of nine reads to a write, 32 at once", 32, func(server int) func(peer.Client, int) error { return traffics[server].mix })
	for i, s := range servers {
		expectNumber(s, "MATCH (:Person)-[:WROTE]->(m:Post) RETURN count(m)", int(traffics[i].posts.Load()))
	}
}
