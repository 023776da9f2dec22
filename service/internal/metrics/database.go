package metrics

import (
	"log/slog"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/settdb/sett/engine"
)

// database reads the figures that the engine keeps, once for each scrape.
type database struct {
	db     *engine.DB
	logger *slog.Logger
}

// Describe names nothing, which lets a series come and go.
func (database) Describe(chan<- *prometheus.Desc) {}

func (d database) Collect(to chan<- prometheus.Metric) {
	m, err := d.db.Metrics()
	if err != nil {
		d.logger.Warn("some metrics could not be read", "error", err)
	}
	s := series(to)
	s.gauge("sett_statements_running", "Queries running outside explicit transactions.", float64(m.Statements))
	s.gauge("sett_transactions_open", "Open explicit transactions.", float64(m.Transactions))

	s.counter("sett_commits_total", "Transactions that wrote and committed.", float64(m.Commits))
	s.counter("sett_conflicts_total", "Commits refused for a conflict, also those that the server ran again.", float64(m.Conflicts))
	s.counter("sett_commit_groups_total", "Durable writes, each shared by the commits that were waiting.", float64(m.CommitGroups))
	s.counter("sett_commit_seconds_total", "Time spent making groups of commits durable.", m.CommitTime.Seconds())

	s.counter("sett_cache_misses_total", "Segments, columns, pages of edges and large values that had to be read from the store.", float64(m.CacheMisses))
	s.counter("sett_cache_evictions_total", "Entries of the cache that were dropped to make room.", float64(m.CacheEvictions))
	s.gauge("sett_cache_bytes", "Bytes in the caches of graph data.", float64(m.CacheBytes))
	s.gauge("sett_cache_limit_bytes", "The value of --cache-size.", float64(m.CacheSize))

	s.counter("sett_merges_total", "Segments whose recent changes this server has merged.", float64(m.Merges))
	s.gauge("sett_unmerged_changes", "Changes that are known to wait for a merge.", float64(m.UnmergedChanges))
	s.gauge("sett_data_format", "The format that the data is written in.", float64(m.Format))
	s.gauge("sett_unmigrated_segments", "Segments that a migration to that format has left.", float64(m.UnmigratedSegments))

	for state, n := range map[string]int64{"online": m.IndexesOnline, "populating": m.IndexesPopulating, "failed": m.IndexesFailed} {
		s.gaugeBy("sett_search_indexes", "Text and vector indexes, by state.", float64(n), "state", state)
	}
	s.gauge("sett_index_lag_seconds", "Age of the oldest commit that an online text or vector index lacks.", m.IndexLag.Seconds())
	s.gauge("sett_index_bytes", "Bytes of memory that vector indexes hold.", float64(m.IndexBytes))

	s.counter("sett_trigger_events_total", "Events that AFTER COMMIT triggers have taken from their queues.", float64(m.TriggerEvents))
	if err == nil { // no figure is better than a false zero
		s.gauge("sett_disk_free_bytes", "Free space on the disk of the data directory.", float64(m.FreeDisk))
		s.gauge("sett_trigger_pending_events", "Events that wait for a trigger, counted up to 10,000.", float64(m.PendingEvents))
		s.gauge("sett_trigger_dead_letters", "Events that a trigger has given up on, counted up to 10,000.", float64(m.DeadLetters))
		s.gauge("sett_triggers_stopped", "Triggers that failures have disabled, or that cannot work off their queues.", float64(m.TriggersStopped))
	}
	if c, clustered := d.db.ClusterStatus(); clustered {
		s.cluster(c)
	}
}

// series takes the samples of one scrape.
type series chan<- prometheus.Metric

func (s series) counter(name, help string, value float64) {
	s <- prometheus.MustNewConstMetric(prometheus.NewDesc(name, help, nil, nil), prometheus.CounterValue, value)
}

func (s series) gauge(name, help string, value float64) {
	s <- prometheus.MustNewConstMetric(prometheus.NewDesc(name, help, nil, nil), prometheus.GaugeValue, value)
}

func (s series) gaugeBy(name, help string, value float64, label, labelValue string) {
	s <- prometheus.MustNewConstMetric(prometheus.NewDesc(name, help, []string{label}, nil), prometheus.GaugeValue, value, labelValue)
}
