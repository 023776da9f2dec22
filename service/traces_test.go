package service

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	otlp "go.opentelemetry.io/proto/otlp/collector/trace/v1"
	spans "go.opentelemetry.io/proto/otlp/trace/v1"
	"google.golang.org/grpc"
	"google.golang.org/grpc/metadata"
	"google.golang.org/protobuf/proto"
)

// collector takes spans by either protocol of OTLP.
type collector struct {
	otlp.UnimplementedTraceServiceServer
	mu    sync.Mutex
	spans []*spans.Span
}

func (c *collector) Export(_ context.Context, r *otlp.ExportTraceServiceRequest) (*otlp.ExportTraceServiceResponse, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, resource := range r.GetResourceSpans() {
		for _, scope := range resource.GetScopeSpans() {
			c.spans = append(c.spans, scope.GetSpans()...)
		}
	}
	return &otlp.ExportTraceServiceResponse{}, nil
}

// collect starts a collector, and points the environment at it.
func collect(t *testing.T, protocol string) *collector {
	c := &collector{}
	t.Setenv("OTEL_EXPORTER_OTLP_PROTOCOL", protocol)
	if protocol == "grpc" {
		server, listener := grpc.NewServer(), must(net.Listen("tcp", "127.0.0.1:0"))
		otlp.RegisterTraceServiceServer(server, c)
		go func() { _ = server.Serve(listener) }()
		t.Cleanup(server.Stop)
		t.Setenv("OTEL_EXPORTER_OTLP_ENDPOINT", "http://"+listener.Addr().String())
		return c
	}
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		var request otlp.ExportTraceServiceRequest
		if err := proto.Unmarshal(must(io.ReadAll(r.Body)), &request); err != nil {
			t.Error(err)
		}
		must(c.Export(r.Context(), &request))
	}))
	t.Cleanup(server.Close)
	t.Setenv("OTEL_EXPORTER_OTLP_ENDPOINT", server.URL)
	return c
}

// callersSpan is the one that each request of the test is made in.
const callersSpan = "00000000000000ff"

func traceparent(trace int, flags string) string {
	return fmt.Sprintf("00-%032x-%s-%s", trace, callersSpan, flags)
}

// below describes the descendants of a span, in the order in which they began.
func (c *collector) below(trace int, parent string) string {
	var children []string
	slices.SortStableFunc(c.spans, func(a, b *spans.Span) int { return int(a.StartTimeUnixNano - b.StartTimeUnixNano) })
	for _, s := range slices.Clone(c.spans) {
		if fmt.Sprintf("%x %x", s.TraceId, s.ParentSpanId) != fmt.Sprintf("%032x %s", trace, parent) {
			continue
		}
		text := s.Name
		for _, a := range s.Attributes {
			if a.Key == "db.query.text" {
				text += " " + a.Value.GetStringValue()
			}
		}
		if s.Status.GetCode() == spans.Status_STATUS_CODE_ERROR {
			text += " !" + s.Status.Message
		}
		if more := c.below(trace, fmt.Sprintf("%x", s.SpanId)); more != "" {
			text += " {" + more + "}"
		}
		children = append(children, text)
	}
	return strings.Join(children, "; ")
}

func TestTracesContinueTheCallers(t *testing.T) {
	for _, protocol := range []string{"http/protobuf", "grpc"} {
		t.Run(protocol, func(t *testing.T) {
			c := collect(t, protocol)
			t.Setenv("OTEL_EXPORTER_OTLP_HEADERS", "a malformed secret")
			var log func() string
			f, _ := serveAfter(t, func(c *Config) { log = logAsJSON(t, c) })
			const query, failing = `{"query": "RETURN 'secret', $p", "parameters": {"p": "secret"}}`, `{"query": "RETURN date('secret')"}`
			post := func(trace int, path, body string) string {
				return f.send("POST", path, body, "traceparent", traceparent(trace, "01"))
			}
			call := func(trace int, method, body string) error {
				return f.callRPC(metadata.AppendToOutgoingContext(t.Context(), "traceparent", traceparent(trace, "01")), "/sett.v1.CypherService/"+method, body)
			}
			inBolt := func(trace int) object { return object{"tx_metadata": object{"traceparent": traceparent(trace, "01")}} }

			wantPrefix(t, post(1, "/v1/query", query), "200")
			wantPrefix(t, post(2, "/v1/query/stream", query), "200")
			wantPrefix(t, post(3, "/v1/transactions/secret/commit", ""), "404")
			wantPrefix(t, post(4, "/db/secret/none", ""), "404")
			if ok, failed := call(5, "ExecuteStream", query), call(6, "Execute", failing); ok != nil || failed == nil {
				t.Errorf("got %v and %v", ok, failed)
			}
			bolt := f.openBolt(t).send("RUN", "RETURN 7", object{}, inBolt(7)).pull(-1).want(t, "ok [7] ok")
			bolt.send("BEGIN", inBolt(8)).run("CREATE ()").pull(-1).send("COMMIT").want(t, "ok ok ok ok")
			bolt.run("RETURN 0").pull(-1).want(t, "ok [0] ok") // in a trace of its own
			wantPrefix(t, f.send("POST", "/v1/query", query, "traceparent", traceparent(9, "00")), "200")
			wantPrefix(t, f.send("GET", "/readyz", "", "traceparent", traceparent(10, "01")), "200")
			wantPrefix(t, f.send("POST", "/v1/query", returnOne, "traceparent", "malformed"), one)
			f.Drain(t.Context())
			f.Close()

			c.mu.Lock()
			defer c.mu.Unlock()
			for trace, want := range map[int]string{
				1:  "POST /v1/query {read RETURN ?, $p}",
				2:  "POST /v1/query/stream {read RETURN ?, $p}",
				3:  "POST /v1/transactions/{id}/commit",
				4:  "POST /db/{id}/{id}",
				5:  "sett.v1.CypherService/ExecuteStream {read RETURN ?, $p}",
				6:  "sett.v1.CypherService/Execute !InvalidArgument {read RETURN date(?) !ArgumentError}",
				7:  "read RETURN ?",
				8:  "begin; write CREATE (); commit",
				9:  "", // the caller did not sample it
				10: "",
			} {
				if got := c.below(trace, callersSpan); got != want {
					t.Errorf("trace %d is %q, want %q", trace, got, want)
				}
			}
			if told := fmt.Sprint(c.spans, log()); strings.Contains(told, "secret") ||
				!strings.Contains(told, fmt.Sprintf(`"trace_id":"%032x"`, 7)) || !strings.Contains(told, "Check the OTEL_ variables") {
				t.Errorf("the spans and the log are %s", told)
			}
		})
	}
}

func TestWrongVariablesForTracesAreRefused(t *testing.T) {
	for name, text := range map[string]string{
		"OTEL_EXPORTER_OTLP_ENDPOINT": "127.0.0.1:4317", "OTEL_EXPORTER_OTLP_PROTOCOL": "http/json", "OTEL_TRACES_EXPORTER": "zipkin",
	} {
		t.Run(name, func(t *testing.T) {
			collect(t, "grpc")
			t.Setenv(name, text)
			if err := Defaults().Check(false); err == nil || !strings.Contains(err.Error(), name) {
				t.Errorf("got %v", err)
			}
			t.Setenv("OTEL_SDK_DISABLED", "true")
			if f := serve(t, nil); f.telemetry.tracer != nil {
				t.Error("traces are on")
			}
		})
	}
}
