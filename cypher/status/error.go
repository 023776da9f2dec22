// Package status holds the errors and notifications that reach users, each with a status code in
// Neo4j's form. It is not part of the supported API; package engine exports what callers need.
package status

import (
	"context"
	"errors"
	"fmt"
)

// Position is a place in a query's text. Lines and columns start at 1 and count characters; Offset
// starts at 0 and counts bytes. The zero Position means none.
type Position struct {
	Offset, Line, Column int
}

// Error is a failure that a user can be told about. Its message says what was wrong and what to do.
type Error struct {
	Code     Code
	Message  string
	Position Position
	// Detail names the cause more closely than Code, in the openCypher TCK's terms. It may be empty.
	Detail Detail
	// Runtime is set if the statement had begun to run, and unset if it was refused before.
	Runtime bool

	cause error
}

// Errorf returns an error with a formatted message. The verb %w wraps a cause, as in [fmt.Errorf].
func Errorf(code Code, format string, args ...any) *Error {
	err := fmt.Errorf(format, args...)
	return &Error{Code: code, Message: err.Error(), cause: errors.Unwrap(err)}
}

// Error returns the code, the message and the position.
func (e *Error) Error() string {
	if e.Position.Line == 0 {
		return fmt.Sprintf("%s: %s", e.Code, e.Message)
	}
	return fmt.Sprintf("%s: %s (line %d, column %d)", e.Code, e.Message, e.Position.Line, e.Position.Column)
}

// Unwrap returns the cause, if there is one.
func (e *Error) Unwrap() error { return e.cause }

// At returns a copy of e at pos, unless e has a position already.
func (e *Error) At(pos Position) *Error {
	placed := *e
	if placed.Position.Line == 0 {
		placed.Position = pos
	}
	return &placed
}

// With returns a copy of e with a detail.
func (e *Error) With(detail Detail) *Error {
	detailed := *e
	detailed.Detail = detail
	return &detailed
}

// Of returns the Error in err's chain. Any other error is given the code that fits it best.
func Of(err error) *Error {
	if e, ok := errors.AsType[*Error](err); ok {
		return e
	}
	switch {
	case err == nil:
		return nil
	case errors.Is(err, context.DeadlineExceeded):
		return Errorf(TransactionTimedOut, "the caller's deadline passed: %w", err)
	case errors.Is(err, context.Canceled):
		return Errorf(TransactionTerminated, "the caller cancelled the request: %w", err)
	default:
		return Errorf(UnknownError, "%w", err)
	}
}

// Is reports whether err has the given code.
func Is(err error, code Code) bool { return err != nil && Of(err).Code == code }
