package sett

import (
	"context"
	"crypto/tls"
	"encoding/base64"
	"errors"
	"fmt"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/metadata"
	"google.golang.org/protobuf/types/known/timestamppb"
)

// Client is a connection to a database. It is safe for concurrent use.
type Client struct {
	nodes   []*node
	present atomic.Pointer[node]
	config  config

	mu       sync.Mutex
	bookmark time.Time
}

type config struct {
	transport     credentials.TransportCredentials
	authorization func(context.Context) (string, error)
	retryFor      time.Duration
}

// An Option configures a [Client].
type Option func(*config)

// WithTLS connects with TLS. A nil configuration trusts the system's authorities.
func WithTLS(c *tls.Config) Option {
	return func(into *config) { into.transport = credentials.NewTLS(c) }
}

// WithPassword logs in as a user of the database.
func WithPassword(user, password string) Option {
	header := "Basic " + base64.StdEncoding.EncodeToString([]byte(user+":"+password))
	return func(c *config) { c.authorization = func(context.Context) (string, error) { return header, nil } }
}

// WithToken logs in with a bearer token. It asks for one at each request, so that the token can be renewed.
func WithToken(token func(context.Context) (string, error)) Option {
	return func(c *config) {
		c.authorization = func(ctx context.Context) (string, error) {
			t, err := token(ctx)
			return "Bearer " + t, err
		}
	}
}

// WithRetryFor sets how long [Client.Transact] goes on starting new attempts, and any call goes on trying other
// addresses. The default is 30 seconds.
func WithRetryFor(d time.Duration) Option { return func(c *config) { c.retryFor = d } }

// New returns a client for the HOST:PORT of a server's gRPC door, or for those of a cluster's nodes with commas
// between. It connects at its first call, and again whenever it has to.
func New(address string, options ...Option) (*Client, error) {
	c := &Client{config: config{transport: insecure.NewCredentials(), retryFor: 30 * time.Second}}
	for _, option := range options {
		option(&c.config)
	}
	for one := range strings.SplitSeq(address, ",") {
		if _, _, err := net.SplitHostPort(one); err != nil {
			_ = c.Close()
			return nil, argumentErrorf("the address must be HOST:PORT, such as 127.0.0.1:7080, not %q", one)
		}
		n, err := c.dial(strings.TrimSpace(one))
		if err != nil {
			return nil, errors.Join(err, c.Close())
		}
		c.nodes = append(c.nodes, n)
	}
	for i, n := range c.nodes {
		n.next = c.nodes[(i+1)%len(c.nodes)]
	}
	c.present.Store(c.nodes[0])
	return c, nil
}

// Close ends the connections, and any call that is under way.
func (c *Client) Close() (err error) {
	for _, n := range c.nodes {
		err = errors.Join(err, n.conn.Close())
	}
	return err
}

// Bookmark returns the latest timestamp that the client has seen. Give it to another client as [After].
func (c *Client) Bookmark() time.Time {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.bookmark
}

func (c *Client) observe(t *timestamppb.Timestamp) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if t.AsTime().After(c.bookmark) {
		c.bookmark = t.AsTime()
	}
}

// after returns what a call must see: the later of the bookmark and its caller's own wish.
func (c *Client) after(wish time.Time) *timestamppb.Timestamp {
	if seen := c.Bookmark(); seen.After(wish) {
		wish = seen
	}
	if wish.IsZero() {
		return nil
	}
	return timestamppb.New(wish)
}

func (c *Client) authorize(ctx context.Context) (context.Context, error) {
	if c.config.authorization == nil {
		return ctx, nil
	}
	header, err := c.config.authorization(ctx)
	if err != nil {
		return nil, fmt.Errorf("sett: getting a token: %w", err)
	}
	return metadata.AppendToOutgoingContext(ctx, "authorization", header), nil
}
