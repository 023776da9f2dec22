package main

import (
	"context"
	"errors"
	"io"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/wire"
)

// database runs statements for the commands that read the rows themselves. It is a migrate.Database.
type database struct {
	io.Closer
	server *server
	client settv1.CypherServiceClient
}

func (s *server) database() (*database, error) {
	conn, err := s.connect()
	if err != nil {
		return nil, err
	}
	return &database{conn, s, settv1.NewCypherServiceClient(conn)}, nil
}

// Run streams, so that a result that nobody reads can have any size.
func (d *database) Run(ctx context.Context, tx, query string, parameters map[string]value.Value, row func([]value.Value)) ([]status.Notification, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	stream, err := d.client.ExecuteStream(ctx, &settv1.ExecuteStreamRequest{Query: query, Parameters: wire.EncodeMap(value.Map(parameters)), TransactionId: tx})
	if err != nil {
		return nil, d.server.unreachable(err)
	}
	for {
		part, err := stream.Recv()
		if errors.Is(err, io.EOF) {
			return nil, errors.New("the result ended before its summary")
		} else if err != nil {
			return nil, d.server.failed(err, "")
		}
		for i := 0; row != nil && i < len(part.GetRows()); i++ {
			cells, err := wire.Decode(&settv1.Value{Kind: &settv1.Value_ListValue{ListValue: &settv1.ListValue{Values: part.GetRows()[i].GetValues()}}})
			if err != nil {
				return nil, err
			}
			row(cells.List())
		}
		if summary := part.GetSummary(); summary != nil {
			var notices []status.Notification
			for _, n := range summary.GetNotifications() {
				notices = append(notices, status.Notification{Code: status.Code(n.GetCode()), Message: n.GetMessage(), Position: wire.DecodePosition(n.GetPosition())})
			}
			return notices, nil
		}
	}
}

// texts returns the first column of a query.
func (d *database) texts(ctx context.Context, query string, parameters map[string]value.Value) ([]string, error) {
	texts := []string{}
	_, err := d.Run(ctx, "", query, parameters, func(row []value.Value) { texts = append(texts, row[0].Text()) })
	return texts, err
}

func (d *database) Begin(ctx context.Context) (string, error) {
	reply, err := d.client.Begin(ctx, &settv1.BeginRequest{})
	if err != nil {
		return "", d.server.unreachable(err)
	}
	return reply.GetTransactionId(), nil
}

func (d *database) Commit(ctx context.Context, tx string) error {
	if _, err := d.client.Commit(ctx, &settv1.CommitRequest{TransactionId: tx}); err != nil {
		return d.server.failed(err, "")
	}
	return nil
}

func (d *database) Rollback(ctx context.Context, tx string) error {
	if _, err := d.client.Rollback(ctx, &settv1.RollbackRequest{TransactionId: tx}); err != nil {
		return d.server.failed(err, "")
	}
	return nil
}
