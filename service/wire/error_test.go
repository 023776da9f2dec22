package wire_test

import (
	"errors"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	grpcstatus "google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/service/wire"
)

func TestCodes(t *testing.T) {
	for code, want := range map[status.Code]wire.Codes{
		status.SyntaxError:              {codes.InvalidArgument, 400},
		status.LimitExceeded:            {codes.ResourceExhausted, 400},
		status.RequestInvalidFormat:     {codes.InvalidArgument, 400},
		status.Forbidden:                {codes.PermissionDenied, 403},
		status.TransactionNotFound:      {codes.NotFound, 404},
		status.Conflict:                 {codes.Aborted, 409},
		status.DatabaseUnavailable:      {codes.Unavailable, 503},
		status.CommitOutcomeUnknown:     {codes.Unknown, 500},
		"Neo.ClientError.Later.Release": {codes.InvalidArgument, 400},
		"nonsense":                      {codes.Internal, 500},
	} {
		if got := wire.CodesOf(code); got != want {
			t.Errorf("%s is %v, want %v", code, got, want)
		}
	}
}

func TestAnErrorSurvivesGRPC(t *testing.T) {
	sent := status.Errorf(status.SyntaxError, "bad \xff byte").At(status.Position{Line: 2, Column: 3})
	got, ok := wire.FromGRPC(wire.ToGRPC(sent))
	if want := "Neo.ClientError.Statement.SyntaxError: bad \uFFFD byte (line 2, column 3)"; !ok || got.Error() != want {
		t.Errorf("got %v, want %s", got, want)
	}
	if got, _ := wire.FromGRPC(wire.ToGRPC(errors.New("plain"))); got.Code != status.UnknownError {
		t.Errorf("a plain error became %v", got)
	}
	if got, ok := wire.FromGRPC(grpcstatus.Error(codes.Unavailable, "connection reset")); ok {
		t.Errorf("a broken connection passed for the server's %v", got)
	}
}

func TestALongErrorFitsInTrailers(t *testing.T) {
	err := wire.ToGRPC(status.Errorf(status.TypeError, "start %s end", strings.Repeat("語", 100_000)))
	st := grpcstatus.Convert(err)
	size := 3*len(st.Message()) + proto.Size(st.Proto())*4/3
	got, ok := wire.FromGRPC(err)
	if !ok || size > 7800 || !strings.HasPrefix(got.Message, "start") || !strings.HasSuffix(got.Message, "end") {
		t.Errorf("the trailers take %d bytes, for %.50v", size, got)
	}
}
