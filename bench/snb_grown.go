package main

import (
	"context"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/settdb/sett/bench/internal/peer"
)

// grownRows is how many nodes or relationships one transaction creates.
const grownRows = 10

// smallWrite is one transaction. All its rows have the same labels, or the same type.
type smallWrite struct {
	names string
	rows  []any
}

// grownGraph copies SNB×1 in small transactions that take turns among the labels and types, and measures the copy against the import.
func grownGraph(b *bench) {
	imported := b.snbServer("imported", snbGraph(1))
	imported.load(b, defaultMemory)
	grown := b.snbServer("grown", imported.graph)
	check(peer.ExecuteAll(context.Background(), grown, usualIndexes()...))
	b.show(fmt.Sprintf("a copy in transactions of %d rows: seconds", grownRows), seconds(func() { growCopy(imported, grown) }))
	expectSize(grown, grown.graph)
	b.atMost("  peak MiB", grown.takePeak(), defaultMemory)

	const mergesSettle = 10 * time.Second
	time.Sleep(mergesSettle)
	check(grown.AwaitIdle())
	logSum := 0.0
	for _, q := range wholeGraphQueries {
		want, _, err := firstRun(imported, q.cypher)
		check(err)
		got, _, err := firstRun(grown, q.cypher)
		check(err)
		expect("the answer to "+q.name, got, want)
		times := race(warmRounds, warmRun(grown, q.cypher), warmRun(imported, q.cypher))
		ratio := times[0].over(times[1])
		b.show(fmt.Sprintf("%s, %.1f over %.1f ms", q.name, 1000*times[0].median(), 1000*times[1].median()), ratio)
		logSum += math.Log(ratio)
	}
	b.atMost("grown over imported, as a geometric mean", math.Exp(logSum/float64(len(wholeGraphQueries))), 1.5)
}

func growCopy(from, to *snbServer) {
	var mu sync.Mutex
	copies := map[any]any{} // of the ids of nodes
	nodes := cutIntoWrites(from, "MATCH (n) RETURN labels(n), id(n), properties(n)", func(row []any) any { return row })
	sendAll(to, nodes, "UNWIND $rows AS row CREATE (n:%s) SET n = row[1] RETURN row[0], id(n)", func(row []any) {
		mu.Lock()
		defer mu.Unlock()
		copies[row[0]] = row[1]
	})
	rels := cutIntoWrites(from, "MATCH (a)-[r]->(b) RETURN [type(r)], id(a), id(b), properties(r)", func(row []any) any {
		return []any{copies[row[0]], copies[row[1]], row[2]}
	})
	sendAll(to, rels, "UNWIND $rows AS row MATCH (a), (b) WHERE id(a) = row[0] AND id(b) = row[1] CREATE (a)-[r:%s]->(b) SET r = row[2]", nil)
}

// cutIntoWrites cuts the rows of a query into transactions by its first column, and shuffles those.
func cutIntoWrites(from *snbServer, query string, convert func(rest []any) any) (all []smallWrite) {
	byNames := map[string][]any{}
	check(from.Stream(context.Background(), query, nil, func(row []any) {
		var names []string
		for _, name := range row[0].([]any) {
			names = append(names, name.(string))
		}
		joined := strings.Join(names, ":")
		byNames[joined] = append(byNames[joined], convert(row[1:]))
	}))
	for _, names := range slices.Sorted(maps.Keys(byNames)) {
		for rows := range slices.Chunk(byNames[names], grownRows) {
			all = append(all, smallWrite{names, rows})
		}
	}
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
	return all
}

// sendAll runs a statement for each write, from several clients. The names come from the benchmark's own data.
func sendAll(to *snbServer, writes []smallWrite, statement string, each func(row []any)) {
	const clients = 16
	var group errgroup.Group
	for first := range clients {
		c := to.NewClient()
		group.Go(func() error {
			for i := first; i < len(writes); i += clients {
				rows, err := c.Execute(context.Background(), fmt.Sprintf(statement, writes[i].names), peer.Parameters{"rows": writes[i].rows})
				if err != nil {
					return err
				}
				for _, row := range rows {
					each(row)
				}
			}
			return nil
		})
	}
	check(group.Wait())
}
