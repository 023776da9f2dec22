package service

import (
	"errors"
	"fmt"
	"log/slog"
	"net"
	"time"

	"github.com/settdb/sett/engine"
	"github.com/settdb/sett/service/auth"
	"github.com/settdb/sett/service/internal/tracing"
)

// Config says where a [Server] listens and what it accepts. Start from [Defaults].
type Config struct {
	// GRPC, HTTP and Bolt are the addresses to listen on. An empty one turns its door off, and port 0 takes a free port.
	GRPC, HTTP, Bolt string
	// Insecure allows listening beyond loopback, although nobody has to log in.
	Insecure bool
	// AdvertisedBolt, if not empty, is the address that routing tables give for this node of a cluster.
	AdvertisedBolt string
	// RequireLogin makes callers log in even while the database has no users, as a new node of a cluster has not.
	RequireLogin bool
	// Authenticators are asked before the users of the database. With any, callers must log in.
	Authenticators []auth.Authenticator
	// MaxLoginFailures is how often in a minute one host may fail to log in under one name.
	MaxLoginFailures int
	// TLSCert and TLSKey are PEM files that turn TLS on for every door. With TLSClientCA, clients need a
	// certificate too. All three are read again when they change.
	TLSCert, TLSKey, TLSClientCA string
	// MaxRequest is the size of a whole request, and MaxReply that of a result which is not streamed, in bytes.
	MaxRequest, MaxReply int64
	// MaxConnections is for all doors together.
	MaxConnections int
	// StallTimeout is how long a client may keep the server waiting in the middle of a request or reply.
	StallTimeout time.Duration
	// SlowQuery is the time from which a statement is logged. With zero, none is.
	SlowQuery time.Duration
	// Limits are the database's own. The doors apply those on nesting and memory while they read a request.
	Limits engine.Limits
	Logger *slog.Logger
}

// Defaults returns the configuration of a server that was given no flags.
func Defaults() Config {
	return Config{
		GRPC:             "127.0.0.1:7080",
		HTTP:             "127.0.0.1:7081",
		Bolt:             "127.0.0.1:7687",
		MaxLoginFailures: 10,
		MaxRequest:       256 << 20,
		MaxReply:         64 << 20,
		MaxConnections:   10_000,
		StallTimeout:     time.Minute,
		SlowQuery:        time.Second,
		Limits:           engine.Defaults().Limits,
		Logger:           slog.New(slog.DiscardHandler),
	}
}

// maxMessage leaves room below the 2 GiB that a protobuf message can hold, since a reply's size is estimated.
const maxMessage = 1 << 30

// Check reports what [Start] would refuse in c, so that a caller can find out before it opens a database.
// hasUsers says whether that may have any.
func (c Config) Check(hasUsers bool) error {
	if c.GRPC == "" && c.HTTP == "" && c.Bolt == "" {
		return errors.New("--grpc, --http and --bolt are all empty, so nobody could connect. Give one an address")
	}
	if c.MaxRequest > maxMessage || c.MaxReply > maxMessage {
		return errors.New("--max-request and --max-reply can be at most 1GiB")
	}
	for _, door := range [][2]string{{"--grpc", c.GRPC}, {"--http", c.HTTP}, {"--bolt", c.Bolt}} {
		if _, err := c.resolve(door[0], door[1], hasUsers || len(c.Authenticators) > 0); err != nil {
			return err
		}
	}
	if _, _, err := net.SplitHostPort(c.AdvertisedBolt); c.AdvertisedBolt != "" && err != nil {
		return fmt.Errorf("--advertise-bolt takes HOST:PORT: %w", err)
	}
	_, err := c.tlsConfig()
	return errors.Join(err, tracing.Check())
}

// resolve returns the address to bind, or nil for a door that is off. A name is judged by what it resolves to.
func (c Config) resolve(flag, address string, guarded bool) (*net.TCPAddr, error) {
	if address == "" {
		return nil, nil
	}
	resolved, err := net.ResolveTCPAddr("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%s takes HOST:PORT, such as 127.0.0.1:7080: %w", flag, err)
	}
	if !guarded && !c.Insecure && !resolved.IP.IsLoopback() {
		return nil, fmt.Errorf("%s %s is beyond loopback and the server has no users, so anyone who reached it could read and "+
			"change everything. Listen on 127.0.0.1, make a user with --admin-password-file, or pass --insecure if the network is trusted", flag, address)
	}
	return resolved, nil
}
