package e2e

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/e2e/harness"
	"github.com/settdb/sett/internal/loopback"
)

func TestASingleNodeGrowsIntoAClusterAndLeavesIt(t *testing.T) {
	t.Parallel()
	single := startWithBadgers(t)
	const all = "MATCH (n) OPTIONAL MATCH (n)-[r]->() RETURN count(DISTINCT n) * 1000 + count(r)"
	want := one(t, single.GRPC(), all)
	single.Sett(t, "cluster", "status").Want(t, 1, "in no cluster")
	single.Stop(t)
	if _, err := os.Stat(filepath.Join(single.DataDir(), "cluster")); err == nil {
		t.Error("a single node has a log")
	}

	c := harness.NewCluster(t)
	c.Dirs[2] = single.Dir
	c.StartAll(t)
	if got := one(t, c.Node(0).GRPC(), all); got != want || want == 0 {
		t.Errorf("a new node counts %d, and the old one did %d", got, want)
	}
	c.Node(1).GRPC().Must(t, "CREATE (:Later)")
	c.Finish(t)

	harness.Run(t, "settd", "--data", single.DataDir()).Want(t, 1, "is the node 2 of a cluster")
	check(t, os.RemoveAll(filepath.Join(single.DataDir(), "cluster")))
	single = single.Restart(t)
	single.GRPC().Must(t, "CREATE (:Alone)")
	single.Stop(t)

	// So a survivor founds a new cluster.
	c.Dirs[0], c.Dirs[1] = t.TempDir(), t.TempDir()
	c.StartAll(t)
	if got := one(t, c.Node(0).GRPC(), all); got != want+2000 {
		t.Errorf("a node of the second cluster counts %d, after %d and two more nodes", got, want)
	}
	c.Finish(t)
}

func TestMembersAreAddedAndRemoved(t *testing.T) {
	t.Parallel()
	c := harness.StartCluster(t)
	leader, follower, other := c.Settle(t)
	c.Node(0).GRPC().Must(t, "CREATE (:N)")
	address, admin := loopback.Address(t), c.Node(follower)
	admin.Sett(t, "cluster", "add", "r").Want(t, 2, "--node-id")
	admin.Sett(t, "cluster", "add", "r=nowhere").Want(t, 1, "HOST:PORT")
	admin.Sett(t, "cluster", "add", "r="+address).Want(t, 1, "cannot be reached")
	admin.Sett(t, "cluster", "remove", "r").Want(t, 1, "no member")

	replica := harness.Start(t, "--node-id", "r", "--raft", address, "--peers", c.Peers(0))
	admin.Sett(t, "cluster", "add", "r="+address, "--replica").Want(t, 0)
	replica.AwaitReady(t)
	if listed := admin.Sett(t, "cluster", "status").Want(t, 0).Stdout; !regexp.MustCompile(`\nr +\S+ +replica +false`).MatchString(listed) {
		t.Errorf("the members are\n%s", listed)
	}
	replica.GRPC().Must(t, "CREATE (:N)")
	replica.GRPC().Want(t, "[[2]]", "MATCH (n) RETURN count(n)")

	// Two voters of three are a majority without the replica, and one with it is not.
	replica.Kill()
	c.Node(other).Kill()
	admin.GRPC().Must(t, "CREATE (:N)")
	replica = replica.Restart(t)
	replica.GRPC().Want(t, "[[3]]", "MATCH (n) RETURN count(n)")
	admin.Kill()
	harness.WantError(t, errorOf(c.Node(leader).GRPC().Execute(harness.Query("RETURN 1"))), status.NoLeader)
	c.Start(t, follower)
	c.Start(t, other)

	// It gets a vote, and takes the place of the leader.
	leader, follower, other = c.Settle(t)
	admin = c.Node(follower)
	admin.Sett(t, "cluster", "add", "r="+address).Want(t, 0)
	admin.Sett(t, "cluster", "remove", string(rune('0'+leader))).Want(t, 0)
	c.Node(leader).Stop(t)
	admin.GRPC().Must(t, "RETURN 1")
	c.Node(other).Stop(t)
	replica.GRPC().Want(t, "[[4]]", "CREATE (:N) WITH 1 AS one MATCH (n) RETURN count(n)")
}

func TestANodeWithOtherDataIsRefused(t *testing.T) {
	t.Parallel()
	c := harness.StartCluster(t)
	c.Node(0).GRPC().Must(t, "CREATE (:Ours)")
	c.Node(2).Stop(t)
	address := loopback.Address(t)
	for refusal, flags := range map[string][]string{"holds data of its own": nil, "data of another cluster": {"--node-id", "2", "--raft", address}} {
		stranger := harness.Start(t, flags...)
		stranger.GRPC().Must(t, "CREATE (:Theirs)")
		stranger.Stop(t)
		harness.Run(t, "settd", append(c.Flags(2), "--data", stranger.DataDir())...).Want(t, 1, refusal)
		stranger = stranger.Restart(t)
		stranger.GRPC().Want(t, "[[[Theirs]]]", "MATCH (n) RETURN labels(n)")
		stranger.Stop(t)
	}
	harness.Start(t, "--node-id", "x", "--raft", address).AwaitReady(t)
	c.Node(0).Sett(t, "cluster", "add", "x="+address).Want(t, 1, "data of another cluster")
	c.Start(t, 2).GRPC().Want(t, "[[[Ours]]]", "MATCH (n) RETURN labels(n)")
}

func TestPeersNeedMutualTLS(t *testing.T) {
	t.Parallel()
	ours, theirs := filepath.Join(t.TempDir(), "ours"), filepath.Join(t.TempDir(), "theirs")
	certify(t, ours, "ours")
	certify(t, theirs, "theirs")
	harness.Run(t, "settd", "--node-id", "a", "--raft", "0.0.0.0:7082", "--peers", "a=127.0.0.1:7082").Want(t, 1, "mutual TLS")
	harness.Run(t, "settd", "--node-id", "a", "--raft", loopback.Address(t), "--raft-cert", ours+".pem").Want(t, 1, "--raft-ca")

	c := harness.StartCluster(t, "--raft-cert", ours+".pem", "--raft-key", ours+".key", "--raft-ca", ours+".pem")
	c.Node(1).GRPC().Must(t, "CREATE (:Secret)")
	c.Node(2).Stop(t)
	c.Dirs[2] = t.TempDir()
	for _, flags := range [][]string{
		{"--raft-cert", theirs + ".pem", "--raft-key", theirs + ".key"}, // which they do not trust
		{"--raft-ca", theirs + ".pem"},                                  // it does not trust them
		{"--raft-cert=", "--raft-key=", "--raft-ca="},
	} {
		s := c.Start(t, 2, flags...)
		s.AwaitLog(t, regexp.MustCompile(`in no cluster yet.*0 \(the peer cannot be reached.*1 \(the peer cannot be reached`))
		c.Node(0).Sett(t, "cluster", "status").Want(t, 0, "unreachable")
		s.Stop(t)
	}
	c.Start(t, 2).AwaitReady(t)
	c.Node(2).GRPC().Want(t, "[[1]]", "MATCH (s:Secret) RETURN count(s)")
}
