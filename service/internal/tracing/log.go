package tracing

import (
	"log/slog"

	"github.com/go-logr/logr"
	"go.opentelemetry.io/otel"
)

// logTo brings OpenTelemetry's complaints into the server's log, in place of standard error.
func logTo(logger *slog.Logger) {
	otel.SetErrorHandler(otel.ErrorHandlerFunc(func(err error) { logger.Warn("tracing failed", "error", err) }))
	otel.SetLogger(logr.New(complaints{logger}))
}

// complaints leaves out all details, since those of a malformed OTEL_EXPORTER_OTLP_HEADERS are the header itself.
type complaints struct{ logger *slog.Logger }

func (c complaints) Error(_ error, step string, _ ...any) {
	c.logger.Warn("tracing failed. Check the OTEL_ variables", "step", step)
}

func (complaints) Init(logr.RuntimeInfo)            {}
func (complaints) Enabled(int) bool                 { return false }
func (complaints) Info(int, string, ...any)         {}
func (c complaints) WithValues(...any) logr.LogSink { return c }
func (c complaints) WithName(string) logr.LogSink   { return c }
