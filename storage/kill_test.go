package storage

import (
	"bufio"
	"context"
	"fmt"
	"os"
	"os/exec"
	"testing"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/value"
)

const (
	victimDir      = "SETT_TEST_VICTIM_DIR"
	nodesPerCommit = 600
)

// runVictim makes large commits, and reports each step and acknowledgement, until it is killed.
func runVictim(dir string) {
	s := must(Open(dir, Options{CacheSize: 1 << 20, Fault: func(p FaultPoint) error {
		fmt.Println(p)
		return nil
	}}))
	for range 20 {
		tx := must(s.Begin(TxOptions{}))
		key, relType := must(tx.Intern(graph.PropertyKeys, "k")), must(tx.Intern(graph.RelTypes, "T"))
		for range nodesPerCommit {
			node := must(tx.CreateNode(nil, []graph.Property{{Key: key, Value: value.Bytes(make([]byte, 20_000))}}))
			must(tx.CreateRel(graph.Rel{Type: relType, Start: 0, End: node}, nil))
		}
		must(tx.Commit(context.Background()))
		fmt.Println("acknowledged")
	}
}

func TestKilledProcessLeavesWholeCommits(t *testing.T) {
	if dir := os.Getenv(victimDir); dir != "" {
		runVictim(dir)
		return
	}
	dir, stored := t.TempDir(), int64(0)
	for _, steps := range []int{4, 19, 2, 13, 6}[:scaled(5)] {
		victim := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
		victim.Env = append(os.Environ(), victimDir+"="+dir)
		lines := bufio.NewScanner(must(victim.StdoutPipe()))
		check(victim.Start())
		for lines.Scan() {
			steps--
			if steps == 0 {
				check(victim.Process.Kill())
			}
			if lines.Text() == "acknowledged" {
				stored += nodesPerCommit
			}
		}
		want(t, "how the process ended", fmt.Sprint(victim.Wait()), "signal: killed")

		s := must(Open(dir, Options{CacheSize: 1 << 20}))
		report := must(s.Check(t.Context()))
		check(s.Close())
		if n := report.Nodes; len(report.Problems) > 0 || report.Relationships != n || n != stored && n != stored+nodesPerCommit {
			t.Fatalf("%d nodes were acknowledged, and the check gives %+v", stored, report)
		}
		stored = report.Nodes
	}
}
