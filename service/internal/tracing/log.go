package tracing

import (
	"log/slog"

	"github.com/go-logr/logr"
	"go.opentelemetry.io/otel"
)

// logTo brings OpenTelemetry's errors into the server's log, in place of standard error.
func logTo(logger *slog.Logger) {
	otel.SetErrorHandler(otel.ErrorHandlerFunc(func(err error) { logger.Warn("tracing failed", "error", err) }))
	otel.SetLogger(logr.New(errorSink{logger}))
}

// errorSink leaves out all details, since those of a malformed OTEL_EXPORTER_OTLP_HEADERS are the header itself.
type errorSink struct{ logger *slog.Logger }

func (s errorSink) Error(_ error, step string, _ ...any) {
	s.logger.Warn("tracing failed. Check the OTEL_ variables", "step", step)
}

func (errorSink) Init(logr.RuntimeInfo)            {}
func (errorSink) Enabled(int) bool                 { return false }
func (errorSink) Info(int, string, ...any)         {}
func (s errorSink) WithValues(...any) logr.LogSink { return s }
func (s errorSink) WithName(string) logr.LogSink   { return s }
