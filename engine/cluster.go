package engine

import (
	"context"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine/internal/activity"
	"github.com/settdb/sett/engine/internal/forward"
	"github.com/settdb/sett/storage"
	"github.com/settdb/sett/storage/cluster"
	"github.com/settdb/sett/storage/cluster/peer"
)

// ClusterOptions makes a database one node of a cluster. docs/cluster.md explains them, under their flags.
type ClusterOptions struct {
	// NodeID names the node for good, and Listen is the address at which it takes its peers' connections.
	NodeID, Listen string
	// Peers holds the addresses of the voters that the cluster starts with, by id.
	Peers map[string]string
	// Cert, Key and CA are PEM files for mutual TLS. Without them peers must be on loopback, and share Secret.
	Cert, Key, CA, Secret string
	// Timeout is how long the leader may be silent before another is elected. Zero means a second.
	Timeout time.Duration
	// LogEntries is how many entries are applied between two compactions of the log. Zero means 16,384.
	LogEntries int
}

func (o ClusterOptions) given() bool {
	return o.NodeID != "" || o.Listen != "" || len(o.Peers) > 0 || o.Cert != "" || o.Key != "" || o.CA != ""
}

// clustered is what a database has more as a node of a cluster. It sends what writes to the leader, where the
// same methods run it.
type clustered struct {
	*cluster.Node
	db     *DB
	router *forward.Router // for the requests of this node's clients
	server *forward.Server // for those of other nodes' clients
}

// openStore opens the store, as a replica if the database is in a cluster. One that is only to be inspected takes
// no part in it.
func (db *DB) openStore(dir string, inspect bool) (err error) {
	o, options := db.options.Cluster, db.options.storage()
	options.KeepFormat = inspect
	member, err := cluster.MemberOf(dir)
	switch {
	case err != nil:
		return err
	case inspect && member != "":
		options.Replica = &storage.Replica{Joined: true}
	case inspect:
	case o.given():
		node, err := cluster.New(dir, cluster.Config{
			ID: o.NodeID, Listen: o.Listen, Peers: o.Peers, TLS: peer.TLS{Cert: o.Cert, Key: o.Key, CA: o.CA}, Secret: o.Secret,
			Timeout: o.Timeout, LogEntries: o.LogEntries, Logger: db.options.Logger,
		})
		if err != nil {
			return status.Errorf(status.RequestInvalid, "%w", err)
		}
		db.cluster, options = &clustered{Node: node, db: db}, node.Options(options)
	case member != "":
		return status.Errorf(status.RequestInvalid, "%s is the node %s of a cluster, and by itself would part from it. "+
			"Pass --node-id and --raft; docs/cluster.md says how to leave a cluster for good", dir, member)
	}
	if db.store, err = storage.Open(dir, options); err != nil {
		_ = db.cluster.close() // it has not started
		return err
	}
	if c := db.cluster; c != nil {
		c.router, c.server = forward.NewRouter(c.Node, db.store, &db.activities), forward.NewServer(forwardHost{db}, db.options.Logger)
	}
	return nil
}

// start runs the background writers: at once, or whenever this node leads.
func (db *DB) start() {
	c := db.cluster
	if c == nil {
		db.triggers.Start()
		return
	}
	c.Start(db.store, cluster.Host{
		Lead: db.triggers.Start, Follow: db.triggers.Yield,
		Tend: func() {
			if err := db.catalog.SyncIndexes(); err != nil {
				db.options.Logger.Warn("the indexes cannot follow the schema; it will be tried again", "error", err)
			}
		},
		Serve: c.server.Serve,
	})
}

func (c *clustered) close() error {
	if c == nil {
		return nil
	}
	return c.Close()
}

// catchUp returns once the database holds every commit that was acknowledged before the call.
func (db *DB) catchUp(ctx context.Context) error {
	if db.cluster == nil {
		return nil
	}
	if err := db.cluster.Barrier(ctx); err != nil {
		return activity.Cause(ctx, err)
	}
	return nil
}

// beforeRead is catchUp, unless the caller is content with what this node has.
func (c *clustered) beforeRead(ctx context.Context, local bool) error {
	if local && (c.Recovered() || c.db.store.Newest() != storage.Blank) {
		return nil
	}
	return c.db.catchUp(ctx)
}

// Ready reports whether the database should be sent requests. A node of a cluster is ready while it has a leader
// and has caught up with it, until [DB.Resign].
func (db *DB) Ready() bool { return db.cluster == nil || db.cluster.Ready() }

// Failed gives the error that has ended a node's part in its cluster, after which it can only be closed.
func (db *DB) Failed() <-chan error {
	if db.cluster == nil {
		return nil
	}
	return db.cluster.Failed()
}

// Resign prepares a node of a cluster to be closed. If it leads, it hands over, and finishes what it is doing for
// other nodes. It goes on serving requests.
func (db *DB) Resign(ctx context.Context) {
	c := db.cluster
	if c == nil {
		return
	}
	c.Resign(ctx)
	c.server.AwaitIdle(ctx)
}
