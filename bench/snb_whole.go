package main

import (
	"context"
	"flag"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/settdb/sett/bench/internal/peer"
	"github.com/settdb/sett/bench/internal/snb"
)

var (
	snbCopies = flag.Int("copies", 10, "the N of the SNB×N that the suites snb and stalls load")
	giveUp    = flag.Duration("give-up", 30*time.Second, "how long one run of a query may take in the suite snb")
)

const (
	// The targets of memory are in MiB.
	defaultMemory, tightMemory = 1536, 512
	warmRounds                 = 3
	// In a turn, a query runs until it has had warmTurn.
	warmTurn = 200 * time.Millisecond
)

// wholeGraphSuite holds what the suite snb has learnt.
type wholeGraphSuite struct {
	*bench
	small, large *snbServer
	// tight has the large graph under a memory limit. It is nil if it could not load it.
	tight *snbServer
	// answers holds the first answer that any database but Ladybug gave.
	answers map[question]answer
}

type question struct {
	copies int
	query  string
}

type answer struct{ from, rows string }

// wholeGraph measures import, indexes and queries of all the graph: on SNB×N against ×1, cold against warm, under a
// tight limit against ample memory, and beside the peers.
func wholeGraph(b *bench) {
	w := &wholeGraphSuite{bench: b, answers: map[question]answer{}}
	small, large := snbGraph(1), snbGraph(*snbCopies)
	var neo4j peerLoad
	for _, g := range slices.CompactFunc([]*snb.Graph{small, large}, func(g, h *snb.Graph) bool { return g.Copies == h.Copies }) {
		neo4j = w.measureNeo4j(g)
	}

	w.small = b.snbServer("×1", small)
	w.small.load(b, defaultMemory)
	w.large = b.snbServer(fmt.Sprint("×", large.Copies), large)
	w.large.load(b, defaultMemory)
	b.atMost(w.large.name+": MB on disk before the indexes", w.large.directoryBytes/1e6, 600)
	if neo4j != (peerLoad{}) {
		b.atMost(w.large.name+": import, times Neo4j's time", w.large.importSeconds/neo4j.importSeconds, 1)
		b.atMost(w.large.name+": the usual indexes, times Neo4j's time", w.large.indexSeconds/neo4j.indexSeconds, 1)
	} else {
		fmt.Println("  Without Neo4j, the times of loading have no target, and Sett's answers are compared only with its own.")
	}
	limit := fmt.Sprint(tightMemory, "MiB")
	tight := b.snbServer(w.large.name+" in "+limit, large, "--memory-limit", limit)
	if err := catch(func() { tight.load(b, tightMemory) }); err != nil {
		w.miss(tight.name, err)
	} else {
		w.tight = tight
	}

	w.measureQueries("as imported")
	for _, s := range w.servers() {
		b.show(s.name+", updating a tenth of the nodes twice: seconds", seconds(s.updateTenth))
		b.atMost("  peak MiB", s.takePeak(), w.mostMemory(s))
	}
	w.measureQueries("after updates")
	w.measureLadybug(large)
}

func (w *wholeGraphSuite) servers() []*snbServer {
	if w.tight == nil {
		return []*snbServer{w.small, w.large}
	}
	return []*snbServer{w.small, w.large, w.tight}
}

func (w *wholeGraphSuite) mostMemory(s *snbServer) float64 {
	if s == w.tight {
		return tightMemory
	}
	return defaultMemory
}

func (w *wholeGraphSuite) miss(what string, err error) {
	w.missed = true
	fmt.Printf("  %s: MISSED: %.400s\n", what, err)
}

// firstRun runs a query once, and returns its rows and the seconds that it took.
func firstRun(db peer.Database, query string) (rows string, took float64, err error) {
	ctx, cancel := context.WithTimeout(context.Background(), *giveUp)
	defer cancel()
	began := time.Now()
	values, err := db.Execute(ctx, query, nil)
	took = time.Since(began).Seconds()
	if err != nil && took > 0.99*giveUp.Seconds() {
		err = fmt.Errorf("given up after %s", *giveUp)
	}
	return canonical(values), took, err
}

// warmRun returns the contender that measures the seconds of a query.
func warmRun(db peer.Database, query string) contender {
	const mostRuns = 1000
	return func() float64 {
		ctx, cancel := context.WithTimeout(context.Background(), 2**giveUp)
		defer cancel()
		return must(db.Time(ctx, query, make([]peer.Parameters, mostRuns), warmTurn)).Seconds()
	}
}

// compare fails if rows differ from the first answer to q. If there is none yet, they become it.
func (w *wholeGraphSuite) compare(q question, from, rows string) error {
	first, known := w.answers[q]
	if !known {
		w.answers[q] = answer{from, rows}
	} else if rows != first.rows {
		return fmt.Errorf("the answer is %.150s, where %s has %.150s", rows, first.from, first.rows)
	}
	return nil
}

// measureQueries runs each query on servers that have just started, and then lets them take turns at it.
func (w *wholeGraphSuite) measureQueries(state string) {
	for _, q := range wholeGraphQueries {
		fmt.Printf("  %s, %s\n", q.name, state)
		var answered []*snbServer
		var contenders []contender
		cold := map[*snbServer]float64{}
		for _, s := range w.servers() {
			s.restart()
			rows, took, err := firstRun(s, q.cypher)
			if err == nil {
				err = w.compare(question{s.graph.Copies, q.name}, "Sett's "+s.name+" "+state, rows)
			}
			switch {
			case err == nil:
				answered = append(answered, s)
				contenders = append(contenders, warmRun(s, q.cypher))
				cold[s] = took
			case s == w.tight && strings.Contains(err.Error(), "--query-memory"):
				fmt.Printf("    %s: refused, as it needs more than --query-memory\n", s.name)
			default:
				w.miss("  "+s.name, err)
			}
		}
		warm := map[*snbServer]series{}
		for i, times := range race(warmRounds, contenders...) {
			warm[answered[i]] = times
		}
		w.judgeQuery(cold, warm)
	}
	for _, s := range w.servers() {
		w.atMost(s.name+", the queries "+state+": peak MiB", s.takePeak(), w.mostMemory(s))
	}
}

// judgeQuery holds the times of one query to their targets. A server that gave no right answer has none.
func (w *wholeGraphSuite) judgeQuery(cold map[*snbServer]float64, warm map[*snbServer]series) {
	for _, s := range w.servers() {
		if warm[s] == nil {
			continue
		}
		what := fmt.Sprintf("  %s: first run, %.1f ms, over warm, %.1f ms", s.name, 1000*cold[s], 1000*warm[s].median())
		if s == w.large {
			w.atMost(what, cold[s]/warm[s].median(), 3)
		} else {
			w.show(what, cold[s]/warm[s].median())
		}
	}
	if warm[w.large] != nil && warm[w.small] != nil {
		w.atMost(fmt.Sprintf("  warm, %s over ×1", w.large.name), warm[w.large].over(warm[w.small]), 1.5*float64(w.large.graph.Copies))
	}
	if warm[w.large] != nil && warm[w.tight] != nil {
		w.atMost(fmt.Sprintf("  warm, %s over ample memory", w.tight.name), warm[w.tight].over(warm[w.large]), 3)
	}
}
