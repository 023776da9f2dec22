package engine_test

import (
	"flag"
	"fmt"
	"path/filepath"
	"testing"

	"github.com/cockroachdb/datadriven"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/engine"
)

// underSeeds runs test once for each of a few seeds, which shrink the thresholds, batches and caches of every layer.
// The sizes belong to the process, so neither the caller nor test may be parallel.
func underSeeds(t *testing.T, test func(*testing.T)) {
	for seed := uint64(1); seed <= 3; seed++ {
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
			t.Cleanup(invariants.Shrink(seed)) // it runs last, when the databases are closed
			test(t)
		})
	}
}

// A smaller sample can give another plan, so the scripts that are about plans and advice are left out. In the others,
// a command that shows a plan is passed over.
func TestScriptsWithShrunkSizes(t *testing.T) {
	if flag.Lookup("rewrite").Value.String() == "true" {
		t.Skip("only the usual sizes may write the expected output")
	}
	if testing.Short() {
		t.Skip("it takes minutes under the race detector, and runs one statement at a time")
	}
	paths, err := filepath.Glob("testdata/scripts/*")
	if err != nil || len(paths) == 0 {
		t.Fatal("there are no scripts:", err)
	}
	underSeeds(t, func(t *testing.T) {
		for _, path := range paths {
			name := filepath.Base(path)
			if name == "advice" || name == "plans" {
				continue
			}
			t.Run(name, func(t *testing.T) {
				s := &script{db: openDB(t, engine.Options{ImportDir: "testdata/import"})}
				datadriven.RunTest(t, path, func(t *testing.T, d *datadriven.TestData) string {
					if d.Cmd == "explain" || d.Cmd == "profile" || d.Cmd == "suggest" {
						return d.Expected
					}
					return s.command(t, d)
				})
			})
		}
	})
}

func TestImportsWithShrunkSizes(t *testing.T) {
	underSeeds(t, func(t *testing.T) {
		t.Run("takeover", TestAnImportThatIsTakenOverCommitsNoMore)
		t.Run("overlap", TestOverlappingPartsKeepAConstraint)
		t.Run("malformed", TestImportRefusesMalformedRows)
		t.Run("history", TestOnlyAnArchitectImportsHistory)
		t.Run("triggers", TestAnImportFiresTriggers)
	})
}

func TestBatchesAndTriggersWithShrunkSizes(t *testing.T) {
	underSeeds(t, func(t *testing.T) {
		t.Run("order", TestEachBatchActsOnThoseBeforeIt)
		t.Run("failure", TestAFailedBatchCountsAllThatStand)
		t.Run("duplicate", TestADuplicateInTheNextBatchIsRefused)
		t.Run("triggers", TestTriggersSeeEachCommitOnceAndInOrder)
	})
}

func TestHistoriesWithShrunkSizes(t *testing.T) {
	underSeeds(t, func(t *testing.T) {
		t.Run("transfers", TestHistoriesOfTransfers)
		t.Run("merges", TestHistoriesOfMerges)
		t.Run("write skew", TestHistoriesOfWriteSkew)
		t.Run("delete against attach", TestHistoriesOfDeleteAgainstAttach)
	})
}
