package e2e

import (
	"fmt"
	"net/http"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	sett "github.com/settdb/sett/clients/go"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/e2e/harness"
	"github.com/settdb/sett/internal/loopback"
)

func TestARollingRestartGivesTheGoClientNoError(t *testing.T) {
	c, ctx := harness.StartCluster(t), t.Context()
	c.Node(0).GRPC().Must(t, "CREATE INDEX FOR (w:Written) ON (w.by)")
	const write, count = "CREATE (:Written {by: $by})", "MATCH (w:Written {by: $by}) RETURN count(w)"
	var (
		clients crowd
		written [6]atomic.Int64
	)
	defer clients.stop()
	for i := range written {
		client, err := sett.New(c.Addresses(i % 3))
		check(t, err)
		t.Cleanup(func() { _ = client.Close() })
		by := sett.Params{"by": i}
		writes := []func() error{
			func() error { return errorOf(client.Execute(ctx, write, by)) },
			func() error { return errorOf(client.Stream(ctx, write, by)) },
			func() error {
				return client.Transact(ctx, func(tx *sett.Tx) error { return errorOf(tx.Execute(ctx, write, by)) })
			},
		}
		reads := [][]sett.CallOption{nil, {sett.Local()}}
		clients.Go(func() {
			for n := 0; !clients.over.Load(); n++ {
				var result *sett.Result
				err := writes[n%len(writes)]()
				if err == nil {
					result, err = client.Execute(ctx, count, by, reads[n%len(reads)]...)
				}
				if err != nil || result.Rows[0].Values[0] != written[i].Add(1) {
					t.Errorf("client %d, write %d: %v, %v", i, n+1, result, err)
					return
				}
			}
		})
	}
	awaitWrites := func() {
		for i := range written {
			enough := written[i].Load() + 6
			loopback.Eventually(t, "the clients go on", func() bool { return t.Failed() || written[i].Load() >= enough })
		}
	}
	// The last of the four has become the leader meanwhile.
	leader, follower, other := c.Settle(t)
	for _, i := range []int{follower, leader, other, -1} {
		if i < 0 {
			i, _, _ = c.Settle(t)
		}
		awaitWrites()
		c.Node(i).Stop(t)
		c.Start(t, i).AwaitReady(t)
	}
	awaitWrites()
	clients.stop()
	total := int64(0)
	for i := range written {
		total += written[i].Load()
	}
	c.Node(0).GRPC().Want(t, fmt.Sprintf("[[%d]]", total), "MATCH (w:Written) RETURN count(w)")
	t.Logf("%d writes, and as many reads", total)
	c.Finish(t)
}

// The followers are slow to call an election, so only a handover can have given them a leader.
func TestALeaderHandsOverOnSIGTERM(t *testing.T) {
	t.Parallel()
	c := harness.StartCluster(t)
	_, follower, other := c.Settle(t)
	for _, i := range []int{follower, other} {
		c.Node(i).Stop(t)
		c.Start(t, i, "--raft-timeout", "20s").AwaitReady(t)
	}
	leader, follower, _ := c.Settle(t)
	c.Node(leader).Stop(t)
	c.Node(follower).Sett(t, "cluster", "status").Want(t, 0, "leader", "unreachable")
	c.Node(follower).GRPC().Want(t, "[[1]]", "CREATE () RETURN 1")
	harness.Run(t, "sett", "--addr", c.Addresses(leader), "query", "MATCH (n) RETURN count(n) + 41").Want(t, 0, "42")
}

func TestALeaderThatIsCutOff(t *testing.T) {
	t.Parallel()
	c := harness.StartCluster(t)
	c.Node(0).GRPC().Must(t, "CREATE (:Counter {n: 1})")
	var leader, follower int
	// On a slow machine the leader can have stepped down before the write comes, and then knows the outcome.
	loopback.Eventually(t, "a commit is in doubt", func() bool {
		c.SetCut(leader, false)
		leader, follower, _ = c.Settle(t)
		c.SetCut(leader, true)
		_, err := c.Node(leader).REST().Execute(harness.Query("MATCH (c:Counter) SET c.n = -1"))
		if status.Is(err, status.NoLeader) {
			return false
		}
		harness.WantError(t, err, status.CommitOutcomeUnknown, "may or may not")
		return true
	})
	later := c.Node(follower).GRPC().Must(t, "MATCH (c:Counter) SET c.n = c.n + 1").Timestamp

	const read = "MATCH (c:Counter) RETURN c.n"
	var refusals sync.WaitGroup
	for _, door := range c.Node(leader).Doors() {
		for _, r := range []harness.Request{{Query: read}, {Query: "CREATE ()"}, {Query: read, Local: true, After: later}} {
			refusals.Go(func() { harness.WantError(t, errorOf(door.Execute(r)), status.NoLeader, "majority") })
		}
		refusals.Go(func() { harness.WantError(t, errorOf(door.Begin(harness.Request{})), status.NoLeader) })
		if reply, err := door.Execute(harness.Request{Query: read, Local: true}); err != nil || fmt.Sprint(reply.Rows) != "[[1]]" {
			t.Errorf("a local read on %s gave %v, %v", door.Name, reply, err)
		}
	}
	refusals.Wait()
	if code, _, _, err := c.Node(leader).HTTP("GET", "/readyz", ""); code != http.StatusServiceUnavailable {
		t.Errorf("/readyz gave %d, %v", code, err)
	}
	c.Node(leader).Sett(t, "cluster", "status").Want(t, 1, "knows of no leader")
	c.Node(leader).Sett(t, "query", "--local", read).Want(t, 0, "1")

	c.SetCut(leader, false)
	c.Settle(t)
	c.Node(leader).GRPC().Want(t, "[[2]]", read)
	c.Finish(t)
}

