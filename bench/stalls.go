package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"sync"
	"time"

	driver "github.com/neo4j/neo4j-go-driver/v5/neo4j"
	"golang.org/x/sync/errgroup"

	"github.com/settdb/sett/bench/internal/peer"
)

const (
	// A small write is due at every writeInterval, whether or not the earlier ones have ended.
	writeInterval = 10 * time.Millisecond
	stallBatch    = 100_000
	updateTime    = 45 * time.Second
)

// stalls measures how long small writes wait beside a batched import, and beside the merges that heavy updates cause.
func stalls(b *bench) {
	w := &smallWrites{bench: b, server: b.snbServer("the server", snbGraph(*snbCopies))}
	s := w.server
	check(peer.ExecuteAll(context.Background(), s,
		"CREATE CONSTRAINT FOR (n:Note) REQUIRE n.id IS UNIQUE", "UNWIND range(1, 10000) AS i CREATE (:Account {id: i})"))
	accounts := s.nodeIDs()
	w.beside("nothing", accounts, func() { time.Sleep(3 * time.Second) })
	w.beside(fmt.Sprintf("an import of ×%d in batches of %d", s.graph.Copies, stallBatch), accounts, func() {
		s.runImport("--batch", strconv.Itoa(stallBatch))
	})

	ids, updated := s.nodeIDs(), 0
	w.beside("random updates and their merges", ids, func() {
		for began := time.Now(); time.Since(began) < updateTime; updated += updateRows {
			part := ids[updated%(len(ids)-updateRows):][:updateRows]
			check(retrying(func() error { return shift(s.Client, part, 1) }))
		}
	})
	b.show("  updates for each node of the graph", float64(updated)/float64(len(ids)))
	expectNumber(s, "MATCH (:Note)-[r:ABOUT]->() RETURN count(r)", w.notes)
}

// smallWrites adds notes about nodes.
type smallWrites struct {
	*bench
	server *snbServer
	notes  int
}

// beside writes about random ones of nodes for as long as work runs. A write's time counts from when it was due, so a
// stall is charged to every write that it holds up.
func (w *smallWrites) beside(what string, nodes []int64, work func()) {
	const clients = 64
	idle := make(chan peer.Client, clients)
	for range clients {
		idle <- w.server.NewClient()
	}
	worked := make(chan time.Time, 1)
	var group errgroup.Group
	group.Go(func() error {
		defer func() { worked <- time.Now() }()
		return catch(work)
	})

	var mu sync.Mutex
	var waits series
	var end time.Time
	for due := time.Now(); end.IsZero() || due.Before(end); due = due.Add(writeInterval) {
		time.Sleep(time.Until(due))
		w.notes++
		c, given := <-idle, peer.Parameters{"node": nodes[scatter(w.notes, len(nodes))], "note": w.notes}
		from := due
		group.Go(func() error {
			defer func() { idle <- c }()
			err := retrying(func() error {
				_, err := c.Execute(context.Background(), "MATCH (n) WHERE id(n) = $node SET n.note = $note CREATE (n)<-[:ABOUT]-(:Note {id: $note})", given)
				return err
			})
			mu.Lock()
			defer mu.Unlock()
			waits = append(waits, 1000*time.Since(from).Seconds())
			return err
		})
		select {
		case end = <-worked:
		default:
		}
	}
	check(group.Wait())
	slices.Sort(waits)
	w.show(fmt.Sprintf("%d writes beside %s: median ms", len(waits), what), waits.median())
	w.atMost("  99th percentile", waits[len(waits)*99/100], 250)
	w.show("  longest", waits[len(waits)-1])
}

// retrying runs a transaction again after a conflict, as a driver does, but at once.
func retrying(transaction func() error) (err error) {
	const attempts = 100
	for range attempts {
		err = transaction()
		if failure, ok := errors.AsType[*driver.Neo4jError](err); !ok || !failure.IsRetriableTransient() {
			break
		}
	}
	return err
}
