package handler

import (
	"context"
	"math"
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine"
	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/internal/connection"
	"github.com/settdb/sett/service/wire"
)

// statement is what the requests of Execute, ExecuteStream and Explain have in common.
type statement interface {
	GetQuery() string
	GetParameters() map[string]*settv1.Value
	GetTransactionId() string
	GetReadOnly() bool
	GetLocal() bool
	GetTimeoutMs() int64
	GetAfter() *timestamppb.Timestamp
}

// runner is a database, or one of its transactions.
type runner interface {
	Execute(context.Context, engine.Request) (*engine.Result, error)
	Stream(context.Context, engine.Request, engine.Receiver) (engine.Summary, error)
	Explain(context.Context, engine.Request) (*engine.Explanation, error)
}

// prepare returns the engine's form of a statement, and where it is to run.
func (s *cypherService) prepare(ctx context.Context, m statement) (runner, engine.Request, error) {
	request, err := s.decode(m)
	request.Session = connection.ID(ctx)
	if m.GetTransactionId() == "" {
		return s.db, request, err
	}
	tx, txErr := s.db.Transaction(ctx, m.GetTransactionId())
	if txErr != nil {
		return nil, request, txErr
	}
	if err != nil {
		// Like any failed statement: committing the rest without it would commit half of what was meant.
		_ = tx.Rollback()
	}
	return tx, request, err
}

func (s *cypherService) decode(m statement) (request engine.Request, err error) {
	if m.GetQuery() == "" {
		return request, status.Errorf(status.RequestInvalid, `the request has no query. Set the field "query" to a Cypher statement`)
	}
	if m.GetTimeoutMs() < 0 {
		return request, status.Errorf(status.RequestInvalid, "timeout_ms cannot be negative. Leave it out for the server's own limit")
	}
	request.Query = m.GetQuery()
	request.ReadOnly = m.GetReadOnly()
	request.Local = m.GetLocal()
	request.Timeout = time.Duration(min(m.GetTimeoutMs(), math.MaxInt64/int64(time.Millisecond))) * time.Millisecond
	if request.After, err = decodeAfter(m.GetAfter()); err != nil {
		return request, err
	}
	request.Parameters, err = wire.DecodeParameters(m.GetParameters(), s.limits.Nesting)
	return request, err
}

func decodeAfter(m *timestamppb.Timestamp) (time.Time, error) {
	if m == nil {
		return time.Time{}, nil
	}
	if !m.IsValid() {
		return time.Time{}, status.Errorf(status.InvalidBookmark, "after is not a valid timestamp. Pass the timestamp of an earlier reply as it is")
	}
	return m.AsTime(), nil
}
