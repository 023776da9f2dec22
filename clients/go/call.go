package sett

import (
	"context"
	"errors"
	"io"

	"google.golang.org/grpc"
	"google.golang.org/grpc/peer"
)

// effect is whether a call can commit, which decides what its failure means.
type effect bool

const (
	harmless  effect = false
	mayCommit effect = true
)

// unary makes a call. gRPC names its peer only if it has had a connection to send on.
func unary[In, Out any](ctx context.Context, c *Client, method func(context.Context, In, ...grpc.CallOption) (Out, error), in In, e effect) (out Out, err error) {
	if ctx, err = c.authorize(ctx); err != nil {
		return out, err
	}
	var server peer.Peer
	if out, err = method(ctx, in, grpc.Peer(&server)); err != nil {
		return out, c.failure(ctx, err, e && server.Addr != nil)
	}
	return out, nil
}

// replies is the server's side of a streaming call.
type replies[Out any] struct {
	// next returns io.EOF at a good end.
	next   func() (*Out, error)
	cancel context.CancelFunc
}

func streaming[In, Out any](
	ctx context.Context, c *Client, method func(context.Context, In, ...grpc.CallOption) (grpc.ServerStreamingClient[Out], error), in In, e effect,
) (replies[Out], error) {
	ctx, err := c.authorize(ctx)
	if err != nil {
		return replies[Out]{}, err
	}
	ctx, cancel := context.WithCancel(ctx)
	stream, err := method(ctx, in)
	if err != nil {
		defer cancel()
		return replies[Out]{}, c.failure(ctx, err, harmless) // once the request is out, errors come from Recv
	}
	return replies[Out]{cancel: cancel, next: func() (*Out, error) {
		out, err := stream.Recv()
		if err != nil && !errors.Is(err, io.EOF) {
			err = c.failure(ctx, err, e)
		}
		return out, err
	}}, nil
}
