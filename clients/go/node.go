package sett

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/keepalive"

	"github.com/settdb/sett/cypher/status"
	settv1 "github.com/settdb/sett/proto/sett/v1"
)

// node is the connection to one of a client's addresses.
type node struct {
	client *Client
	next   *node // in a ring
	conn   *grpc.ClientConn
	cypher settv1.CypherServiceClient
	blobs  settv1.BlobServiceClient
}

func (c *Client) dial(address string) (*node, error) {
	reconnect := backoff.DefaultConfig
	reconnect.BaseDelay, reconnect.MaxDelay = 100*time.Millisecond, 2*time.Second
	// Passing the address through keeps out a service configuration from DNS, which could have gRPC repeat calls.
	conn, err := grpc.NewClient("passthrough:///"+address,
		grpc.WithTransportCredentials(c.config.transport),
		grpc.WithConnectParams(grpc.ConnectParams{Backoff: reconnect, MinConnectTimeout: 10 * time.Second}),
		grpc.WithKeepaliveParams(keepalive.ClientParameters{Time: 30 * time.Second}),
		grpc.WithStatsHandler(sendWatcher{}),
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(math.MaxInt32)))
	if err != nil {
		return nil, err
	}
	return &node{client: c, conn: conn, cypher: settv1.NewCypherServiceClient(conn), blobs: settv1.NewBlobServiceClient(conn)}, nil
}

// onNode makes a call on the node that a transaction is pinned to, or else on the client's present one. If the
// fault may be the node's, the client moves on to the next, and repeats there a call that is sure to have done nothing.
func onNode[Out any](ctx context.Context, c *Client, pinned *node, call func(*node) (Out, error)) (out Out, err error) {
	err = c.repeat(ctx, func() (again bool, err error) {
		n := pinned
		if n == nil {
			n = c.present.Load()
		}
		out, err = call(n)
		failed, coded := errors.AsType[*Error](err)
		if !coded {
			return false, err
		}
		switch status.Code(failed.Code) {
		case status.NoLeader, communicationError:
			again = pinned == nil && n.next != n
			fallthrough
		case status.DatabaseUnavailable, status.CommitOutcomeUnknown, status.TransactionTimedOut:
			c.present.CompareAndSwap(n, n.next)
		}
		return again, err
	})
	return out, err
}

// repeat calls try for as long as it asks for that and there is time, with random pauses that grow.
func (c *Client) repeat(ctx context.Context, try func() (again bool, err error)) error {
	const firstPause, longestPause = 10 * time.Millisecond, time.Second
	for start, pause := time.Now(), firstPause; ; pause = min(2*pause, longestPause) {
		again, err := try()
		if !again || time.Since(start) >= c.config.retryFor {
			return err
		}
		select {
		case <-time.After(rand.N(pause)):
		case <-ctx.Done():
			return errors.Join(err, ctx.Err())
		}
	}
}