// It has entries still to send when the late replies tell it of a new term.
func TestALeaderThatWasCutOffCanStop(t *testing.T) {
	t.Parallel()
	c := harness.StartCluster(t, "--raft-timeout", "300ms")
	for range 4 {
		leader, follower, _ := c.Settle(t)
		c.SetCut(leader, true)
		var late sync.WaitGroup
		late.Go(func() {
			time.Sleep(100 * time.Millisecond) // until its messages have backed up
			if _, err := c.Node(leader).GRPC().Execute(harness.Query("CREATE ()")); !excusable(err) {
				t.Error(err)
			}
		})
		loopback.Eventually(t, "another leads", func() bool { return errorOf(c.Node(follower).GRPC().Execute(harness.Query("CREATE ()"))) == nil })
		c.SetCut(leader, false)
		late.Wait()
	}
	c.Settle(t)
	c.Finish(t)
}

// The commit of many edges is one that storage puts off writing to their nodes.
func TestNodesComeBackFromASnapshot(t *testing.T) {
	t.Parallel()
	c := harness.StartCluster(t, "--raft-log-entries", "8")
	leader, behind, wiped := c.Settle(t)
	door := c.Node(leader).GRPC()
	const link = "MATCH (h:Hub) UNWIND range(1, 5000) AS i CREATE (h)-[:TO]->(:Leaf {i: i})"
	const links = "MATCH (:Hub)-[:TO]->(l) RETURN count(*), sum(l.i), sum(COUNT { (l)<--() })"
	door.Must(t, "CREATE (:Hub)")
	door.Must(t, link)
	c.Node(behind).GRPC().Want(t, "[[5000 12502500 5000]]", links)
	c.Node(behind).Kill()
	door.Must(t, link)
	door.Must(t, "MATCH (l:Leaf) WHERE l.i > 4000 DETACH DELETE l")

	// Edges keep coming, so that they are still put off when the snapshots are taken.
	var clients crowd
	defer clients.stop()
	clients.Go(func() {
		for !clients.over.Load() {
			if _, err := door.Execute(harness.Query("MATCH (h:Hub) CREATE (h)-[:ALSO]->(h) WITH 1 AS one UNWIND range(1, 200000) AS i RETURN count(i)")); !excusable(err) {
				t.Error(err)
			}
		}
	})
	for _, i := range []int{leader, wiped} {
		marks := map[string]bool{}
		loopback.Eventually(t, "the log is compacted", func() bool {
			entries, _ := os.ReadDir(c.Node(i).DataDir() + "/cluster/snapshots")
			for _, e := range entries {
				marks[strings.TrimSuffix(e.Name(), ".tmp")] = true
			}
			return len(marks) > 3
		})
	}
	c.Start(t, behind).AwaitReady(t)
	c.Node(wiped).Kill()
	c.Dirs[wiped] = t.TempDir()
	c.Start(t, wiped)
	c.Settle(t)
	clients.stop()
	for _, i := range []int{behind, wiped} {
		c.Node(i).GRPC().Want(t, "[[8000 16004000 8000]]", links)
		if !strings.Contains(c.Node(i).Log(), "installed a snapshot") {
			t.Errorf("node %d has installed no snapshot", i)
		}
	}
	// Both have their votes, and can write on what they have installed.
	c.Node(leader).Stop(t)
	c.Node(wiped).GRPC().Must(t, link)
	c.Start(t, leader).AwaitReady(t)
	c.Node(leader).GRPC().Want(t, "[[13000 28506500 13000]]", links)
	c.Finish(t)
}
