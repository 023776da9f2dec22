package cluster

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"regexp"
	"strconv"
	"time"

	"github.com/hashicorp/raft"

	"github.com/settdb/sett/storage/cluster/peer"
)

// Config describes one node.
type Config struct {
	// ID names the node for good. Listen is the address that it binds.
	ID, Listen string
	// Peers holds the addresses of the voters that a new cluster starts with, by id. They go before the addresses
	// that the cluster has stored. A node that is not among them waits to be added. With none, it is its own peer.
	Peers map[string]string
	// TLS and Secret are as in [peer.Options].
	TLS    peer.TLS
	Secret string
	// Timeout is how long the leader may be silent before another is elected. Zero means a second.
	Timeout time.Duration
	// LogEntries is how many entries are applied between two compactions of the log. Zero means 16,384.
	LogEntries int
	Logger     *slog.Logger
}

// leastTimeout is what Raft accepts, with room to spare.
const leastTimeout = 50 * time.Millisecond

var validID = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_.-]{0,62}$`)

// CheckMember reports what is wrong with the id or the address of a node. It resolves no name.
func CheckMember(id, address string) error {
	if !validID.MatchString(id) {
		return fmt.Errorf("%.80q cannot be the id of a node, which is 1 to 63 letters, digits and _ . -", id)
	}
	host, port, err := net.SplitHostPort(address)
	if n, _ := strconv.ParseUint(port, 10, 16); err != nil || host == "" || n == 0 || net.ParseIP(host).IsUnspecified() {
		return fmt.Errorf("%.300q is no address at which peers can reach %s. Give HOST:PORT, such as 127.0.0.1:7082", address, id)
	}
	return nil
}

func (c Config) withDefaults() (Config, error) {
	c.Timeout, c.LogEntries = cmp.Or(c.Timeout, time.Second), cmp.Or(c.LogEntries, 16_384)
	c.Logger = cmp.Or(c.Logger, slog.New(slog.DiscardHandler))
	switch {
	case c.ID == "" || c.Listen == "":
		return c, errors.New("a node of a cluster needs both --node-id and --raft")
	case c.Timeout < leastTimeout || c.LogEntries < 0:
		return c, fmt.Errorf("--raft-timeout must be at least %s, and --raft-log-entries positive", leastTimeout)
	case len(c.Peers) == 0:
		return c, CheckMember(c.ID, c.Listen)
	case !validID.MatchString(c.ID):
		return c, CheckMember(c.ID, "")
	}
	owners := map[string]string{}
	for id, address := range c.Peers {
		if err := CheckMember(id, address); err != nil {
			return c, fmt.Errorf("--peers: %w", err)
		}
		if other, taken := owners[address]; taken {
			return c, fmt.Errorf("--peers gives %s and %s the same address", min(id, other), max(id, other))
		}
		owners[address] = id
	}
	return c, nil
}

// leaderTimeout is how long a request waits for a leader. An election takes up to three timeouts.
func (c Config) leaderTimeout() time.Duration { return 5 * c.Timeout }

func (c Config) raft() *raft.Config {
	r := raft.DefaultConfig()
	r.LocalID, r.Logger = raft.ServerID(c.ID), newRaftLogger(c.Logger)
	r.HeartbeatTimeout = c.Timeout
	r.ElectionTimeout = c.Timeout
	r.LeaderLeaseTimeout = c.Timeout
	r.CommitTimeout = 10 * time.Millisecond // how long a follower's read may wait to hear of the last commit
	r.MaxAppendEntries = 16
	r.SnapshotThreshold, r.SnapshotInterval = 1<<62, time.Hour // see compact
	r.NoSnapshotRestoreOnStart, r.ShutdownOnRemove = true, false
	return r
}
