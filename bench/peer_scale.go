package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	driver "github.com/neo4j/neo4j-go-driver/v5/neo4j"

	"github.com/settdb/sett/bench/internal/peer"
	"github.com/settdb/sett/bench/internal/social"
)

var soakTime = flag.Duration("soak", 10*time.Minute, "how long the mixed load of the soak lasts")

// socialServer is Sett's server with a social graph.
type socialServer struct {
	*entrant
	*peer.Settd
	place peer.Place
	graph testGraph
	data  social.Graph
}

func (b *bench) socialServer(edges int, flags ...string) *socialServer {
	s := &socialServer{entrant: &entrant{name: peer.SettServer}, place: peer.Place{Import: b.tempDir(), Data: b.tempDir()}}
	s.graph, s.data = socialGraph(s.place.Import, edges)
	s.start(b, flags...)
	check(s.load(s.graph))
	return s
}

func (s *socialServer) start(b *bench, flags ...string) {
	s.Settd = must(peer.StartSettd(context.Background(), s.place, flags...))
	s.Database = s.Settd
	b.cleanup(s.Settd.Close)
}

// answers returns the rows of all the graph's queries, and of two that read all of it.
func (s *socialServer) answers() (all []string) {
	for _, q := range append([]peerQuery{
		{runs: 1, cypher: "MATCH (p:Person)-[:WROTE]->(m:Post) RETURN sum(p.age * m.created)"},
		{runs: 1, cypher: "MATCH (p:Person)-[:KNOWS]->(f:Person) RETURN sum(p.id * id(f) % 1000), count(*)"},
	}, s.graph.queries...) {
		all = append(all, must(q.answers(s.entrant))...)
	}
	return all
}

// scale measures Sett's server on the small social graph against the large one, and on the large one with a small cache.
func scale(b *bench) {
	small, large := b.socialServer(*smallEdges), b.socialServer(10**smallEdges)
	b.atMost("load time, large over small", large.loadSeconds/small.loadSeconds, 12)
	b.show("  seconds more until the large one has compacted and is idle", seconds(func() { check(large.AwaitIdle()) }))
	for i, q := range small.graph.queries {
		var contenders []contender
		for _, s := range []*socialServer{large, small} {
			turn := 0
			contenders = append(contenders, func() float64 {
				q := s.graph.queries[i]
				turn, q.runs = turn+1, 5*q.runs // the graphs differ, so a turn must hold enough people to be typical
				return must(s.Settd.Time(context.Background(), q.cypher, q.given(turn), turnTime)).Seconds()
			})
		}
		times := race(9, contenders...)
		b.atMost(fmt.Sprintf("%s, %.3f over %.3f ms", q.name, 1000*times[0].median(), 1000*times[1].median()), times[0].over(times[1]), 1.5)
	}
	check(small.Settd.Close())

	want := large.answers()
	check(large.Settd.Close())
	restart := seconds(func() {
		large.start(b, "--cache-size", "128MiB")
		must(large.graph.queries[0].answers(large.entrant))
	})
	b.atMost(fmt.Sprintf("restart, %.2f s: share of the load's time", restart), restart/large.loadSeconds, 0.05)
	if !slices.Equal(large.answers(), want) {
		check(errors.New("the answers differ with a small cache"))
	}
	b.atMost("with --cache-size 128MiB and the same answers: peak heap, MiB", slices.Max(peaks(large.Heaps())), 1024)

	var halves [2][]peer.Heap
	rows, all := 0, 10**smallEdges
	check(large.Stream(context.Background(), "MATCH (a)-[r]->(b) RETURN id(a), id(r), id(b)", nil, func([]any) {
		rows++
		if rows == all/2 {
			halves[0] = large.Heaps()
		}
	}))
	halves[1] = large.Heaps()
	expect("the rows streamed", rows, all)
	b.flat(fmt.Sprintf("streaming %d rows", rows), halves[0], halves[1])
}

func peaks(heaps []peer.Heap) (s series) {
	for _, h := range heaps {
		s = append(s, h.Peak)
	}
	return s
}

// flat compares the live heap in a later period with that in an earlier one.
func (b *bench) flat(what string, earlier, later []peer.Heap) {
	var live [2]series
	for i, heaps := range [][]peer.Heap{earlier, later} {
		if len(heaps) == 0 {
			check(fmt.Errorf("%s: the heap was not collected, so its size is unknown", what))
		}
		for _, h := range heaps {
			live[i] = append(live[i], h.Live)
		}
	}
	b.atMost(fmt.Sprintf("%s: live heap, %.0f MiB over %.0f earlier", what, live[1].median(), live[0].median()), live[1].median()/live[0].median(), 1.1)
}

// friendsPosts returns how many posts the friends of all people have, which the soak's writes add to.
func (s *socialServer) friendsPosts() float64 {
	rows := must(s.Settd.Execute(context.Background(), "MATCH (:Person)-[:KNOWS]->(:Person)-[:WROTE]->(:Post) RETURN count(*)", nil))
	return float64(rows[0][0].(int64))
}

// soak puts a long mixed load on Sett's server, and then more than it can take. The cache is smaller than
// the graph, so it is full from the start, and whatever else grows shows.
func soak(b *bench) {
	const clients, periods = 256, 5
	s := b.socialServer(*smallEdges, "--cache-size", "64MiB")
	t := newTraffic(s.graph, s.data)
	load := clientsRate(s.Bolt, clients, *soakTime/periods, t.mix)
	var heaps [periods][]peer.Heap
	var rates series
	postsAtFirst := s.friendsPosts()
	for i := range periods {
		rates = append(rates, load())
		b.show(fmt.Sprintf("%d clients, period %d of %s, no error: requests a second", clients, i+1, *soakTime/periods), rates[i])
		heaps[i] = s.Heaps()
	}
	b.atLeast("the slowest period's rate, as a share of the first's", slices.Min(rates)/rates[0], 0.75)
	b.show("  the posts that a read of friends' posts sorts, end over start", s.friendsPosts()/postsAtFirst)
	b.flat("the last period and the second", heaps[1], heaps[periods-1])
	posts := must(s.Settd.Execute(context.Background(), "MATCH (:Person)-[:WROTE]->(m:Post) RETURN count(m)", nil))
	expect("the number of posts", posts[0][0].(int64), t.posts.Load())

	const crowd = 1500
	var served, refused atomic.Int64
	clientsRate(s.Bolt, crowd, 5*time.Second, func(c peer.Client, _ int) error {
		_, err := c.Execute(context.Background(), "UNWIND range(1, 3000000) AS i RETURN sum(i)", nil)
		if failure, ok := errors.AsType[*driver.Neo4jError](err); ok && failure.IsRetriableTransient() {
			refused.Add(1)
			time.Sleep(time.Second) // as a driver waits before it tries again
			return nil
		}
		served.Add(1)
		return err
	})()
	b.atLeast(fmt.Sprintf("%d clients with slow statements: served", crowd), float64(served.Load()), 1)
	b.atLeast("  refused with a transient error", float64(refused.Load()), 1)
}
