package main

import (
	"io"
	"time"

	"github.com/spf13/pflag"

	"github.com/settdb/sett/engine"
	"github.com/settdb/sett/service"
)

// settings is what the flags say.
type settings struct {
	data     string
	database engine.Options
	doors    service.Config
	login    loginSettings
	log      logSettings
	grace    time.Duration
	// memoryLimit is that of the whole process, or 0.
	memoryLimit int64
}

func newSettings() *settings {
	s := &settings{data: "./data", database: engine.Defaults(), doors: service.Defaults(), grace: 5 * time.Second}
	s.database.ImportDir = "./import"
	return s
}

// bindDatabase declares the flags of every command.
func (s *settings) bindDatabase(f *pflag.FlagSet) {
	f.StringVar(&s.data, "data", s.data, "the `directory` of the database")
	f.Var(size(&s.database.CacheSize, 1), "cache-size", "all caches of graph data together")
}

// bindServer declares the flags that only serving has.
func (s *settings) bindServer(f *pflag.FlagSet) {
	db := &s.database
	limits := &s.database.Limits
	doors := &s.doors
	f.StringVar(&doors.GRPC, "grpc", doors.GRPC, "the `address` for gRPC; empty turns it off")
	f.StringVar(&doors.HTTP, "http", doors.HTTP, "the `address` for REST, Neo4j's HTTP API and the probes; empty turns it off")
	f.StringVar(&doors.Bolt, "bolt", doors.Bolt, "the `address` for Neo4j's drivers; empty turns it off")
	s.login.bind(f, doors)
	s.bindCluster(f)
	s.log.bind(f, doors)
	f.BoolVar(&doors.Insecure, "insecure", false, "listen beyond loopback although nobody has to log in")
	f.StringVar(&db.ImportDir, "import-dir", db.ImportDir, "the only `directory` that LOAD CSV reads; empty turns it off")
	f.Var(hosts(&db.ImportHosts), "import-hosts", "the only hosts that LOAD CSV fetches from by http and https, with commas between")
	f.Var(duration(&db.History, 0), "history", "how far back AS OF TIMESTAMP reads")
	f.Var(updates(&db.AtomicUpdates), "updates", "the default semantics of updates: classic or atomic")
	f.BoolVar(&db.NoQueryStats, "no-query-stats", false, "keep no statistics of queries, and so give no advice on the workload")
	f.Var(duration(&s.grace, 0), "shutdown-grace", "how long requests may run on after SIGTERM")
	f.Var(size(&s.memoryLimit, 0), "memory-limit", "the memory of the container, to which the heap and the cache are fitted; 0 is none")

	f.Var(size(&limits.QueryText, 1), "max-query-text", "the length of a statement")
	f.Var(size(&doors.MaxRequest, 1), "max-request", "the size of a whole request")
	f.Var(size(&doors.MaxReply, 1), "max-reply", "the size of a result that is not streamed")
	f.Var(count(&limits.Nesting), "max-nesting", "the depth of an expression, pattern or value")
	f.Var(size(&limits.QueryMemory, 1), "query-memory", "the memory of one query or transaction")
	f.Var(duration(&limits.StatementTime, 1), "statement-timeout", "how long one statement may run")
	f.Var(duration(&limits.IdleTime, 1), "idle-timeout", "how long a transaction may wait for its next request")
	f.Var(duration(&doors.StallTimeout, 1), "stall-timeout", "how long a client may pause within a request or reply")
	f.Var(count(&limits.Transactions), "max-transactions", "how many explicit transactions may be open")
	f.Var(count(&limits.Statements), "max-statements", "how many queries may be running outside explicit transactions")
	f.Var(count(&doors.MaxConnections), "max-connections", "how many connections may be open")
	f.Var(count(&limits.VectorDimensions), "max-vector-dimensions", "the length of an indexed or declared vector")
	f.Var(count(&limits.TriggerFailures), "trigger-failure-limit", "how many events of a trigger in a row may fail before it is disabled")
	f.Var(size(&db.MinFreeDisk, 0), "min-free-disk", "the free space below which writes are refused")
}

// options returns the engine's options. There zero stands for a default, while a flag of zero means none.
func (s *settings) options(log io.Writer) engine.Options {
	o := s.database
	o.Logger = s.log.logger(log)
	if o.History == 0 {
		o.History = -1
	}
	o.MinFreeDisk = max(o.MinFreeDisk, 1)
	return o
}
