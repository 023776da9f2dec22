package service

import (
	"context"
	"log/slog"
	"net/http"
	"time"

	"google.golang.org/grpc"

	"github.com/settdb/sett/engine"
	"github.com/settdb/sett/service/internal/metrics"
	"github.com/settdb/sett/service/internal/tracing"
)

// flushTime is how long a server that stops waits for the collector of traces.
const flushTime = 5 * time.Second

// telemetry is what a server tells of its work: metrics, traces and the log of slow queries.
type telemetry struct {
	metrics   *metrics.Page
	tracer    *tracing.Tracer // or nil
	slowQuery time.Duration
	logger    *slog.Logger
}

func newTelemetry(db *engine.DB, connections func() int, c Config) (*telemetry, error) {
	tracer, err := tracing.FromEnvironment(c.Logger)
	if err != nil {
		return nil, err
	}
	t := &telemetry{metrics.New(db, connections, c.Logger), tracer, c.SlowQuery, c.Logger}
	db.Observe(t.observe)
	return t, nil
}

// observe is on the path of every statement. Without traces, a quick one costs it no allocation and no lock.
func (t *telemetry) observe(ctx context.Context, r engine.Report) {
	t.metrics.Observe(r)
	if t.tracer != nil {
		ctx = t.tracer.Observe(ctx, r)
	}
	if t.slowQuery == 0 || r.Took < t.slowQuery {
		return
	}
	fields := []any{"kind", string(r.Kind), "duration_ms", float64(r.Took.Microseconds()) / 1000, "rows", r.Rows}
	for _, field := range [][2]string{{"query", r.Query()}, {"user", r.User}, {"code", string(r.Code)}, {"trace_id", tracing.ID(ctx)}} {
		if field[1] != "" {
			fields = append(fields, field[0], field[1])
		}
	}
	t.logger.WarnContext(ctx, "slow query", fields...)
}

func (t *telemetry) grpcOptions() []grpc.ServerOption {
	if t.tracer == nil {
		return nil
	}
	return []grpc.ServerOption{t.tracer.GRPC()}
}

func (t *telemetry) around(door http.Handler) http.Handler {
	if t.tracer == nil {
		return door
	}
	return t.tracer.HTTP(door)
}

func (t *telemetry) close() {
	if t.tracer == nil {
		return
	}
	ctx, cancel := context.WithTimeout(context.Background(), flushTime)
	defer cancel()
	if err := t.tracer.Close(ctx); err != nil {
		t.logger.Warn("the last spans were not sent", "error", err)
	}
}
