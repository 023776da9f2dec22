package grpcdoor

import (
	"time"

	"google.golang.org/grpc"

	"github.com/settdb/sett/cypher/status"
)

// watch runs a streaming call, and ends it if one message waits longer than timeout for the client to read, or
// for one that uploads to send. Such a client would otherwise hold a snapshot or a file for good.
//
// gRPC has no deadline for a send: only returning from the handler frees one that is blocked. So the call
// runs on a goroutine of its own, which outlives watch just until that send has failed.
func watch(stream grpc.ServerStream, timeout time.Duration, uploads bool, call func(grpc.ServerStream) error) error {
	w := watched{stream, timeout, uploads, time.NewTimer(timeout)}
	w.stalled.Stop()
	done := make(chan error, 1)
	go func() { done <- call(w) }()
	select {
	case err := <-done:
		return err
	case <-w.stalled.C:
		if uploads {
			return status.Errorf(status.TransactionTimedOut,
				"the client sent no message for the %s that --stall-timeout allows. Send smaller ones without a pause, or raise the limit", timeout)
		}
		return status.Errorf(status.TransactionTimedOut,
			"the client read nothing for the %s that --stall-timeout allows. Read the reply as it comes, or raise the limit", timeout)
	}
}

type watched struct {
	grpc.ServerStream
	timeout time.Duration
	uploads bool
	stalled *time.Timer
}

func (w watched) SendMsg(message any) error {
	w.stalled.Reset(w.timeout)
	defer w.stalled.Stop()
	return transportError(w.ServerStream.SendMsg(message))
}

func (w watched) RecvMsg(message any) error {
	if w.uploads {
		w.stalled.Reset(w.timeout)
		defer w.stalled.Stop()
	}
	return receive(w.ServerStream.RecvMsg, message)
}
