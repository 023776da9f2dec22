package sett

import (
	"context"
	"errors"
	"fmt"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/connectivity"
	grpcstatus "google.golang.org/grpc/status"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/service/wire"
)

// Error is a failure with a status code. Find it with [errors.As].
type Error struct {
	// Code is such as Neo.ClientError.Statement.SyntaxError.
	Code    string
	Message string
	// Position is zero unless the fault is at one place in the query.
	Position Position

	cause error
}

// Position is a place in a query. Both numbers start at 1, and columns count code points.
type Position struct{ Line, Column int }

// ErrOutcomeUnknown matches, with [errors.Is], the error of a write that may or may not have committed.
var ErrOutcomeUnknown = errors.New("sett: the outcome of a commit is unknown")

// communicationError is for a call that broke off and cannot have committed.
const communicationError status.Code = "Neo.TransientError.Network.CommunicationError"

func (e *Error) Error() string {
	if e.Position.Line > 0 {
		return fmt.Sprintf("%s: %s (line %d, column %d)", e.Code, e.Message, e.Position.Line, e.Position.Column)
	}
	return e.Code + ": " + e.Message
}

// Transient reports whether the transaction may succeed if all of it is run again.
func (e *Error) Transient() bool { return status.Code(e.Code).Transient() }

// Is implements [errors.Is] for [ErrOutcomeUnknown].
func (e *Error) Is(target error) bool {
	return target == ErrOutcomeUnknown && e.Code == string(status.CommitOutcomeUnknown)
}

// Unwrap returns the context's error, if that had ended when the call failed.
func (e *Error) Unwrap() error { return e.cause }

func errorf(code status.Code, format string, args ...any) *Error {
	return &Error{Code: string(code), Message: fmt.Sprintf(format, args...)}
}

func argumentErrorf(format string, args ...any) error {
	return errorf(status.ArgumentError, format, args...)
}

// failure returns the server's own error for a call. If it sent none, what the call did is not known.
func (n *node) failure(ctx context.Context, err error, e effect) error {
	s := grpcstatus.Convert(err)
	code := communicationError
	cause := ctx.Err()
	// The server can notice the deadline before the context's timer does.
	if deadline, ok := ctx.Deadline(); ok && cause == nil && !time.Now().Before(deadline) {
		cause = context.DeadlineExceeded
	}
	if sent, ok := wire.FromGRPC(err); ok {
		return &Error{string(sent.Code), sent.Message, Position{sent.Position.Line, sent.Position.Column}, cause}
	}
	switch {
	case s.Code() == codes.DeadlineExceeded || errors.Is(cause, context.DeadlineExceeded):
		code = status.TransactionTimedOut
	case cause != nil || n.conn.GetState() == connectivity.Shutdown:
		code = status.TransactionTerminated
	case s.Code() == codes.ResourceExhausted:
		code = status.LimitExceeded
	case s.Code() == codes.Unimplemented:
		code = status.RouteNotFound
	}
	failed := brokenOff(code, s.Message(), e)
	failed.cause = cause
	return failed
}

func brokenOff(code status.Code, why string, e effect) *Error {
	if e == mayCommit {
		return errorf(status.CommitOutcomeUnknown, "the call broke off (%s). If it writes, check whether it has committed before you send it again", why)
	}
	if code == communicationError {
		return errorf(code, "the server did not answer (%s). Check that it is running, that the address is its gRPC door, and that both or neither use TLS", why)
	}
	return errorf(code, "the call broke off (%s)", why)
}
