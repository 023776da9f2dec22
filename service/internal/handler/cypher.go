package handler

import (
	"context"
	"slices"

	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine"
	settv1 "github.com/settdb/sett/proto/sett/v1"
)

type cypherService struct {
	settv1.UnimplementedCypherServiceServer
	db     *engine.DB
	limits Limits
}

func (s *cypherService) Execute(ctx context.Context, m *settv1.ExecuteRequest) (*settv1.ExecuteResponse, error) {
	on, request, err := s.prepare(ctx, m)
	if err != nil {
		return nil, err
	}
	request.MaxResultBytes = s.limits.Reply
	result, err := on.Execute(ctx, request)
	if err != nil {
		return nil, err
	}
	summary := encodeSummary(result.Summary)
	return &settv1.ExecuteResponse{
		Columns: result.Columns, Rows: encodeRows(slices.Concat(result.Rows...), len(result.Rows)),
		Stats: summary.Stats, Notifications: summary.Notifications, Timestamp: summary.Timestamp, Plan: summary.Plan,
	}, nil
}

func (s *cypherService) ExecuteStream(m *settv1.ExecuteStreamRequest, stream settv1.CypherService_ExecuteStreamServer) error {
	on, request, err := s.prepare(stream.Context(), m)
	if err != nil {
		return err
	}
	rows := &batcher{send: stream.Send}
	summary, err := on.Stream(stream.Context(), request, rows)
	if err != nil {
		return err
	}
	return rows.flush(encodeSummary(summary))
}

func (s *cypherService) Explain(ctx context.Context, m *settv1.ExplainRequest) (*settv1.ExplainResponse, error) {
	on, request, err := s.prepare(ctx, m)
	if err != nil {
		return nil, err
	}
	explanation, err := on.Explain(ctx, request)
	if err != nil {
		return nil, err
	}
	return encodeExplanation(explanation), nil
}

func (s *cypherService) Begin(ctx context.Context, m *settv1.BeginRequest) (*settv1.BeginResponse, error) {
	after, err := decodeAfter(m.GetAfter())
	if err != nil {
		return nil, err
	}
	tx, err := s.db.Begin(ctx, engine.TxOptions{ReadOnly: m.GetReadOnly(), After: after, Local: m.GetLocal()})
	if err != nil {
		return nil, err
	}
	return &settv1.BeginResponse{TransactionId: tx.ID()}, nil
}

func (s *cypherService) Commit(ctx context.Context, m *settv1.CommitRequest) (*settv1.CommitResponse, error) {
	tx, err := s.transaction(ctx, m.GetTransactionId())
	if err != nil {
		return nil, err
	}
	committed, err := tx.Commit(ctx)
	if err != nil {
		return nil, err
	}
	return &settv1.CommitResponse{Timestamp: timestamppb.New(committed)}, nil
}

func (s *cypherService) Rollback(ctx context.Context, m *settv1.RollbackRequest) (*settv1.RollbackResponse, error) {
	tx, err := s.transaction(ctx, m.GetTransactionId())
	if err != nil {
		return nil, err
	}
	if err := tx.Rollback(); err != nil {
		return nil, err
	}
	return &settv1.RollbackResponse{}, nil
}

func (s *cypherService) transaction(ctx context.Context, id string) (*engine.Tx, error) {
	if id == "" {
		return nil, status.Errorf(status.RequestInvalid, "the request has no transaction_id. Pass the one that Begin returned")
	}
	return s.db.Transaction(ctx, id)
}
