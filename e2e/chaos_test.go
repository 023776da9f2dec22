package e2e

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/settdb/sett/e2e/harness"
	"github.com/settdb/sett/internal/loopback"
)

var chaosFaults = flag.Int("faults", 3, "how often TestChaos takes the leader away")

// fault is something that befalls a node, and its end.
type fault struct {
	name         string
	inflict, end func(node int)
	outages      []time.Duration // from each time that it was inflicted to the next acknowledged write
}

// TestChaos kills, pauses and cuts off the leader in turn, while clients of all three nodes write and read.
func TestChaos(t *testing.T) {
	// The log is short, so that a node comes back now from the log and now from a snapshot.
	c := harness.StartCluster(t, "--cache-size", "16MiB", "--raft-log-entries", "64")
	for _, statement := range append([]string{
		"CREATE INDEX FOR (a:Account) ON (a.round)",
		"CREATE INDEX FOR (m:Merged) ON (m.round)",
		"CREATE TRIGGER audit ON :Receipt CREATE AFTER COMMIT EXECUTE CREATE (:Entry {receipt: $after.id})",
	}, ledgerSetup...) {
		c.Node(0).GRPC().Must(t, statement)
	}
	installs := 0
	countInstalls := func(i int) { installs += strings.Count(c.Node(i).Log(), "installed a snapshot") }
	faults := []*fault{
		{name: "killed", inflict: func(i int) { c.Node(i).Kill() }, end: func(i int) {
			countInstalls(i)
			c.Start(t, i)
		}},
		{name: "paused", inflict: func(i int) { c.Node(i).Signal(syscall.SIGSTOP) }, end: func(i int) { c.Node(i).Signal(syscall.SIGCONT) }},
		{name: "cut off", inflict: func(i int) { c.SetCut(i, true) }, end: func(i int) { c.SetCut(i, false) }},
	}
	run := chaos{Cluster: c, random: rand.New(rand.NewPCG(*crashSeed, 0)), chains: []*ledger{chain("a", false), chain("ccc", true)}, bulk: bulk()}
	rounds := *chaosFaults
	if testing.Short() {
		rounds = 1
	}
	for round := 0; round < rounds && !t.Failed(); round++ {
		run.round(t, round, faults[round%len(faults)])
	}

	door := c.Node(0).GRPC()
	run.history.check(t, door)
	door.Must(t, "CALL db.triggers.await()")
	door.Want(t, "[[0 0]]", "SHOW TRIGGERS YIELD pending, failures")
	receipts := door.Must(t, "MATCH (r:Receipt) RETURN count(r), count(DISTINCT r.id), sum(r.id)").Rows
	door.Want(t, fmt.Sprint(receipts), "MATCH (e:Entry) RETURN count(e), count(DISTINCT e.receipt), sum(e.receipt)")
	c.Finish(t)

	for i := range 3 {
		countInstalls(i)
	}
	t.Logf("%d audit entries; %d snapshots installed", receipts[0][0], installs)
	for _, f := range faults {
		slices.Sort(f.outages)
		if f.outages != nil {
			t.Logf("leader %s %d times: writes were taken again after a median of %.2f s, and at most %.2f s",
				f.name, len(f.outages), f.outages[len(f.outages)/2].Seconds(), slices.Max(f.outages).Seconds())
		}
	}
}

// chaos is what lasts from one fault to the next.
type chaos struct {
	*harness.Cluster
	random  *rand.Rand
	history history
	chains  []*ledger
	bulk    *ledger
}

func (c *chaos) dawdle(most time.Duration) { time.Sleep(time.Duration(c.random.Int64N(int64(most)))) }

// round inflicts a fault on the leader under load. It ends the fault once the others take writes, and the load once
// the clients of every node are served again.
func (c *chaos) round(t *testing.T, round int, f *fault) {
	leader, follower, other := c.Settle(t)
	c.Node(leader).GRPC().Must(t, "UNWIND range(0, 3) AS i CREATE (:Account {round: $round, i: i, v: 0})", "round", round)
	var (
		clients crowd
		served  [6]atomic.Bool
	)
	defer clients.stop()
	awaitService := func() {
		for i := range served {
			served[i].Store(false)
		}
		for i := range served {
			loopback.Eventually(t, fmt.Sprint("node ", i%3, " serves its clients"), served[i].Load)
		}
	}
	for i := range served {
		random := rand.New(rand.NewPCG(c.random.Uint64(), 0))
		clients.Go(func() {
			for !clients.over.Load() {
				if c.history.try(t, c.Node(i % 3).Doors()[i/3], round, random) {
					served[i].Store(true)
				} else {
					time.Sleep(10 * time.Millisecond)
				}
			}
		})
	}
	// A ledger stops at its first error, so that no more than one commit is in doubt.
	write := func(l *ledger, again bool) {
		door := c.Node(c.random.IntN(3)).GRPC()
		clients.Go(func() {
			for first := true; first || again && !clients.over.Load(); first = false {
				if err := l.send(door, l.acknowledged+1); err != nil {
					if !excusable(err) {
						t.Errorf("%s: commit %d: %v", l.name, l.acknowledged+1, err)
					}
					return
				}
				l.acknowledged++
			}
		})
	}
	for _, l := range c.chains {
		write(l, true)
	}
	awaitService()
	c.dawdle(300 * time.Millisecond)
	write(c.bulk, false) // which takes several entries of the log
	c.dawdle(300 * time.Millisecond)

	began := time.Now()
	f.inflict(leader)
	loopback.Eventually(t, "writes are taken again", func() bool {
		return errorOf(c.Node(follower).GRPC().Execute(harness.Query("CREATE (:Probe)"))) == nil
	})
	f.outages = append(f.outages, time.Since(began))
	c.dawdle(time.Second)
	f.end(leader)
	c.Settle(t)
	awaitService()
	clients.stop()

	for _, l := range append([]*ledger{c.bulk}, c.chains...) {
		found := l.read(t, c.Node(leader).GRPC())
		if found != l.acknowledged && found != l.acknowledged+1 || found != l.read(t, c.Node(other).GRPC()) {
			t.Errorf("%s: commit %d was acknowledged, and the last on node %d is %d", l.name, l.acknowledged, leader, found)
		}
		l.acknowledged = found
	}
}
