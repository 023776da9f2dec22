// Package metrics serves a database's figures to Prometheus. No label holds a name, a query or anything else that
// a client chooses, so the number of series is bounded and the page needs no login.
package metrics

import (
	"log/slog"
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine"
)

// maxScrapes is how many requests for the page are served at once.
const maxScrapes = 4

// latencies run from a point query to the default of --statement-timeout, in seconds.
var latencies = []float64{.00001, .000025, .00005, .0001, .00025, .0005, .001, .0025, .005, .01, .025, .05, .1, .25, .5, 1, 2.5, 5, 10, 30, 60, 300}

// Page is the metrics of one server.
type Page struct {
	http.Handler
	reads, writes, begins, commits prometheus.Observer
	errors                         *prometheus.CounterVec
}

// New returns the page of db. The function connections gives the number that are open.
func New(db *engine.DB, connections func() int, logger *slog.Logger) *Page {
	durations := prometheus.NewHistogramVec(prometheus.HistogramOpts{
		Name: "sett_query_duration_seconds", Help: "How long statements, and the starts and commits of explicit transactions, have taken.", Buckets: latencies,
	}, []string{"kind"})
	of := func(kind engine.ReportKind) prometheus.Observer { return durations.WithLabelValues(string(kind)) }
	p := &Page{
		reads: of(engine.ReportRead), writes: of(engine.ReportWrite), begins: of(engine.ReportBegin), commits: of(engine.ReportCommit),
		errors: prometheus.NewCounterVec(prometheus.CounterOpts{
			Name: "sett_query_errors_total", Help: "Statements, starts and commits that failed, by status code.",
		}, []string{"code"}),
	}
	// An increase is seen only in a series that was there before, and these are the ones to alert on.
	for _, code := range []status.Code{status.UnknownError, status.CommitOutcomeUnknown, status.StorageDamageDetected, status.OutOfDiskSpace, status.TooManyTransactions, status.NoLeader} {
		p.errors.WithLabelValues(string(code))
	}
	registry := prometheus.NewRegistry()
	registry.MustRegister(
		durations, p.errors, database{db, logger},
		prometheus.NewGaugeFunc(prometheus.GaugeOpts{Name: "sett_connections", Help: "Open connections, on all doors together."},
			func() float64 { return float64(connections()) }),
		collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
	)
	p.Handler = promhttp.HandlerFor(registry, promhttp.HandlerOpts{MaxRequestsInFlight: maxScrapes})
	return p
}

// Observe counts a statement. For one that succeeded it takes no lock and allocates nothing.
func (p *Page) Observe(r engine.Report) {
	durations := p.reads
	switch r.Kind {
	case engine.ReportWrite:
		durations = p.writes
	case engine.ReportBegin:
		durations = p.begins
	case engine.ReportCommit:
		durations = p.commits
	}
	durations.Observe(r.Took.Seconds())
	if r.Code != "" {
		p.errors.WithLabelValues(string(r.Code)).Inc()
	}
}
