// Package tracing sends OpenTelemetry spans for requests and their statements, within the caller's trace.
//
// A span holds status codes and masked statements, but never a parameter, an id or an error's message, which can
// quote data. That is why the doors do not use OpenTelemetry's own instrumentation. The tracer is not made the
// global one, since Badger would report its compactions to that.
package tracing

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"os"
	"strings"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracegrpc"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/sdk/resource"
	sdk "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"

	"github.com/settdb/sett/engine"
)

// Tracer makes and exports spans.
type Tracer struct {
	provider *sdk.TracerProvider
	tracer   trace.Tracer
}

// Check reports what is wrong with the standard OTEL_ variables.
func Check() error {
	_, err := protocol()
	return err
}

// protocol returns that of the exporter, or "" if the variables ask for no traces.
func protocol() (string, error) {
	setting := func(name string) string {
		return cmp.Or(os.Getenv("OTEL_EXPORTER_OTLP_TRACES_"+name), os.Getenv("OTEL_EXPORTER_OTLP_"+name))
	}
	exporter := strings.ToLower(os.Getenv("OTEL_TRACES_EXPORTER"))
	endpoint := setting("ENDPOINT")
	protocol := cmp.Or(setting("PROTOCOL"), "http/protobuf")
	// The exporters would send to their default address in place of one that they cannot read.
	switch u, err := url.Parse(endpoint); {
	case strings.EqualFold(os.Getenv("OTEL_SDK_DISABLED"), "true"), exporter == "none", exporter == "" && endpoint == "":
		return "", nil
	case exporter != "" && exporter != "otlp":
		return "", fmt.Errorf("OTEL_TRACES_EXPORTER can be otlp or none, not %q", exporter)
	case protocol != "grpc" && protocol != "http/protobuf":
		return "", fmt.Errorf("OTEL_EXPORTER_OTLP_PROTOCOL can be grpc or http/protobuf, not %q", protocol)
	case endpoint != "" && (err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https"):
		return "", errors.New("OTEL_EXPORTER_OTLP_ENDPOINT must be a URL that starts with http:// or https://")
	default:
		return protocol, nil
	}
}

// FromEnvironment returns nil unless the standard OTEL_ variables ask for traces. It does not wait for the collector.
func FromEnvironment(logger *slog.Logger) (*Tracer, error) {
	protocol, err := protocol()
	if protocol == "" {
		return nil, err
	}
	logTo(logger)
	ctx := context.Background()
	self, err := resource.New(ctx, resource.WithAttributes(attribute.String("service.name", "sett")), resource.WithTelemetrySDK(), resource.WithFromEnv())
	if err != nil {
		return nil, fmt.Errorf("OTEL_RESOURCE_ATTRIBUTES: %w", err)
	}
	var exporter sdk.SpanExporter
	if protocol == "grpc" {
		exporter, err = otlptracegrpc.New(ctx)
	} else {
		exporter, err = otlptracehttp.New(ctx)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot export traces as the OTEL_EXPORTER_OTLP_ variables say: %w", err)
	}
	provider := sdk.NewTracerProvider(sdk.WithBatcher(exporter), sdk.WithResource(self))
	return &Tracer{provider, provider.Tracer("github.com/settdb/sett")}, nil
}

// Close sends the spans that wait, until ctx ends.
func (t *Tracer) Close(ctx context.Context) error { return t.provider.Shutdown(ctx) }

// Continue returns a context within the trace that W3C's two headers name, if they are valid.
func Continue(ctx context.Context, header func(name string) string) context.Context {
	return propagation.TraceContext{}.Extract(ctx, propagation.MapCarrier{"traceparent": header("traceparent"), "tracestate": header("tracestate")})
}

// ID returns that of the trace which ctx is in, or "".
func ID(ctx context.Context) string {
	if c := trace.SpanContextFromContext(ctx); c.IsValid() {
		return c.TraceID().String()
	}
	return ""
}

// Observe makes the span of what has just ended, and returns a context within it.
func (t *Tracer) Observe(ctx context.Context, r engine.Report) context.Context {
	ctx, span := t.tracer.Start(ctx, string(r.Kind), trace.WithTimestamp(r.Started))
	if span.IsRecording() {
		span.SetAttributes(attribute.String("db.system.name", "sett"))
		if query := r.Query(); query != "" {
			span.SetAttributes(attribute.String("db.query.text", query), attribute.Int64("db.response.returned_rows", r.Rows))
		}
		if r.Code != "" {
			span.SetAttributes(attribute.String("db.response.status_code", string(r.Code)))
			span.SetStatus(codes.Error, r.Code.Title())
		}
	}
	span.End(trace.WithTimestamp(r.Started.Add(r.Took)))
	return ctx
}
