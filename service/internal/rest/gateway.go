package rest

import (
	"context"
	"errors"
	"io"
	"net/http"

	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"google.golang.org/grpc/codes"
	grpcstatus "google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/settdb/sett/cypher/status"
	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/internal/handler"
)

func newGateway(handlers handler.Set) (http.Handler, error) {
	mux := runtime.NewServeMux(
		runtime.WithMarshalerOption(runtime.MIMEWildcard, marshaler{}),
		runtime.WithForwardResponseRewriter(encodeReply),
		runtime.WithErrorHandler(replyWithError),
		runtime.WithRoutingErrorHandler(replyToUnknownRoute),
		// Both would read the body as a form, which is what curl -d calls its JSON.
		runtime.WithDisablePathLengthFallback(),
		runtime.WithDisableHTTPMethodOverride(),
		runtime.WithWriteContentLength(),
		// Authorization is always passed on. Nothing reads any other header yet, and each costs allocations.
		runtime.WithIncomingHeaderMatcher(func(string) (string, bool) { return "", false }),
	)
	ctx, services := context.Background(), intercepted{handlers: handlers}
	return mux, errors.Join(
		settv1.RegisterCypherServiceHandlerServer(ctx, mux, services),
		settv1.RegisterSchemaServiceHandlerServer(ctx, mux, services),
		// The gateway cannot stream in process. A later route replaces the generated one, which only says so.
		mux.HandlePath(http.MethodPost, streamPath, streamQuery(mux, handlers)),
		handleBlobs(mux, handlers),
	)
}

// marshaler leaves the work to the exchange, which knows the request's limits and the style that it asked for.
type marshaler struct{}

func (marshaler) ContentType(any) string                    { return jsonType }
func (marshaler) NewDecoder(body io.Reader) runtime.Decoder { return body.(*exchange) }
func (marshaler) Marshal(encoded any) ([]byte, error)       { return encoded.([]byte), nil }
func (marshaler) Unmarshal([]byte, any) error               { return errors.ErrUnsupported }

func (marshaler) NewEncoder(io.Writer) runtime.Encoder {
	return runtime.EncoderFunc(func(any) error { return errors.ErrUnsupported })
}

func encodeReply(ctx context.Context, reply proto.Message) (any, error) {
	return append(exchangeOf(ctx).style.Append(make([]byte, 0, 1024), reply), '\n'), nil
}

func replyWithError(_ context.Context, _ *runtime.ServeMux, _ runtime.Marshaler, _ http.ResponseWriter, r *http.Request, err error) {
	x := exchangeOf(r.Context())
	if x.unreadable != nil {
		err = x.unreadable
	} else if s, ok := grpcstatus.FromError(err); ok && s.Code() == codes.InvalidArgument {
		err = status.Errorf(status.RequestInvalid, "%s", s.Message()) // the gateway's own, about a header or the path
	}
	x.fail(err)
}

func replyToUnknownRoute(_ context.Context, _ *runtime.ServeMux, _ runtime.Marshaler, w http.ResponseWriter, r *http.Request, code int) {
	if allowed := methodsOf(r.URL.Path); code == http.StatusMethodNotAllowed && allowed != "" {
		exchangeOf(r.Context()).fail(wrongMethod(w, r, allowed))
		return
	}
	exchangeOf(r.Context()).fail(status.Errorf(status.RouteNotFound,
		"there is no route %.80q. Send queries to POST /v1/query; GET /openapi.json lists the rest", r.URL.Path))
}
