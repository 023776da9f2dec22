package grpcdoor

import (
	"time"

	"google.golang.org/grpc"

	"github.com/settdb/sett/cypher/status"
)

// watch runs a streaming call, and ends it if one message waits longer than timeout for the client to read.
// Such a client would otherwise hold a snapshot for good.
//
// gRPC has no deadline for a send: only returning from the handler frees one that is blocked. So the call
// runs on a goroutine of its own, which outlives watch just until that send has failed.
func watch(stream grpc.ServerStream, timeout time.Duration, call func(grpc.ServerStream) error) error {
	w := watched{stream, timeout, time.NewTimer(timeout)}
	w.stalled.Stop()
	done := make(chan error, 1)
	go func() { done <- call(w) }()
	select {
	case err := <-done:
		return err
	case <-w.stalled.C:
		return status.Errorf(status.TransactionTimedOut,
			"the client read nothing for the %s that --stall-timeout allows. Read the reply as it comes, or raise the limit", timeout)
	}
}

type watched struct {
	grpc.ServerStream
	timeout time.Duration
	stalled *time.Timer
}

func (w watched) SendMsg(message any) error {
	w.stalled.Reset(w.timeout)
	defer w.stalled.Stop()
	return transportError(w.ServerStream.SendMsg(message))
}

func (w watched) RecvMsg(message any) error { return receive(w.ServerStream.RecvMsg, message) }
