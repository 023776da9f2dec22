package cluster

import (
	"context"
	"errors"
	"fmt"
	"net"
	"sync"
	"time"

	"github.com/hashicorp/raft"

	"github.com/settdb/sett/storage/cluster/peer"
)

// The channels between nodes.
const (
	raftChannel    = "raft"
	controlChannel = "control"
	hostChannel    = "host"
)

func (n *Node) accept(g peer.Greeting) (func(net.Conn), error) {
	ours := n.identity().Cluster
	switch {
	case g.Channel == controlChannel:
		return peer.Handle(n.answer), nil
	case ours != "" && g.Cluster != ours:
		return nil, errOtherCluster(n.config.ID)
	case n.consensus.Load() == nil:
		return nil, errors.New("it has not joined the cluster yet")
	case g.Channel == raftChannel:
		return n.transport.deliver, nil
	case g.Channel == hostChannel:
		return n.host.Serve, nil
	}
	return nil, fmt.Errorf("it has no channel %.40q", g.Channel)
}

// addressOf returns where this node reaches another, or "".
func (n *Node) addressOf(id string) string {
	if address, ok := n.invited.Load(id); ok {
		return address.(string)
	}
	if address := n.config.Peers[id]; address != "" {
		return address
	}
	if member, ok := n.member(id); ok {
		return string(member.Address)
	}
	address, _ := n.transport.heard.Load(id)
	known, _ := address.(string)
	return known
}

func (n *Node) dial(ctx context.Context, channel, id string) (net.Conn, error) {
	address := n.addressOf(id)
	if address == "" {
		return nil, fmt.Errorf("the address of %s is not known", id)
	}
	return n.network.Dial(ctx, address, peer.Greeting{Channel: channel, Cluster: n.identity().Cluster, To: id})
}

// Dial connects to [Host.Serve] of another node.
func (n *Node) Dial(ctx context.Context, id string) (net.Conn, error) {
	return n.dial(ctx, hostChannel, id)
}

// transport is Raft's view of the network. There the address of a node is its id.
type transport struct {
	node     *Node
	incoming chan net.Conn
	heard    sync.Map // addresses by id, as peers have told them to a node that has no log yet
}

func newTransport(n *Node) *transport { return &transport{node: n, incoming: make(chan net.Conn)} }

// forRaft turns Raft's pipelining off. That deadlocks if it sends again after a reply has refused an append, and
// gains nothing while one change set is in flight at a time.
func (t *transport) forRaft(c *raft.Config) *raft.NetworkTransport {
	return raft.NewNetworkTransportWithConfig(&raft.NetworkTransportConfig{
		Stream: t, ServerAddressProvider: t, Logger: c.Logger, MaxPool: 2, MaxRPCsInFlight: 1,
		Timeout: max(t.node.config.leaderTimeout(), 5*time.Second),
	})
}

func (t *transport) deliver(c net.Conn) {
	select {
	case t.incoming <- c:
	case <-t.node.stopping.Done():
		_ = c.Close()
	}
}

func (t *transport) ServerAddr(id raft.ServerID) (raft.ServerAddress, error) {
	return raft.ServerAddress(id), nil
}

// Dial keeps trying, since Raft backs off for up to ten seconds from a peer that has failed often.
func (t *transport) Dial(id raft.ServerAddress, timeout time.Duration) (net.Conn, error) {
	ctx, cancel := context.WithTimeout(t.node.stopping, timeout)
	defer cancel()
	for {
		c, err := t.node.dial(ctx, raftChannel, string(id))
		if err == nil || !t.node.pause(ctx, t.node.config.Timeout/10) {
			return c, err
		}
	}
}

func (t *transport) Accept() (net.Conn, error) {
	select {
	case c := <-t.incoming:
		return c, nil
	case <-t.node.stopping.Done():
		return nil, net.ErrClosed
	}
}

func (t *transport) Addr() net.Addr { return t.node.network.Addr() }

func (t *transport) Close() error { return nil }
