# Alerting rules for Prometheus. They expect the servers of one database to be scraped under the job sett.
groups:
  - name: sett
    rules:
      - alert: SettDown
        expr: up{job="sett"} == 0 or absent(up{job="sett"})
        for: 5m
        labels: {severity: critical}
        annotations: {summary: "A server does not answer. See its log."}
      - alert: SettNoLeader
        expr: max by (job) (sett_cluster_leader) == 0
        for: 1m
        labels: {severity: critical}
        annotations: {summary: "The cluster has no quorum, and refuses writes and default reads. Bring its nodes back."}
      - alert: SettNodeBehind
        expr: sett_cluster_caught_up == 0
        for: 10m
        labels: {severity: warning}
        annotations: {summary: "A node is cut off or catching up, so the cluster can bear one failure less."}
      - alert: SettFrequentElections
        expr: delta(sett_cluster_term[15m]) > 5
        labels: {severity: warning}
        annotations: {summary: "Leaders keep changing. Look for a slow disk, a starved CPU or a bad network."}
      - alert: SettDiskFilling
        expr: sett_disk_free_bytes < 2 * 1024 ^ 3 or predict_linear(sett_disk_free_bytes[6h], 86400) < 0
        for: 15m
        labels: {severity: critical}
        annotations: {summary: "Writes will soon be refused. Enlarge the volume, or shorten --history."}
      - alert: SettServerErrors
        expr: increase(sett_query_errors_total{code=~"Neo.DatabaseError.*"}[10m]) > 0
        labels: {severity: warning}
        annotations: {summary: "Statements fail through no fault of the client. See the log."}
      - alert: SettOverloaded
        expr: rate(sett_query_errors_total{code=~".*MaximumTransactionLimitReached"}[5m]) > 0
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "Requests are refused at --max-statements or --max-transactions."}
      - alert: SettSlowQueries
        expr: histogram_quantile(0.99, sum by (instance, le) (rate(sett_query_duration_seconds_bucket[5m]))) > 1
        for: 15m
        labels: {severity: warning}
        annotations: {summary: "One statement in a hundred takes over a second. See the slow-query log, and run sett advise."}
      - alert: SettConflicts
        expr: rate(sett_conflicts_total[5m]) > 1 + rate(sett_commits_total[5m]) / 2
        for: 15m
        labels: {severity: warning}
        annotations: {summary: "Many writers contend for the same data."}
      - alert: SettCacheTooSmall
        expr: rate(sett_cache_evictions_total[15m]) > 10000
        for: 30m
        labels: {severity: info}
        annotations: {summary: "The data in use does not fit in the cache. Give the server more memory."}
      - alert: SettHeapNearLimit
        expr: go_memstats_heap_alloc_bytes{job="sett"} > 0.9 * go_gc_gomemlimit_bytes
        for: 15m
        labels: {severity: warning}
        annotations: {summary: "The collector runs all the time, and the process may be killed. Give the server more memory."}
      - alert: SettIndexBehind
        expr: sett_index_lag_seconds > 60 or sett_search_indexes{state="failed"} > 0
        for: 10m
        labels: {severity: warning}
        annotations: {summary: "Searches are right but slow. SHOW INDEXES names an index that has failed."}
      - alert: SettTriggersFailing
        expr: sett_triggers_stopped > 0 or sett_trigger_dead_letters > 0
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "See SHOW TRIGGERS and SHOW TRIGGER FAILURES."}
      - alert: SettTriggerBacklog
        expr: sett_trigger_pending_events >= 10000
        for: 15m
        labels: {severity: warning}
        annotations: {summary: "Events come faster than AFTER COMMIT triggers run. See SHOW TRIGGERS."}
