package handler

import (
	"context"

	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/wire"
)

type schemaService struct {
	settv1.UnimplementedSchemaServiceServer
	db *engine.DB
}

func (s *schemaService) GetSchema(ctx context.Context, _ *settv1.GetSchemaRequest) (*settv1.GetSchemaResponse, error) {
	schema, err := s.db.Schema(ctx)
	if err != nil {
		return nil, err
	}
	return &settv1.GetSchemaResponse{
		Indexes:     encodeMaps(schema.Indexes),
		Constraints: encodeMaps(schema.Constraints),
		NodeTypes:   encodeMaps(schema.NodeTypes),
		EdgeTypes:   encodeMaps(schema.EdgeTypes),
		Triggers:    encodeMaps(schema.Triggers),
		Statements:  schema.Statements,
	}, nil
}

func encodeMaps(maps []value.Value) []*settv1.MapValue {
	messages := make([]*settv1.MapValue, len(maps))
	for i, m := range maps {
		messages[i] = &settv1.MapValue{Entries: wire.EncodeMap(m)}
	}
	return messages
}
