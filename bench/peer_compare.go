package main

import (
	"context"
	"flag"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/settdb/sett/bench/internal/peer"
	"github.com/settdb/sett/bench/internal/social"
)

var (
	peerNames  = flag.String("against", "Neo4j,FalkorDB,Ladybug,CoordiNode", "the `peers` to compare with")
	graphNames = flag.String("graphs", "air-routes,lsqb,articles,small,large", "the `graphs` to compare on")
	smallEdges = flag.Int("edges", 1_000_000, "the relationships of the small social graph; the large one has ten times as many")
)

// A peer that takes longer than this to load a graph is left out of it. Neo4j's time is a result, and has no limit.
const loadTime = 90 * time.Second

// comparison is the suite that measures Sett beside other databases.
type comparison struct {
	*bench
	readings []reading
}

func comparePeers(b *bench) {
	c := &comparison{bench: b}
	for name := range strings.SplitSeq(*graphNames, ",") {
		// Each graph's databases end before the next one's start.
		b.missed = !suite{run: func(inner *bench) { c.bench = inner; c.on(name) }}.passes() || b.missed
	}
	c.bench = b
	c.conclude()
}

func (c *comparison) on(name string) {
	var g testGraph
	var data social.Graph
	dir := c.tempDir()
	switch name {
	case "air-routes":
		g = airRoutesGraph(dir)
	case "lsqb":
		g = lsqbGraph(dir)
	case "articles":
		g = articlesGraph(dir)
	case "small":
		g, data = socialGraph(dir, *smallEdges)
	case "large":
		g, data = socialGraph(dir, 10**smallEdges)
	default:
		check(fmt.Errorf("there is no graph %q; there are %s", name, flag.Lookup("graphs").DefValue))
	}
	var entrants []*entrant
	for _, name := range append([]string{peer.SettServer, peer.SettEngine}, strings.FieldsFunc(*peerNames, func(r rune) bool { return r == ',' })...) {
		e, err := c.enter(name, g, dir)
		switch {
		case err == nil:
			entrants = append(entrants, e)
		case strings.HasPrefix(name, "Sett"):
			check(err)
		default:
			e.excuse(g.name, err)
		}
	}
	for _, q := range g.queries {
		c.readings = append(c.readings, q.measure(g.name, entrants))
	}
	if i := slices.IndexFunc(entrants, func(e *entrant) bool { return e.name == peer.Neo4j }); i >= 0 && data.Person != nil {
		sett, neo4j := entrants[0].Database.(*peer.Settd).Bolt, entrants[i].Database.(*peer.Bolt)
		c.atLeast(g.name+", LOAD CSV: times Neo4j's rate", entrants[i].loadSeconds/entrants[0].loadSeconds, 3)
		c.compareWrites(g, data, sett, neo4j)
		c.compareMemory(g, sett, neo4j)
	}
}

func start(name string, place peer.Place) (peer.Database, error) {
	switch name {
	case peer.SettServer:
		return peer.StartSettd(context.Background(), place)
	case peer.SettEngine:
		return peer.OpenEngine(place)
	case peer.Neo4j:
		return peer.StartNeo4j(context.Background(), place)
	case peer.FalkorDB:
		return peer.StartFalkorDB(place)
	case peer.Ladybug:
		return peer.OpenLadybug(place)
	case peer.CoordiNode:
		return peer.OpenCoordiNode(place)
	default:
		return nil, fmt.Errorf("it is not one of %s", flag.Lookup("against").DefValue)
	}
}

// enter starts a database and loads a graph, whose files are in dir.
func (b *bench) enter(name string, g testGraph, dir string) (e *entrant, err error) {
	e = &entrant{name: name}
	if _, forAll := g.prepare[""]; !forAll && g.prepare[name] == nil {
		return e, fmt.Errorf("its package has no index for %s", g.queries[0].name)
	}
	if e.Database, err = start(name, peer.Place{Import: dir, Data: b.tempDir()}); err != nil {
		return e, err
	}
	if err = e.load(g); err != nil {
		_ = e.Close() // the first error says more
		return e, err
	}
	b.cleanup(e.Close)
	return e, nil
}

func (e *entrant) load(g testGraph) (err error) {
	ctx := context.Background()
	if counterparts[e.name] != "" && e.name != peer.Neo4j {
		var cancel func()
		ctx, cancel = context.WithTimeoutCause(ctx, loadTime, fmt.Errorf("it does not load in %s", loadTime))
		defer cancel()
	}
	e.loadSeconds = seconds(func() { err = e.Load(ctx, g.tables) })
	if err != nil {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		return err
	}
	printFigure(fmt.Sprintf("%s, load: %s %s, seconds", g.name, e.name, e.Version()), e.loadSeconds, "")
	e.fillCaches(g)
	return peer.ExecuteAll(context.Background(), e, g.prepare[e.name]...)
}

// fillCaches runs the statements that do so, as far as the database can.
func (e *entrant) fillCaches(g testGraph) {
	for _, statement := range g.prepare[""] {
		ctx, cancel := context.WithTimeout(context.Background(), answerTime)
		if err := peer.ExecuteAll(ctx, e, statement); err != nil {
			e.excuse("a warm-up", err)
		}
		cancel()
	}
}

const mebibyte = 1 << 20

func (b *bench) compareMemory(g testGraph, sett, neo4j *peer.Bolt) {
	var all, anonymous [2]float64
	for i, server := range []*peer.Bolt{sett, neo4j} {
		var err error
		all[i], anonymous[i], err = server.Resident()
		check(err)
		printFigure(fmt.Sprintf("%s, resident MiB: %s", g.name, []string{"Sett", peer.Neo4j}[i]), all[i]/mebibyte,
			fmt.Sprintf("  %.0f without mapped files", anonymous[i]/mebibyte))
	}
	b.atMost("  share of Neo4j's", all[0]/all[1], 0.333)
}

// ratios returns how many times as long as Sett a peer took, for the queries that it ran and keep accepts.
func (c *comparison) ratios(name string, keep func(reading) bool) (ratios series) {
	for _, r := range c.readings {
		if ratio, ok := r.against(name); ok && keep(r) {
			ratios = append(ratios, ratio)
		}
	}
	return ratios
}

func (s series) geometricMean() float64 {
	sum := 0.0
	for _, x := range s {
		sum += math.Log(x)
	}
	return math.Exp(sum / float64(len(s)))
}

func (c *comparison) conclude() {
	every := func(reading) bool { return true }
	for _, goal := range []struct {
		peer, queries string
		keep          func(reading) bool
		mean, least   float64
	}{
		{peer.Neo4j, "reads", every, 3, 1},
		{peer.Ladybug, "lookups and one-hop reads", func(r reading) bool { return r.query.short }, 5, 5},
		{peer.Ladybug, "others of air-routes and LSQB", func(r reading) bool { return !r.query.short && !strings.HasPrefix(r.graph, "social") }, 1, 0.333},
		{peer.FalkorDB, "reads", every, 1, 0},
		{peer.CoordiNode, "reads", every, 1, 0},
	} {
		ratios := c.ratios(goal.peer, goal.keep)
		if ratios == nil {
			fmt.Printf("  %s ran no %s\n", goal.peer, goal.queries)
			continue
		}
		c.atLeast(fmt.Sprintf("times %s on %d %s: geometric mean", goal.peer, len(ratios), goal.queries), ratios.geometricMean(), goal.mean)
		if goal.least > 0 {
			c.atLeast("  the least", slices.Min(ratios), goal.least)
		} else {
			c.show("  the least", slices.Min(ratios))
		}
	}
}
