package main

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/settdb/sett/bench/internal/peer"
	"github.com/settdb/sett/bench/internal/social"
)

// traffic is what an application asks of the social graph.
type traffic struct {
	people int
	reads  []peerQuery
	posts  atomic.Int64 // the last id given to a post
}

func newTraffic(g testGraph, data social.Graph) *traffic {
	t := &traffic{people: data.Person.Rows, reads: g.queries[:3]}
	t.posts.Store(int64(data.Post.Rows))
	return t
}

// write adds a post, which is a node, an entry of a unique index and a relationship.
func (t *traffic) write(c peer.Client, n int) error {
	_, err := c.Execute(context.Background(), "MATCH (p:Person {id: $id}) CREATE (p)-[:WROTE]->(:Post {id: $post, created: $post})",
		peer.Parameters{"id": scatter(n, t.people), "post": t.posts.Add(1)})
	return err
}

// mix is one write to nine short reads.
func (t *traffic) mix(c peer.Client, n int) error {
	if n%10 == 0 {
		return t.write(c, n)
	}
	q := t.reads[n%len(t.reads)]
	_, err := c.Execute(context.Background(), q.cypher, q.parameters(n))
	return err
}

// clientsRate is rate for clients that each have a session.
func clientsRate(server *peer.Bolt, clients int, turn time.Duration, op func(peer.Client, int) error) contender {
	idle := make(chan peer.Client, clients)
	for range clients {
		idle <- server.NewClient()
	}
	return rate(clients, turn, func(n int) {
		c := <-idle
		defer func() { idle <- c }()
		check(op(c, n))
	})
}

// compareWrites measures durable writes and the mix on Sett and Neo4j.
func (b *bench) compareWrites(g testGraph, data social.Graph, sett, neo4j *peer.Bolt) {
	const turn = 1500 * time.Millisecond
	t := newTraffic(g, data)
	for _, op := range []func(peer.Client, int) error{t.write, t.mix} {
		warm := clientsRate(neo4j, 32, 2*warmWindow, op)
		for best, now := 0.0, warm(); now > 1.05*best; now = warm() {
			best = now
		}
	}
	for _, clients := range []int{1, 32} {
		for i, op := range []func(peer.Client, int) error{t.write, t.mix} {
			rates := race(3, clientsRate(sett, clients, turn, op), clientsRate(neo4j, clients, turn, op))
			what := fmt.Sprintf("%s, %s, %d at once", g.name, []string{"writes", "90/10 mix"}[i], clients)
			for j, name := range []string{"Sett", peer.Neo4j} {
				printFigure(what+": "+name+", a second", rates[j].median(), fmt.Sprintf("  ±%.0f%%", 100*rates[j].spread()))
			}
			if i == 0 && clients > 1 {
				b.atLeast("  times Neo4j", rates[0].over(rates[1]), 2)
			} else {
				b.show("  times Neo4j", rates[0].over(rates[1]))
			}
		}
	}
}
