package main

import (
	"context"
	"flag"
	"fmt"
	"slices"
	"time"

	"github.com/settdb/sett/bench/internal/peer"
	"github.com/settdb/sett/bench/internal/snb"
)

var largeCopies = flag.Int("large-copies", 70, "the N of the SNB×N that the suite snb-large loads")

// localQuery reads the neighbourhood of one node, which is alike in every copy. It returns ids less their copy's offset.
type localQuery struct {
	name string
	// start is the group of the node that $id names.
	start, cypher string
}

var localReads = []localQuery{
	{"person", "Person", "MATCH (p:Person {id: $id})-[:IS_LOCATED_IN]->(c:City) RETURN p.firstName, p.lastName, p.birthday, p.email, c.name"},
	{"friends", "Person", "MATCH (:Person {id: $id})-[k:KNOWS]-(f:Person) RETURN f.id % $stride, f.firstName, k.creationDate"},
	{
		"latest messages", "Person",
		"MATCH (:Person {id: $id})<-[:HAS_CREATOR]-(m:Message) WITH m ORDER BY m.creationDate DESC, m.id LIMIT 10 RETURN m.id % $stride, m.content",
	},
	{
		"friends of friends", "Person",
		"MATCH (p:Person {id: $id})-[:KNOWS]-()-[:KNOWS]-(o:Person) WHERE o <> p WITH DISTINCT o RETURN o.browserUsed, count(*)",
	},
	{"message", "Comment", "MATCH (m:Message {id: $id})-[:HAS_CREATOR]->(p:Person) RETURN m.created, m.content, p.lastName"},
	{
		"thread's forum", "Comment",
		"MATCH (:Comment {id: $id})-[:REPLY_OF*]->(:Post)<-[:CONTAINER_OF]-(f:Forum) RETURN f.title, COUNT { (f)-[:HAS_MEMBER]->() }",
	},
	{
		"replies and likes", "Post",
		"MATCH (m:Post {id: $id}) RETURN [(m)<-[:REPLY_OF]-(c)-[:HAS_CREATOR]->(p) | [c.length, p.firstName]], [(m)<-[l:LIKES]-() | l.creationDate]",
	},
}

// localQueries loads a graph that is far larger than its memory limit, and measures local queries on it against SNB×1.
func localQueries(b *bench) {
	const (
		memory       = 4096 // MiB
		rounds, runs = 15, 500
		compared     = 200
		// In so many turns, nine in ten of the large graph's segments have had a query start in them.
		warmingRounds = 30
	)
	limit := fmt.Sprint(memory, "MiB")
	var servers []*snbServer
	for _, copies := range []int{*largeCopies, 1} {
		s := b.snbServer(fmt.Sprint("×", copies), snbGraph(copies), "--memory-limit", limit)
		s.load(b, memory)
		servers = append(servers, s)
	}
	large, small := servers[0], servers[1]
	for _, q := range localReads {
		onLarge, onSmall := q.starts(large.graph), q.starts(small.graph)
		answered := 0
		for n := range compared {
			want := canonical(must(small.Execute(context.Background(), q.cypher, onSmall(n))))
			got := canonical(must(large.Execute(context.Background(), q.cypher, onLarge(n))))
			expect(fmt.Sprintf("the answer to %s of %d", q.name, onLarge(n)["id"]), got, want)
			answered += min(len(want), 1)
		}
		expect("whether "+q.name+" has rows for most nodes", answered > compared/2, true)

		// No turn repeats the start nodes of another, so the large graph is warm only as far as its cache holds it.
		turns := func(s *snbServer, start func(n int) peer.Parameters) contender {
			next := compared
			return func() float64 {
				given := make([]peer.Parameters, runs)
				for i := range given {
					given[i] = start(next)
					next++
				}
				return must(s.Time(context.Background(), q.cypher, given, 5*time.Second)).Seconds()
			}
		}
		contenders := []contender{turns(large, onLarge), turns(small, onSmall)}
		warming := race(warmingRounds, contenders...)
		b.show(q.name+", the first turn: times that on ×1", warming[0][0]/warming[1][0])
		times := race(rounds, contenders...)
		b.atMost(fmt.Sprintf("  once the cache has filled, %.3f over %.3f ms", 1000*times[0].median(), 1000*times[1].median()), times[0].over(times[1]), 1.5)
	}
	b.atMost(large.name+", the queries: peak MiB", large.takePeak(), memory)
}

// starts returns the parameters for each number. A number stands for the same node in any graph, in a random copy.
func (q localQuery) starts(g *snb.Graph) func(n int) peer.Parameters {
	ids := must(g.Tables[slices.IndexFunc(g.Tables, func(t *snb.Table) bool { return t.Columns[0].Group == q.start })].IDs())
	salt := len(q.cypher) << 32 // so that one query does not warm the nodes of the next
	return func(n int) peer.Parameters {
		id := ids[scatter(salt+2*n, len(ids))] + int64(scatter(salt+2*n+1, g.Copies))*snb.Stride
		return peer.Parameters{"id": id, "stride": snb.Stride}
	}
}
