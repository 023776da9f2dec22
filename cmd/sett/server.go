package main

import (
	"fmt"
	"math"
	"net"
	"strings"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/resolver"
	"google.golang.org/grpc/resolver/manual"
	grpcstatus "google.golang.org/grpc/status"

	"github.com/settdb/sett/cmd/internal/cli"
	"github.com/settdb/sett/cmd/sett/internal/render"
	"github.com/settdb/sett/service/wire"
)

const connectTimeout = 10 * time.Second

// server is where the flags say that the database is.
type server struct {
	address string
	login   login
}

// connect returns a connection that is made by its first call, to the first address that takes it.
func (s *server) connect() (*grpc.ClientConn, error) {
	var nodes resolver.State
	for address := range strings.SplitSeq(s.address, ",") {
		address = strings.TrimSpace(address)
		if _, _, err := net.SplitHostPort(address); err != nil {
			return nil, cli.Usagef("--addr takes the HOST:PORT of the server's gRPC door, such as 127.0.0.1:7080, not %q", address)
		}
		nodes.Addresses = append(nodes.Addresses, resolver.Address{Addr: address, ServerName: address})
	}
	options, err := s.login.dialOptions()
	if err != nil {
		return nil, err
	}
	// Passing the addresses through spares a name the DNS look-ups for a service configuration.
	listed := manual.NewBuilderWithScheme("listed")
	listed.InitialState(nodes)
	return grpc.NewClient("listed:///"+nodes.Addresses[0].Addr, append(options, grpc.WithResolvers(listed),
		grpc.WithConnectParams(grpc.ConnectParams{Backoff: backoff.DefaultConfig, MinConnectTimeout: connectTimeout}),
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(math.MaxInt32)),
	)...)
}

// unreachable returns the error for a call that could not start, and so did nothing.
func (s *server) unreachable(err error) error {
	if grpcstatus.Code(err) != codes.Unavailable {
		return s.failed(err, "")
	}
	return fmt.Errorf("cannot reach a server at %s. Start settd, or set --addr to its gRPC address, which is not its HTTP address. "+
		"Pass --tls if, and only if, it has a certificate (%s)",
		s.address, render.Printable(grpcstatus.Convert(err).Message()))
}

// failed returns the server's own error for a call that started. If there is none, what the call did is not
// known, and consequence says what that means for the user.
func (s *server) failed(err error, consequence string) error {
	if e, ok := wire.FromGRPC(err); ok {
		return e
	}
	switch st := grpcstatus.Convert(err); st.Code() {
	case codes.Canceled:
		return fmt.Errorf("interrupted%s", consequence)
	case codes.ResourceExhausted:
		return fmt.Errorf("the request is larger than the server's --max-request allows (%s)", render.Printable(st.Message()))
	default:
		return fmt.Errorf("the call to %s broke off (%s)%s", s.address, render.Printable(st.Message()), consequence)
	}
}
