package tracing

import (
	"net/http"
	"slices"
	"strings"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/trace"
)

// HTTP gives a span to each request for REST or Neo4j's HTTP API. Probes, metrics and the console get none.
func (t *Tracer) HTTP(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if root, _, _ := strings.Cut(strings.TrimPrefix(r.URL.Path, "/"), "/"); !slices.Contains(roots, root) || !slices.Contains(methods, r.Method) {
			next.ServeHTTP(w, r)
			return
		}
		route := routeOf(r.URL.Path)
		ctx, span := t.tracer.Start(Continue(r.Context(), r.Header.Get), r.Method+" "+route, trace.WithSpanKind(trace.SpanKindServer),
			trace.WithAttributes(attribute.String("http.request.method", r.Method), attribute.String("http.route", route)))
		defer span.End()
		reply := &statusRecorder{w, http.StatusOK}
		next.ServeHTTP(reply, r.WithContext(ctx))
		span.SetAttributes(attribute.Int("http.response.status_code", reply.code))
		if reply.code >= http.StatusInternalServerError {
			span.SetStatus(codes.Error, "")
		}
	})
}

var (
	roots      = []string{"v1", "db", "user"}
	methods    = []string{http.MethodGet, http.MethodHead, http.MethodPost, http.MethodDelete}
	routeWords = strings.Fields("v1 query stream explain transactions commit rollback schema blobs metadata db data transaction tx user password")
)

// routeOf hides each part of a path that the caller chose, such as the id of a transaction.
func routeOf(path string) string {
	const mostParts = 6
	parts := strings.SplitN(path, "/", mostParts)
	for i, part := range parts {
		if part != "" && !slices.Contains(routeWords, part) {
			parts[i] = "{id}"
		}
	}
	return strings.Join(parts, "/")
}

type statusRecorder struct {
	http.ResponseWriter
	code int
}

func (s *statusRecorder) WriteHeader(code int) {
	s.code = code
	s.ResponseWriter.WriteHeader(code)
}

// Unwrap lets an [http.ResponseController] flush and set deadlines.
func (s *statusRecorder) Unwrap() http.ResponseWriter { return s.ResponseWriter }
