package e2e

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/e2e/harness"
)

// importedRows is how many nodes an import brings. With their relationships, they are loaded directly.
const importedRows = 2500

// importer runs one import for each commit, into whichever server is running. Each node has a loop.
func importer(t *testing.T, server func() *harness.Server) *ledger {
	dir := t.TempDir()
	nodesFile, edgesFile := filepath.Join(dir, "nodes.csv"), filepath.Join(dir, "edges.csv")
	return &ledger{name: "importer", send: func(_ harness.Door, n int64) error {
		nodes, edges := []byte(":ID,key:int\n"), []byte(":START_ID,:END_ID\n")
		for i := range int64(importedRows) {
			nodes = fmt.Appendf(nodes, "%d,%d\n", i, i*1000+n)
			edges = fmt.Appendf(edges, "%d,%[1]d\n", i)
		}
		if err := errors.Join(os.WriteFile(nodesFile, nodes, 0o600), os.WriteFile(edgesFile, edges, 0o600)); err != nil {
			return status.Of(err)
		}
		switch outcome := harness.Run(t, "sett", "import", "--addr", server().GRPCAddr, "--nodes", "Row="+nodesFile, "--edges", "LOOP="+edgesFile); {
		case strings.Contains(outcome.Stderr, "Neo.ClientError"), strings.Contains(outcome.Stderr, "--skip-bad-rows"):
			return status.Errorf(status.UnknownError, "%s", outcome.Stderr)
		case outcome.Status != 0:
			return errors.New(outcome.Stderr)
		default:
			return nil
		}
	}, read: func(t *testing.T, door harness.Door) int64 {
		left := one(t, door, "MATCH (r:Row) RETURN count(r)")
		door.Want(t, fmt.Sprintf("[[%d]]", left), "MATCH (r:Row)-[:LOOP]->(r) USING INDEX r:Row(key) WHERE r.key >= 0 RETURN count(*)")
		all := left + one(t, door, "MATCH (e:Eraser) RETURN e.erased")
		if all%importedRows != 0 {
			t.Errorf("%d rows have been imported, which is no whole number of imports", all)
		}
		return all / importedRows
	}}
}

// eraser deletes some of the imported nodes with each commit, and counts them.
func eraser() *ledger {
	return &ledger{name: "eraser", send: func(door harness.Door, n int64) error {
		return errorOf(door.Execute(harness.Query(`CALL () { MATCH (r:Row) WHERE r.key >= 0 WITH r ORDER BY r.key LIMIT 100 DETACH DELETE r RETURN count(*) AS gone }
			MATCH (e:Eraser) SET e.n = $n, e.erased = e.erased + gone`, "n", n)))
	}, read: func(t *testing.T, door harness.Door) int64 {
		return one(t, door, "MATCH (e:Eraser) RETURN e.n")
	}}
}

// TestCrashDuringImports kills the server while it loads segments and runs of index entries, deletes from them and merges them.
func TestCrashDuringImports(t *testing.T) {
	crashRepeatedly(t, 10, func(t *testing.T, random *rand.Rand, rounds int) {
		s := harness.Start(t, "--cache-size", "16MiB", "--history", "0")
		s.GRPC().Must(t, "CREATE CONSTRAINT FOR (r:Row) REQUIRE r.key IS UNIQUE")
		s.GRPC().Must(t, "CREATE (:Eraser {n: 0, erased: 0})")
		ledgers := []*ledger{importer(t, func() *harness.Server { return s }), eraser()}
		for range rounds {
			killUnderLoad(t, s, ledgers, 0, time.Duration(random.Int64N(int64(150*time.Millisecond))))
			s = s.Restart(t)
			reconcile(t, s, ledgers)
			if t.Failed() {
				return
			}
		}
		s.Kill()
		harness.Run(t, "settd", "check", "--data", s.DataDir()).Want(t, 0, "no problems")
	})
}
