// Bench measures Sett against peers and against itself. Each figure is a ratio of two measurements
// that take turns in one run, so that it says little of the machine and much of the code.
//
// Usage: go run . [-cpuprofile FILE] [SUITE...]
//
// It exits with 1 if a suite cannot run, gets a wrong answer or misses a target.
package main

import (
	"flag"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/pprof"
	"slices"
)

type suite struct {
	name string
	run  func(*bench)
}

var suites = []suite{
	{"traversal", traversal},
	{"commit", commit},
	{"lookup", lookup},
	{"discriminator", discriminator},
	{"statistics", statistics},
	{"text", textSearch},
	{"text-commit", textCommit},
	{"hnsw", hnswFashion},
	{"hnsw-sentences", hnswSentences},
	{"recall", recallThroughCypher},
	{"workload", workload},
	{"advice", advice},
	{"import", bulkImport},
	{"cluster", replication},
}

// longSuites run only when they are named.
var longSuites = []suite{
	{"peers", comparePeers},
	{"scale", scale},
	{"soak", soak},
	{"snb", wholeGraph},
	{"snb-grown", grownGraph},
	{"snb-large", localQueries},
	{"vectors-large", manyVectors},
	{"stalls", stalls},
	{"release", againstRelease},
}

func main() {
	profile := flag.String("cpuprofile", "", "write a CPU profile to this `file`")
	flag.Parse()
	if err := run(*profile, flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(profile string, names []string) error {
	var known []string
	suites := suites
	if len(names) > 0 {
		suites = slices.Concat(suites, longSuites)
	}
	for _, s := range suites {
		known = append(known, s.name)
	}
	for _, name := range names {
		if !slices.Contains(known, name) {
			return fmt.Errorf("there is no suite %q; there are %v", name, known)
		}
	}
	if profile != "" {
		f, err := os.Create(profile)
		if err != nil {
			return err
		}
		if err := pprof.StartCPUProfile(f); err != nil {
			return err
		}
		defer pprof.StopCPUProfile()
	}
	fmt.Printf("%s on %s/%s with %d cores\n", runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.GOMAXPROCS(0))
	var failed []string
	for _, s := range suites {
		if len(names) > 0 && !slices.Contains(names, s.name) {
			continue
		}
		fmt.Printf("\n%s\n", s.name)
		if !s.passes() {
			failed = append(failed, s.name)
		}
		debug.FreeOSMemory()
	}
	if len(failed) > 0 {
		return fmt.Errorf("%v failed", failed)
	}
	return nil
}
