package rest

import (
	"context"
	"net/http"

	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"google.golang.org/grpc"
	"google.golang.org/grpc/metadata"

	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/internal/handler"
	"github.com/settdb/sett/service/plainjson"
)

const streamPath = "/v1/query/stream"

func streamQuery(mux *runtime.ServeMux, handlers handler.Set) runtime.HandlerFunc {
	info := &grpc.StreamServerInfo{FullMethod: settv1.CypherService_ExecuteStream_FullMethodName, IsServerStream: true}
	execute := func(_ any, stream grpc.ServerStream) error {
		request := new(settv1.ExecuteStreamRequest)
		if err := stream.RecvMsg(request); err != nil {
			return err
		}
		return handlers.Cypher.ExecuteStream(request, &grpc.GenericServerStream[settv1.ExecuteStreamRequest, settv1.ExecuteStreamResponse]{ServerStream: stream})
	}
	return func(w http.ResponseWriter, r *http.Request, _ map[string]string) {
		ctx, err := runtime.AnnotateIncomingContext(r.Context(), mux, r, info.FullMethod)
		if err == nil {
			err = handlers.Stream(handlers.Cypher, &lines{ctx: ctx, x: exchangeOf(ctx)}, info, execute)
		}
		if err != nil {
			runtime.HTTPError(r.Context(), mux, marshaler{}, w, r, err)
		}
	}
}

// lines is the stream of ExecuteStream as newline-delimited JSON: the columns, a line for each row, and the
// summary. If the statement fails, [exchange.fail] writes the error in the summary's place, so a reply that
// ends in neither was cut off.
type lines struct {
	ctx    context.Context
	x      *exchange
	buffer []byte
}

func (l *lines) SendMsg(message any) error {
	m := message.(*settv1.ExecuteStreamResponse)
	style := l.x.style
	b := l.buffer[:0]
	if !l.x.replying {
		l.x.Header().Set("Content-Type", linesType)
		b = append(plainjson.AppendStrings(append(b, `{"columns":`...), m.GetColumns()), "}\n"...)
	}
	for _, row := range m.GetRows() {
		b = append(style.Append(append(b, `{"row":`...), row), "}\n"...)
	}
	if m.GetSummary() != nil {
		b = append(style.Append(append(b, `{"summary":`...), m.GetSummary()), "}\n"...)
	}
	l.buffer = b
	if _, err := l.x.Write(b); err != nil || m.GetSummary() != nil {
		return err
	}
	_ = http.NewResponseController(l.x.ResponseWriter).Flush() // if it fails, so does the next write
	return nil
}

func (l *lines) RecvMsg(message any) error    { return l.x.Decode(message) }
func (l *lines) Context() context.Context     { return l.ctx }
func (l *lines) SetHeader(metadata.MD) error  { return nil }
func (l *lines) SendHeader(metadata.MD) error { return nil }
func (l *lines) SetTrailer(metadata.MD)       {}
