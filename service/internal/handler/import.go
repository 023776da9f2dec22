package handler

import (
	"errors"
	"io"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine"
	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/wire"
)

type transferService struct {
	settv1.UnimplementedTransferServiceServer
	db     *engine.DB
	limits Limits
}

func (s *transferService) Import(stream settv1.TransferService_ImportServer) error {
	first, err := stream.Recv()
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	start := first.GetStart()
	if start == nil {
		return status.Errorf(status.RequestInvalid, "the first message of an import must be its start")
	}
	options := engine.ImportOptions{
		Name: start.GetName(), Restart: start.GetRestart(), Resume: start.GetResume(), SkipBadRows: start.GetSkipBadRows(),
		Report: func(update engine.ImportNews) error { return stream.Send(encodeImportUpdate(update)) },
	}
	return s.db.Import(stream.Context(), options, func(im *engine.Importer) error {
		for {
			request, err := stream.Recv()
			if errors.Is(err, io.EOF) {
				return nil
			}
			if err == nil {
				err = s.step(im, request)
			}
			if err != nil {
				return err
			}
		}
	})
}

func (s *transferService) step(im *engine.Importer, request *settv1.ImportRequest) error {
	switch step := request.GetStep().(type) {
	case *settv1.ImportRequest_Rows:
		m := step.Rows
		rows := engine.ImportRows{Rows: m.GetRows(), Starts: m.GetStarts(), Ends: m.GetEnds(), VersionsOf: m.GetVersionsOf()}
		for _, names := range m.GetNames() {
			rows.Names = append(rows.Names, names.GetNames())
		}
		for _, column := range m.GetColumns() {
			values, err := wire.DecodeColumn(column, s.limits.Nesting)
			if err != nil {
				return err
			}
			rows.Columns = append(rows.Columns, engine.ImportColumn{Key: column.GetKey(), Rows: column.GetRows(), Values: values})
		}
		return im.Add(rows)
	case *settv1.ImportRequest_Commit:
		return im.Commit(step.Commit.GetCheckpoint(), step.Commit.GetLast())
	case *settv1.ImportRequest_Acknowledge:
		return im.Acknowledge()
	default:
		return status.Errorf(status.RequestInvalid, "after its start, an import takes rows, a commit or an acknowledgement")
	}
}

func encodeImportUpdate(update engine.ImportNews) *settv1.ImportResponse {
	m := &settv1.ImportResponse{Written: update.Written}
	for _, bad := range update.BadRows {
		m.BadRows = append(m.BadRows, &settv1.BadRow{Row: bad.Row, Message: bad.Message, Start: bad.Start, End: bad.End})
	}
	if p := update.Committed; p != nil {
		m.Committed = &settv1.ImportProgress{
			Rows: p.Rows, Nodes: p.Nodes, Relationships: p.Relationships, Checkpoint: p.Checkpoint, Finished: p.Finished, Acknowledged: p.Acknowledged,
		}
	}
	return m
}
