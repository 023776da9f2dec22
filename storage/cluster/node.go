package cluster

import (
	"context"
	"errors"
	"fmt"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/raft"

	"github.com/settdb/sett/storage"
	"github.com/settdb/sett/storage/cluster/peer"
)

// Host is the database above a node.
type Host struct {
	// Lead is called when the node starts to lead, and Follow when it stops. Tend is called now and then while it does not. One
	// goroutine calls all three.
	Lead, Follow, Tend func()
	// Serve takes a connection from [Node.Dial] of another node.
	Serve func(net.Conn)
}

// Node is one member of a cluster. It is safe for concurrent use.
type Node struct {
	config    Config
	dir       string
	throttled throttledLogger
	network   *peer.Network
	control   peer.Pool[message]
	store     *storage.Store
	host      Host

	self     atomic.Pointer[identity]
	amending sync.Mutex
	doors    atomic.Pointer[map[string]string]

	consensus atomic.Pointer[raft.Raft] // nil until the node is in a cluster and its store has reached the log
	log       *logFiles
	transport *transport
	machine   machine

	opened     atomic.Uint64 // the last term in which this node, as its leader, has applied an entry
	reads      rounds        // ask the leader for its commit index
	confirms   rounds        // ask the voters whether this node still leads
	asking     sync.Map      // for each voter, a channel that holds a token while it is being asked
	caughtUp   atomic.Pointer[time.Time]
	leaving    atomic.Bool
	membership sync.Mutex // held by the leader during a change of members
	invited    sync.Map   // the address of each node that is being added

	failed     chan error
	stopping   context.Context
	stop       context.CancelFunc
	background sync.WaitGroup
}

// New checks the configuration against the data directory, and binds the node's address.
func New(dir string, c Config) (*Node, error) {
	c, err := c.withDefaults()
	if err != nil {
		return nil, err
	}
	id, err := readIdentity(dir)
	if err != nil {
		return nil, err
	}
	if id.Node != "" && id.Node != c.ID {
		return nil, fmt.Errorf("%s holds the data of the node %s, not %s. Pass that --node-id, or another --data", dir, id.Node, c.ID)
	}
	if len(c.Peers) == 0 {
		c.Peers = map[string]string{c.ID: c.Listen}
	}
	n := &Node{config: c, dir: dir, throttled: throttledLogger{log: c.Logger}, failed: make(chan error, 1)}
	n.self.Store(&id)
	n.doors.Store(new(map[string]string))
	n.machine.node = n
	n.transport = newTransport(n)
	n.control.Dial = func(ctx context.Context, id string) (net.Conn, error) { return n.dial(ctx, controlChannel, id) }
	n.reads.ask, n.confirms.ask = n.askLeaderForIndex, n.confirmIndex
	n.stopping, n.stop = context.WithCancel(context.Background())
	n.network, err = peer.Listen(peer.Options{ID: c.ID, Listen: c.Listen, TLS: c.TLS, Secret: c.Secret, Accept: n.accept})
	return n, err
}

// Options returns o for the node's store.
func (n *Node) Options(o storage.Options) storage.Options {
	o.Replicate, o.Replica = n.replicate, &storage.Replica{Joined: n.identity().Cluster != "", Settle: n.settle}
	return o
}

// Start finds or founds the cluster in the background, and then takes part in it.
func (n *Node) Start(store *storage.Store, host Host) {
	n.store, n.host = store, host
	n.network.Serve()
	n.background.Go(func() {
		if err := n.enter(); err != nil {
			n.fail(err)
			return
		}
		n.background.Go(n.keepUp)
		n.background.Go(n.compact)
		n.background.Go(n.watchFormat)
		n.trackLeadership()
	})
}

// Failed gives the error that has ended the node's part in the cluster.
func (n *Node) Failed() <-chan error { return n.failed }

func (n *Node) fail(err error) {
	if n.stopping.Err() == nil {
		select {
		case n.failed <- err:
		default:
		}
		n.stop()
	}
}

// Advertise sets the addresses at which clients reach this node, by the name of each door.
func (n *Node) Advertise(doors map[string]string) { n.doors.Store(&doors) }

// Close stops the node. A commit that is in flight ends with an unknown outcome.
func (n *Node) Close() (err error) {
	n.stop()
	n.network.Close()
	n.background.Wait()
	if r := n.consensus.Load(); r != nil {
		err = r.Shutdown().Error()
	}
	if n.log != nil {
		err = errors.Join(err, n.log.entries.Close())
	}
	return err
}

// pause reports false if the node stops, or ctx ends, before the time is up.
func (n *Node) pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
	case <-n.stopping.Done():
	}
	return false
}

// await waits for a future, which Raft may never answer once it shuts down.
func (n *Node) await(f raft.Future) error {
	done := make(chan error, 1)
	go func() { done <- f.Error() }()
	select {
	case err := <-done:
		return err
	case <-n.stopping.Done():
		return raft.ErrRaftShutdown
	}
}
