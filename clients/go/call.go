package sett

import (
	"context"
	"errors"
	"io"
	"sync/atomic"

	"google.golang.org/grpc"
	"google.golang.org/grpc/stats"
)

// effect is whether a call can commit, which decides what its failure means.
type effect bool

const (
	harmless  effect = false
	mayCommit effect = true
)

// sendWatcher notes whether a server can have got a call. gRPC starts a new attempt only if the last was turned
// away unread, as by a server that is stopping.
type sendWatcher struct{}

type sentKey struct{}

func (sendWatcher) HandleRPC(ctx context.Context, event stats.RPCStats) {
	switch event.(type) {
	case *stats.Begin, *stats.OutHeader:
		if sent, ok := ctx.Value(sentKey{}).(*atomic.Bool); ok {
			_, out := event.(*stats.OutHeader)
			sent.Store(out)
		}
	}
}

func (sendWatcher) TagRPC(ctx context.Context, _ *stats.RPCTagInfo) context.Context   { return ctx }
func (sendWatcher) TagConn(ctx context.Context, _ *stats.ConnTagInfo) context.Context { return ctx }
func (sendWatcher) HandleConn(context.Context, stats.ConnStats)                       {}

func unary[In, Out any](ctx context.Context, n *node, method func(context.Context, In, ...grpc.CallOption) (Out, error), in In, e effect) (out Out, err error) {
	if ctx, err = n.client.authorize(ctx); err != nil {
		return out, err
	}
	var sent atomic.Bool
	if out, err = method(context.WithValue(ctx, sentKey{}, &sent), in); err != nil {
		return out, n.failure(ctx, err, e && effect(sent.Load()))
	}
	return out, nil
}

// replies is the server's side of a streaming call.
type replies[Out any] struct {
	// next returns io.EOF at a good end.
	next   func() (*Out, error)
	cancel context.CancelFunc
}

// streaming waits for the first reply, so that a call which is turned down fails here.
func streaming[In, Out any](
	ctx context.Context, n *node, method func(context.Context, In, ...grpc.CallOption) (grpc.ServerStreamingClient[Out], error), in In, e effect,
) (replies[Out], error) {
	ctx, err := n.client.authorize(ctx)
	if err != nil {
		return replies[Out]{}, err
	}
	var sent atomic.Bool
	ctx, cancel := context.WithCancel(context.WithValue(ctx, sentKey{}, &sent))
	stream, err := method(ctx, in)
	var first *Out
	if err == nil {
		first, err = stream.Recv()
	}
	if err != nil && !errors.Is(err, io.EOF) {
		defer cancel()
		return replies[Out]{}, n.failure(ctx, err, e && effect(sent.Load()))
	}
	return replies[Out]{cancel: cancel, next: func() (out *Out, err error) {
		out, first = first, nil
		if out != nil {
			return out, nil
		}
		if out, err = stream.Recv(); err != nil && !errors.Is(err, io.EOF) {
			err = n.failure(ctx, err, e)
		}
		return out, err
	}}, nil
}
