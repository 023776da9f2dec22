package main

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/settdb/sett/bench/internal/neo4j"
	"github.com/settdb/sett/bench/internal/peer"
	settv1 "github.com/settdb/sett/proto/sett/v1"
)

// replication compares durable writes over Bolt on three servers, which share this machine, with those on one.
func replication(b *bench) {
	const turn = 1500 * time.Millisecond
	ctx := context.Background()
	single := must(peer.StartSettd(ctx, peer.Place{Data: b.tempDir()}))
	b.cleanup(single.Close)
	nodes, leader := b.startCluster(ctx)

	var alone, replicated atomic.Int64
	write := func(acknowledged *atomic.Int64) func(peer.Client, int) error {
		return func(c peer.Client, n int) error {
			defer acknowledged.Add(1)
			_, err := c.Execute(ctx, "CREATE (:Event {n: $n, text: $text})", peer.Parameters{"n": n, "text": "a line of about sixty characters, such as an event might hold"})
			return err
		}
	}
	rates := race(5,
		clientsRate(single.Bolt, writers, turn, write(&alone)),
		clientsRate(nodes[leader].Bolt, writers, turn, write(&replicated)),
		clientsRate(nodes[(leader+1)%len(nodes)].Bolt, writers, turn, write(&replicated)))
	events := func(s *peer.Settd) int64 {
		return must(s.Execute(ctx, "MATCH (e:Event) RETURN count(e)", nil))[0][0].(int64)
	}
	expect("the number of events on the single server", events(single), alone.Load())
	for _, node := range nodes {
		expect("the number of events on a node of the cluster", events(node), replicated.Load())
	}
	b.show("one node, 32 clients: durable commits a second", rates[0].median())
	b.show("three nodes, 32 clients of the leader", rates[1].median())
	b.atLeast("  times one node", rates[1].over(rates[0]), 0.25)
	b.show("three nodes, 32 clients of a follower", rates[2].median())
	b.show("  times one node", rates[2].over(rates[0]))
}

// startCluster starts three nodes side by side, since none answers before there is a majority.
func (b *bench) startCluster(ctx context.Context) (nodes []*peer.Settd, leader int) {
	ids, admin := []string{"a", "b", "c"}, must(neo4j.FreeAddress())
	var addresses, peers []string
	for i, id := range ids {
		addresses = append(addresses, must(neo4j.FreeAddress()))
		peers = append(peers, id+"="+addresses[i])
	}
	nodes = make([]*peer.Settd, len(ids))
	var starting errgroup.Group
	for i, id := range ids {
		place, flags := peer.Place{Data: b.tempDir()}, []string{"--node-id", id, "--raft", addresses[i], "--peers", strings.Join(peers, ",")}
		if i == 0 {
			flags = append(flags, "--grpc", admin)
		}
		starting.Go(func() (err error) {
			nodes[i], err = peer.StartSettd(ctx, place, flags...)
			return err
		})
	}
	err := starting.Wait()
	for _, node := range nodes {
		if node != nil {
			b.cleanup(node.Close)
		}
	}
	check(err)

	conn := must(grpc.NewClient("passthrough:///"+admin, grpc.WithTransportCredentials(insecure.NewCredentials())))
	b.cleanup(conn.Close)
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(50 * time.Millisecond) {
		view := must(settv1.NewAdminServiceClient(conn).GetCluster(ctx, &settv1.GetClusterRequest{}))
		leader = slices.Index(ids, view.GetLeaderId())
		if leader >= 0 && !slices.ContainsFunc(view.GetMembers(), func(m *settv1.Member) bool { return !m.GetReady() || !m.GetVoter() }) {
			return nodes, leader
		}
		if time.Now().After(deadline) {
			check(fmt.Errorf("the cluster has not formed: %v", view))
		}
	}
}
