package status_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"testing"

	"github.com/settdb/sett/cypher/status"
)

func TestOf(t *testing.T) {
	for want, err := range map[status.Code]error{
		status.TypeError:             fmt.Errorf("wrapped: %w", status.Errorf(status.TypeError, "x")),
		status.TransactionTimedOut:   context.DeadlineExceeded,
		status.TransactionTerminated: context.Canceled,
		status.UnknownError:          io.EOF,
	} {
		if !status.Is(err, want) {
			t.Errorf("%v has the code %s, want %s", err, status.Of(err).Code, want)
		}
	}
}

func TestTheFirstPositionStays(t *testing.T) {
	plain := status.Errorf(status.SyntaxError, "bad: %w", io.EOF)
	placed := plain.At(status.Position{Line: 1, Column: 2}).At(status.Position{Line: 9}).With(status.UnexpectedSyntax)
	if want := "Neo.ClientError.Statement.SyntaxError: bad: EOF (line 1, column 2)"; placed.Error() != want || !errors.Is(placed, io.EOF) {
		t.Errorf("got %v", placed)
	}
	if plain.Position.Line != 0 || plain.Detail != "" {
		t.Errorf("the original changed: %+v", plain)
	}
}

func TestNearest(t *testing.T) {
	for name, want := range map[string]string{"emial": "email", "NAME": "name", "x": "", "address": ""} {
		if got := status.Nearest(name, []string{"email", "name", "y"}); got != want {
			t.Errorf("Nearest(%q) = %q, want %q", name, got, want)
		}
	}
}
