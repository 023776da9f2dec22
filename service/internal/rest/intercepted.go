package rest

import (
	"context"

	"google.golang.org/grpc"

	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/internal/handler"
)

// intercepted is the handlers behind their interceptors, which the gateway would skip in process. An RPC
// that is missing here is unimplemented, never unguarded.
type intercepted struct {
	settv1.UnimplementedCypherServiceServer
	settv1.UnimplementedSchemaServiceServer
	handlers handler.Set
}

func call[Request, Reply any](ctx context.Context, i intercepted, method string, m Request, rpc func(context.Context, Request) (Reply, error)) (Reply, error) {
	reply, err := i.handlers.Unary(ctx, m, &grpc.UnaryServerInfo{FullMethod: method}, func(ctx context.Context, m any) (any, error) {
		return rpc(ctx, m.(Request))
	})
	typed, _ := reply.(Reply)
	return typed, err
}

func (i intercepted) Execute(ctx context.Context, m *settv1.ExecuteRequest) (*settv1.ExecuteResponse, error) {
	return call(ctx, i, settv1.CypherService_Execute_FullMethodName, m, i.handlers.Cypher.Execute)
}

func (i intercepted) Explain(ctx context.Context, m *settv1.ExplainRequest) (*settv1.ExplainResponse, error) {
	return call(ctx, i, settv1.CypherService_Explain_FullMethodName, m, i.handlers.Cypher.Explain)
}

func (i intercepted) Begin(ctx context.Context, m *settv1.BeginRequest) (*settv1.BeginResponse, error) {
	return call(ctx, i, settv1.CypherService_Begin_FullMethodName, m, i.handlers.Cypher.Begin)
}

func (i intercepted) Commit(ctx context.Context, m *settv1.CommitRequest) (*settv1.CommitResponse, error) {
	return call(ctx, i, settv1.CypherService_Commit_FullMethodName, m, i.handlers.Cypher.Commit)
}

func (i intercepted) Rollback(ctx context.Context, m *settv1.RollbackRequest) (*settv1.RollbackResponse, error) {
	return call(ctx, i, settv1.CypherService_Rollback_FullMethodName, m, i.handlers.Cypher.Rollback)
}

func (i intercepted) GetSchema(ctx context.Context, m *settv1.GetSchemaRequest) (*settv1.GetSchemaResponse, error) {
	return call(ctx, i, settv1.SchemaService_GetSchema_FullMethodName, m, i.handlers.Schema.GetSchema)
}
