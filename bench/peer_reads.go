package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/settdb/sett/bench/internal/peer"
)

const (
	readRounds = 5
	// A turn is cut short after turnTime. A database gets no more turns at a query once it has had allTurnsTime.
	turnTime, allTurnsTime = time.Second, 8 * time.Second
	warmWindow             = 2 * time.Second
	// A database that takes longer than answerTime for one answer counts as unable to run the query.
	answerTime = 45 * time.Second
	// answersCompared is for how many parameters each database must agree with Sett.
	answersCompared = 10
)

// entrant is a database that holds the graph.
type entrant struct {
	name string
	peer.Database
	loadSeconds float64
}

// reading is the seconds that one query took in each turn, by entrant. One that could not run it is absent.
type reading struct {
	graph string
	query peerQuery
	times map[string]series
}

func (q peerQuery) in(e *entrant) string { return cmp.Or(q.dialects[e.name], q.cypher) }

// given returns the parameters for a turn, which no other turn shares.
func (q peerQuery) given(turn int) []peer.Parameters {
	all := make([]peer.Parameters, q.runs)
	for i := 0; i < q.runs && q.parameters != nil; i++ {
		all[i] = q.parameters(turn*q.runs + i)
	}
	return all
}

// answers returns the rows for the first few parameters, each result sorted.
func (q peerQuery) answers(e *entrant) (all []string, err error) {
	ctx, cancel := context.WithTimeout(context.Background(), answerTime)
	defer cancel()
	for _, p := range q.given(0)[:min(q.runs, answersCompared)] {
		rows, err := e.Execute(ctx, q.in(e), p)
		if err != nil {
			return nil, err
		}
		lines := make([]string, len(rows))
		for i, row := range rows {
			lines[i] = fmt.Sprint(row)
		}
		slices.Sort(lines)
		all = append(all, strings.Join(lines, ""))
	}
	return all, nil
}

// qualify returns the entrants that give the answers of the first, which is Sett, and warms them up.
func (q peerQuery) qualify(entrants []*entrant) (qualified []*entrant) {
	var want []string
	for i, e := range entrants {
		got, err := q.answers(e)
		if i == 0 {
			want = got
		}
		if err == nil && q.known != 0 && got[0] != fmt.Sprint([]int{q.known}) || err == nil && !slices.Equal(got, want) {
			err = fmt.Errorf("a wrong answer: %.60s, where Sett has %.60s", fmt.Sprint(got), fmt.Sprint(want))
		}
		if err == nil {
			err = q.warm(e)
		}
		switch {
		case err == nil:
			qualified = append(qualified, e)
		case strings.HasPrefix(e.name, "Sett"):
			check(fmt.Errorf("%s, %s: %w", e.name, q.name, err))
		default:
			e.excuse(q.name, err)
		}
	}
	return qualified
}

// warm runs a query until it has stopped getting faster. Neo4j's virtual machine needs seconds to compile its path.
func (q peerQuery) warm(e *entrant) error {
	window := warmWindow / 20
	if e.name == peer.Neo4j {
		window = warmWindow
	}
	turn, best := readRounds, math.Inf(1)
	for began := time.Now(); time.Since(began) < 10*window; {
		var means series
		for start := time.Now(); time.Since(start) < window; {
			turn++
			mean, err := e.Time(context.Background(), q.in(e), q.given(turn), window)
			means = append(means, mean.Seconds())
			if err != nil {
				return err
			}
		}
		if means.median() > 0.95*best || means.median() > warmWindow.Seconds() {
			break
		}
		best = means.median()
	}
	return nil
}

func (e *entrant) excuse(what string, err error) {
	reason, _, _ := strings.Cut(err.Error(), "\n")
	fmt.Printf("  %s is left out of %s: %.240s\n", e.name, what, reason)
}

// measure lets the entrants take turns at a query. In a round, all get the same parameters.
func (q peerQuery) measure(graph string, entrants []*entrant) reading {
	r, spent := reading{graph, q, map[string]series{}}, map[string]time.Duration{}
	entrants = q.qualify(entrants)
	for round := range readRounds {
		given := q.given(round + 1)
		for turn := range entrants {
			if e := entrants[(round+turn)%len(entrants)]; spent[e.name] < allTurnsTime {
				start := time.Now()
				mean := must(e.Time(context.Background(), q.in(e), given, turnTime))
				r.times[e.name], spent[e.name] = append(r.times[e.name], mean.Seconds()), spent[e.name]+time.Since(start)
			}
		}
	}
	fmt.Printf("  %s, %s: ms\n", graph, q.name)
	for _, e := range entrants {
		times := r.times[e.name]
		remark := fmt.Sprintf("  ±%.0f%% in %d turns", 100*times.spread(), len(times))
		if ratio, ok := r.against(e.name); ok {
			remark += fmt.Sprintf(", %.3g times Sett's", ratio)
		}
		fmt.Printf("    %-14s %12.4f%s\n", e.name, 1000*times.median(), remark)
	}
	return r
}

// counterparts pairs servers with Sett's server, and embedded databases with its engine.
var counterparts = map[string]string{
	peer.Neo4j: peer.SettServer, peer.FalkorDB: peer.SettServer, peer.Ladybug: peer.SettEngine, peer.CoordiNode: peer.SettEngine,
}

// against returns how many times as long as Sett a peer took.
func (r reading) against(name string) (float64, bool) {
	theirs, ours := r.times[name], r.times[counterparts[name]]
	if theirs == nil || ours == nil {
		return 0, false
	}
	return theirs.over(ours), true
}

// spread is half the distance from the least to the most, as a share of the median.
func (s series) spread() float64 { return (slices.Max(s) - slices.Min(s)) / 2 / s.median() }
