package harness

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"google.golang.org/grpc"
	grpcstatus "google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/settdb/sett/cypher/value"
	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/plainjson"
	"github.com/settdb/sett/service/wire"
)

// GRPC returns the gRPC door.
func (s *Server) GRPC() Door { return GRPCDoor(s.Conn) }

// GRPCDoor returns the door that a connection leads to.
func GRPCDoor(conn *grpc.ClientConn) Door {
	return Door{"grpc", grpcDoor{settv1.NewCypherServiceClient(conn)}}
}

type grpcDoor struct{ client settv1.CypherServiceClient }

// statement fills any of the three request messages, which have the same fields under the same numbers.
func statement[M proto.Message](r Request, into M) M {
	parameters, err := value.Of(r.Parameters)
	if err != nil {
		panic(err)
	}
	encoded, err := proto.Marshal(&settv1.ExecuteRequest{
		Query: r.Query, Parameters: wire.EncodeMap(parameters), TransactionId: r.TransactionID,
		ReadOnly: r.ReadOnly, Local: r.Local, TimeoutMs: r.TimeoutMS, After: after(r),
	})
	if err = errors.Join(err, proto.Unmarshal(encoded, into)); err != nil {
		panic(err)
	}
	return into
}

func after(r Request) *timestamppb.Timestamp {
	if r.After.IsZero() {
		return nil
	}
	return timestamppb.New(r.After)
}

func unary[In any, Out proto.Message](rpc func(context.Context, In, ...grpc.CallOption) (Out, error), m In) (*Reply, error) {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	out, err := rpc(ctx, m)
	if err != nil {
		return nil, GRPCError(err)
	}
	reply := new(Reply)
	return reply, reply.add(out)
}

// add takes rows straight from their messages, so that the two doors share no code that writes values.
func (r *Reply) add(m proto.Message) error {
	var rows []*settv1.Row
	switch whole := m.(type) {
	case *settv1.ExecuteResponse:
		rows, whole.Rows = whole.Rows, nil
	case *settv1.ExecuteStreamResponse:
		rows = whole.Rows
		m = whole.GetSummary()
		r.Columns = append(r.Columns, whole.Columns...)
	}
	if m.ProtoReflect().IsValid() {
		if err := json.Unmarshal(plainjson.Style{}.Append(nil, m), r); err != nil {
			return err
		}
	}
	for _, row := range rows {
		cells, err := wire.Decode(&settv1.Value{Kind: &settv1.Value_ListValue{ListValue: &settv1.ListValue{Values: row.GetValues()}}})
		if err != nil {
			return err
		}
		r.Rows = append(r.Rows, cells.Go().([]any))
	}
	return nil
}

// GRPCError returns the server's error in a gRPC status, if it has one under the right code.
func GRPCError(err error) error {
	e, ok := wire.FromGRPC(err)
	if !ok {
		return err
	}
	if got, want := grpcstatus.Code(err), wire.CodesOf(e.Code).GRPC; got != want {
		return fmt.Errorf("%s came as %s, not %s", e.Code, got, want)
	}
	return e
}

func (d grpcDoor) Execute(r Request) (*Reply, error) {
	return unary(d.client.Execute, statement(r, new(settv1.ExecuteRequest)))
}

func (d grpcDoor) Explain(r Request) (*Reply, error) {
	return unary(d.client.Explain, statement(r, new(settv1.ExplainRequest)))
}

func (d grpcDoor) Begin(r Request) (*Reply, error) {
	return unary(d.client.Begin, &settv1.BeginRequest{ReadOnly: r.ReadOnly, Local: r.Local, After: after(r)})
}

func (d grpcDoor) Commit(id string) (*Reply, error) {
	return unary(d.client.Commit, &settv1.CommitRequest{TransactionId: id})
}

func (d grpcDoor) Rollback(id string) error {
	_, err := unary(d.client.Rollback, &settv1.RollbackRequest{TransactionId: id})
	return err
}

func (d grpcDoor) Stream(r Request) (*Reply, error) {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	stream, err := d.client.ExecuteStream(ctx, statement(r, new(settv1.ExecuteStreamRequest)))
	reply := new(Reply)
	for err == nil {
		var part *settv1.ExecuteStreamResponse
		if part, err = stream.Recv(); err == nil {
			err = reply.add(part)
		}
	}
	if !errors.Is(err, io.EOF) {
		return reply, GRPCError(err)
	}
	if reply.Stats == nil {
		return reply, errors.New("the stream ended with no summary")
	}
	return reply, nil
}
