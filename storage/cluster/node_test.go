package cluster_test

import (
	"net"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/internal/loopback"
	"github.com/settdb/sett/storage"
	"github.com/settdb/sett/storage/cluster"
)

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](v T, err error) T {
	check(err)
	return v
}

// replica is a node with its store.
type replica struct {
	node *cluster.Node
	*storage.Store
}

// start starts a node for each offset of a clock, and returns when all are ready.
func start(t *testing.T, offsets ...time.Duration) (replicas []replica) {
	t.Parallel()
	peers := map[string]string{}
	for _, offset := range offsets {
		peers["at"+offset.String()] = loopback.Address(t)
	}
	for _, offset := range offsets {
		id, dir := "at"+offset.String(), t.TempDir()
		node := must(cluster.New(dir, cluster.Config{ID: id, Listen: peers[id], Peers: peers}))
		store := must(storage.Open(dir, node.Options(storage.Options{
			CacheSize: 16 << 20, History: 7 * 24 * time.Hour, Clock: func() time.Time { return time.Now().Add(offset) },
		})))
		node.Start(store, cluster.Host{Lead: func() {}, Follow: func() {}, Tend: func() {}, Serve: func(c net.Conn) { _ = c.Close() }})
		t.Cleanup(func() {
			check(node.Close())
			check(store.Close())
		})
		replicas = append(replicas, replica{node, store})
	}
	for _, r := range replicas {
		loopback.Eventually(t, r.node.ID()+" is ready", r.node.Ready)
	}
	return replicas
}

func leaderOf(t *testing.T, replicas []replica) (leader int) {
	loopback.Eventually(t, "a node leads", func() bool {
		for leader = range replicas {
			if r := replicas[leader]; r.Term() != 0 && r.node.Leader() == r.node.ID() {
				return true
			}
		}
		return false
	})
	return leader
}

func (r replica) put(t *testing.T, val string) (storage.Timestamp, error) {
	tx := must(r.Begin(storage.TxOptions{}))
	defer tx.Rollback()
	if err := tx.Space(storage.UserSpace).Put([]byte("key"), []byte(val)); err != nil {
		return 0, err
	}
	return tx.Commit(t.Context())
}

func (r replica) want(t *testing.T, options storage.TxOptions, space storage.SpaceID, val string) {
	t.Helper()
	options.ReadOnly = true
	tx := must(r.Begin(options))
	defer tx.Rollback()
	if got, _, err := tx.Space(space).Get([]byte("key")); err != nil || string(got) != val {
		t.Errorf("with %+v, %s reads %q, %v, and not %q", options, r.node.ID(), got, err, val)
	}
}

// The node whose clock is ahead founds the cluster, since its id sorts first, and hands over to one that is behind.
func TestTimestampsGrowUnderClockSkew(t *testing.T) {
	replicas := start(t, 1*time.Hour, 2*time.Minute, 3*time.Second)
	fast := replicas[leaderOf(t, replicas)]
	first := must(fast.put(t, "first"))
	if time.Until(first.Time()) < 30*time.Minute {
		t.Fatalf("%s leads, and its commit is of %s", fast.node.ID(), first)
	}
	// Once a time has been read, no commit can fall before it.
	read := storage.TimestampOf(time.Now().Add(time.Hour))
	for _, r := range replicas {
		r.want(t, storage.TxOptions{At: read}, storage.UserSpace, "first")
	}

	fast.node.Resign(t.Context())
	slow := replicas[leaderOf(t, replicas)]
	second := must(slow.put(t, "second"))
	if slow == fast || second <= read {
		t.Fatalf("%s has committed at %s, after a read of %s", slow.node.ID(), second, read)
	}
	for _, r := range replicas {
		r.want(t, storage.TxOptions{After: second}, storage.UserSpace, "second")
		r.want(t, storage.TxOptions{At: read}, storage.UserSpace, "first")
	}
	// That is the past by this node's own clock, but the leader could still commit there.
	_, err := fast.Begin(storage.TxOptions{At: storage.TimestampOf(time.Now().Add(time.Hour))})
	if !status.Is(err, status.TimestampOutOfRange) {
		t.Errorf("a read in the leader's future gave %v", err)
	}
}

// To a follower, a space that the leader is loading looks like one that was abandoned.
func TestOnlyTheLeaderWrites(t *testing.T) {
	replicas := start(t, 0, time.Second)
	i := leaderOf(t, replicas)
	leader, follower := replicas[i], replicas[1-i]
	space := must(leader.NewSpace())
	loader := must(leader.Load(space))
	check(loader.Put([]byte("key"), []byte("loaded")))
	check(loader.Flush())
	check(follower.node.Barrier(t.Context()))

	check(follower.Reclaim(t.Context()))
	if _, err := follower.put(t, "own"); !status.Is(err, status.NoLeader) || follower.Newest() != leader.Newest() {
		t.Errorf("a write on a follower gave %v. It is at %s, and the leader at %s", err, follower.Newest(), leader.Newest())
	}
	follower.want(t, storage.TxOptions{}, space, "loaded")

	// The next leader sweeps what the last has left.
	leader.node.Resign(t.Context())
	leaderOf(t, replicas)
	check(follower.Reclaim(t.Context()))
	leader.want(t, storage.TxOptions{After: follower.Newest()}, space, "")
	if err := loader.Flush(); !status.Is(err, status.NoLeader) {
		t.Errorf("the loader of a former leader gave %v", err)
	}
}
