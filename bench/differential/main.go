// Differential runs generated queries on Sett and on a real Neo4j, and compares their rows, whether they
// fail, and the graphs that they leave. It exits with 1 on a difference that docs/differences.md does not list.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"

	"github.com/settdb/sett/bench/internal/neo4j"
	"github.com/settdb/sett/cypher/fuzz"
	"github.com/settdb/sett/engine"
)

const queriesPerGraph = 200

var (
	graphs    = flag.Uint64("graphs", 56, fmt.Sprintf("how many graphs to generate, each with %d queries", queriesPerGraph))
	firstSeed = flag.Uint64("seed", 1, "the seed of the first graph")
	only      = flag.String("only", "", "run only the reads, the updates or the calls")
	shrunk    = flag.Int("shrink", 20, "how many unexplained differences to minimise")
	verbose   = flag.Bool("v", false, "print the differences that a ruling explains too")
)

func main() {
	flag.Parse()
	if flag.NArg() > 0 || *only != "" && *only != "reads" && *only != "updates" && *only != "calls" {
		flag.Usage()
		os.Exit(2)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "differential:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context) (err error) {
	server, err := neo4j.Start(ctx, neo4j.Options{Progress: os.Stderr, JavaFlags: []string{"-XX:+UseSerialGC"}, Settings: map[string]string{
		// Otherwise shortestPath fails on equal ends, even those that the query filters out.
		"dbms.cypher.forbid_shortestpath_common_nodes": "false",
		// Nearly all of Neo4j's time goes on planning queries that it runs once.
		"internal.cypher.idp_solver_table_threshold":    "16",
		"internal.cypher.idp_solver_duration_threshold": "10",
	}})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, server.Stop()) }()
	dir, err := os.MkdirTemp("", "sett-differential-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	db, err := engine.Open(dir, engine.Options{CacheSize: 8 << 20})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()

	p := pair{settDatabase{db}, neo4jDatabase{server}}
	t := &tally{families: map[string]*counts{}, rulings: map[string]int{}, seen: map[string]bool{}}
	for i := range *graphs {
		if err = p.compareOnGraph(ctx, db, *firstSeed+i, t); err != nil {
			break
		}
		fmt.Fprintf(os.Stderr, "graph %d of %d\n", i+1, *graphs)
	}
	fmt.Printf("Sett against Neo4j %s\n", neo4j.Version)
	switch err, total := errors.Join(err, t.print(os.Stdout)), t.total(); {
	case err != nil:
		return err
	case total.unexplained > 0:
		return fmt.Errorf("%d differences have no ruling", total.unexplained)
	case total.withRows*2 <= total.queries:
		return errors.New("too few queries returned rows for the run to show anything")
	default:
		return nil
	}
}

// compareOnGraph runs the queries of one seed. On every other graph Sett has indexes; Neo4j never has.
func (p pair) compareOnGraph(ctx context.Context, db *engine.DB, seed uint64, t *tally) (err error) {
	g := fuzz.New(seed, fuzz.Options{Portable: true})
	if err := p.load(ctx, g.Graph()); err != nil {
		return err
	}
	if seed%2 == 1 {
		for _, ix := range g.Indexes() {
			if _, err := db.Execute(ctx, engine.Request{Query: ix.DDL}); err != nil {
				return err
			}
			defer func() {
				_, dropping := db.Execute(ctx, engine.Request{Query: "DROP INDEX " + ix.Name})
				err = errors.Join(err, dropping)
			}()
		}
	}
	for i := range queriesPerGraph {
		family, generate := "reads", g.Read
		switch i % 10 {
		case 0, 1:
			family, generate = "updates", g.Update
		case 2, 3:
			family, generate = "calls", g.Call
		}
		q := generate()
		if *only == "" || *only == family {
			t.seen[q.Text] = true
			o := p.ask(ctx, q)
			if ctx.Err() != nil {
				return ctx.Err()
			}
			p.judge(ctx, o, fmt.Sprintf("seed %d, query %d", seed, i), family, t)
		}
	}
	return nil
}

func (p pair) judge(ctx context.Context, o outcome, place, family string, t *tally) {
	c := t.of(family)
	c.queries++
	if o.difference() == "" {
		c.withRows += min(len(o.sett.rows), 1)
		if o.sett.err != nil {
			c.bothFail++
		}
		return
	}
	if name := p.rulingFor(ctx, o); name != "" {
		c.ruled++
		t.rulings[name]++
		if *verbose {
			fmt.Printf("%s, ruling %s:\n%s\n%s\n\n", place, name, o.query, o.difference())
		}
		return
	}
	c.unexplained++
	if t.total().unexplained <= *shrunk {
		o = p.shrink(ctx, o)
	}
	fmt.Printf("%s:\n%s\n%s\n\n", place, o.query, o.difference())
}
