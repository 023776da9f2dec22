package main

import (
	"context"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine"
)

func (s *settings) bindCluster(f *pflag.FlagSet) {
	c := &s.database.Cluster
	c.Timeout, c.LogEntries = time.Second, 16_384
	f.StringVar(&c.NodeID, "node-id", "", "the `name` of this node in a cluster")
	f.StringVar(&c.Listen, "raft", "", "the `address` at which it listens for its peers")
	f.Var(peers(&c.Peers), "peers", "ID=HOST:PORT of each voter of the cluster, with commas between")
	f.StringVar(&c.Cert, "raft-cert", "", "a PEM `file` with the node's certificate chain; turns on mutual TLS between peers")
	f.StringVar(&c.Key, "raft-key", "", "a PEM `file` with its private key")
	f.StringVar(&c.CA, "raft-ca", "", "a PEM `file` of the authorities that sign the certificates of peers")
	f.Var(duration(&c.Timeout, 1), "raft-timeout", "how long the leader may be silent before another is elected")
	f.Var(count(&c.LogEntries), "raft-log-entries", "how many entries are applied between two compactions of the log")
	f.StringVar(&s.doors.AdvertisedBolt, "advertise-bolt", "", "the node's `address` in Bolt's routing tables, if it is not that of --bolt")
}

func peers(target *map[string]string) pflag.Value {
	return typed[map[string]string]{target, "peers", func(text string) (map[string]string, error) {
		addresses := map[string]string{}
		for item := range strings.SplitSeq(text, ",") {
			if item = strings.TrimSpace(item); item == "" {
				continue
			}
			id, address, paired := strings.Cut(item, "=")
			if _, twice := addresses[id]; !paired || twice {
				return nil, fmt.Errorf("write each node once, as in a=10.0.0.1:7082,b=10.0.0.2:7082, and not %.80q", item)
			}
			addresses[id] = address
		}
		return addresses, nil
	}, func(addresses map[string]string) string {
		var items []string
		for _, id := range slices.Sorted(maps.Keys(addresses)) {
			items = append(items, id+"="+addresses[id])
		}
		return strings.Join(items, ",")
	}}
}

// ensureAdminInCluster is ensureAdmin once there is a leader. All nodes may do it at once.
func (l *loginSettings) ensureAdminInCluster(ctx context.Context, db *engine.DB, password string, logger *slog.Logger) {
	for {
		err := l.ensureAdmin(ctx, db, password)
		if err == nil || ctx.Err() != nil {
			return
		}
		if code := status.Of(err).Code; !code.Transient() && code != status.CommitOutcomeUnknown {
			logger.Error("the user admin was not set up", "error", err)
			return
		}
		time.Sleep(100 * time.Millisecond)
	}
}

// resign hands leadership over while the doors are still open. That has its own time, whatever the grace is.
func resign(db *engine.DB, grace time.Duration) {
	ctx, cancel := context.WithTimeout(context.Background(), max(grace, 5*time.Second))
	defer cancel()
	db.Resign(ctx)
}
