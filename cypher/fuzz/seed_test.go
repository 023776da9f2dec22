package fuzz_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/cespare/xxhash/v2"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/engine"
)

var (
	long      = flag.Bool("long", false, "generate 30 times as many graphs")
	firstSeed = flag.Uint64("seed", 1, "the seed of the first graph")
)

// eachSeed calls test for about n seeds.
func eachSeed(n int, test func(seed uint64)) {
	switch {
	case *long:
		n *= 30
	case testing.Short():
		n = (n + 2) / 3
	}
	for i := range uint64(n) {
		test(*firstSeed + i)
	}
}

// eachSeedAndSize calls test twice for each of about n seeds. First all seeds share one database with the usual
// sizes. Then each has a database of its own, whose sizes and options it chooses, and which must give the same
// answers. The result holds the counts of the first database.
//
// The sizes are those of the whole process, so no test in this package may be parallel.
func eachSeedAndSize(t *testing.T, n int, test func(d *database, seed uint64)) *tally {
	counts := &tally{t: t, operators: map[string]int{}}
	answers := map[uint64][]uint64{}
	fromTheStart := fmt.Sprint("-seed ", *firstSeed)
	if *long {
		fromTheStart += " -long"
	}
	reproducibly(t, "usual", fromTheStart, func(t *testing.T) {
		d := open(t)
		d.tally = counts
		eachSeed(n, func(seed uint64) {
			d.seed, d.answers = seed, nil
			test(d, seed)
			answers[seed] = d.answers
		})
	})
	eachSeed(n, func(seed uint64) {
		reproducibly(t, fmt.Sprint("shrunk", seed), fmt.Sprint("-seed ", seed), func(t *testing.T) {
			d := openShrunk(t, seed)
			d.usualAnswers = answers[seed]
			test(d, seed)
		})
	})
	return counts
}

// reproducibly runs a subtest. If that fails or breaks an invariant, it ends t and prints the command that does so again.
func reproducibly(t *testing.T, name, flags string, test func(*testing.T)) {
	t.Helper()
	passed := false
	violations := invariants.Capture(func() { passed = t.Run(name, test) })
	if len(violations) > 0 {
		t.Errorf("%s: %d violations of invariants. The first: %s", name, len(violations), violations[0])
	}
	if !passed || len(violations) > 0 {
		pattern := "^" + strings.ReplaceAll(t.Name(), "/", "$/^") + "$"
		t.Fatalf("to reproduce: go test -tags invariants ./cypher/fuzz -run '%s' %s", pattern, flags)
	}
}

// openShrunk opens a database whose sizes, options and first ids follow from the seed and the name of the test.
func openShrunk(t *testing.T, seed uint64) *database {
	rng := rand.New(rand.NewPCG(seed, xxhash.Sum64String(t.Name())))
	sizes := rng.Uint64()
	options := engine.Options{CacheSize: pick[int64](rng, 1<<10, 32<<10, 8<<20), NoQueryStats: pick(rng, false, true)}
	// A graph from these ids on spans two words of a bitmap, and from the higher ones a set starts as a hash set.
	skippedIDs := pick(rng, 0, 60, 252, 1020)
	t.Logf("invariants.Shrink(%d), CacheSize %d, NoQueryStats %t, %d ids skipped", sizes, options.CacheSize, options.NoQueryStats, skippedIDs)

	t.Cleanup(invariants.Shrink(sizes)) // before the database's own, so that it runs after
	d := openWith(t, options)
	d.seed, d.shrunk = seed, true
	d.must(fmt.Sprintf("UNWIND range(1, %d) AS i CREATE (n)-[:R]->(n)", skippedIDs), nil)
	d.must("MATCH (n) DETACH DELETE n", nil)
	return d
}

// sameAtAnySize records the next answer of the seed. With shrunk sizes it must be the answer that the usual ones gave.
// That checks the code behind a size even where optimizer=off runs it too.
func (d *database) sameAtAnySize(query string, lines []string) {
	d.t.Helper()
	at, digest := len(d.answers), xxhash.Sum64String(strings.Join(lines, "\n"))
	d.answers = append(d.answers, digest)
	if d.failures == 0 && at < len(d.usualAnswers) && digest != d.usualAnswers[at] {
		d.fail("%s\ngives %.300v\nand something else with the usual sizes", query, fmt.Sprint(lines))
	}
}

// passesOver reports whether to leave out the next query that would go to sameAtAnySize. Unless the run is long,
// a database with shrunk sizes takes one in three, which keeps the tests quick.
func (d *database) passesOver() bool {
	if !d.shrunk || *long || len(d.answers)%3 == 0 {
		return false
	}
	d.answers = append(d.answers, 0)
	return true
}
