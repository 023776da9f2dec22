package engine

import (
	"cmp"
	"log/slog"
	"time"

	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/indexes"
)

// Options configures a [DB]. A field that is zero takes its value from [Defaults].
type Options struct {
	// CacheSize bounds the caches of graph data together, in bytes.
	CacheSize int64
	// History is how far back AS OF TIMESTAMP can read. A negative value keeps none.
	History time.Duration
	// MinFreeDisk is how many bytes must stay free on the disk. Below that, writes are refused.
	MinFreeDisk int64
	// ImportDir is the only directory that LOAD CSV can read. If it is empty, LOAD CSV reads no file.
	ImportDir string
	// ImportHosts are the only hosts that LOAD CSV can fetch from by http and https, each as HOST or HOST:PORT.
	ImportHosts []string
	// AtomicUpdates makes updates=atomic the default for statements.
	AtomicUpdates bool
	// NoQueryStats stops the statistics that advice on the whole workload comes from.
	NoQueryStats bool
	// Providers are index providers to offer beside the built-in ones.
	Providers []indexes.Provider
	// Logger hears of repairs, panics and failures in the background. If it is nil, nothing does.
	Logger *slog.Logger

	Limits Limits
	// Cluster, if it is not zero, makes the database one node of several.
	Cluster ClusterOptions
}

// Limits bounds what a caller can ask for. Passing a limit fails the request and changes nothing.
type Limits struct {
	// QueryText is the length of a statement, in bytes.
	QueryText int64
	// Nesting is the depth of an expression, pattern or value.
	Nesting int
	// QueryMemory is what one transaction may hold, in bytes: its sorts, groups, lists and pending writes.
	QueryMemory int64
	// StatementTime is how long one statement may run. Building an index is not limited by it.
	StatementTime time.Duration
	// IdleTime is how long an explicit transaction may wait for its next statement.
	IdleTime time.Duration
	// Transactions is how many explicit transactions may be open.
	Transactions int
	// Statements is how many queries may be running outside explicit transactions.
	Statements int
	// VectorDimensions is the length of a vector that an index or a VECTOR property can hold.
	VectorDimensions int
	// TriggerFailures is how many events of a trigger in a row may become dead letters before it is disabled.
	TriggerFailures int
}

// Defaults returns the options that a zero [Options] stands for.
func Defaults() Options {
	return Options{
		CacheSize:   1 << 30,
		History:     7 * 24 * time.Hour,
		MinFreeDisk: 256 << 20,
		Logger:      slog.New(slog.DiscardHandler),
		Limits: Limits{
			QueryText:        16 << 20,
			Nesting:          limit.DefaultNesting,
			QueryMemory:      2 << 30,
			StatementTime:    5 * time.Minute,
			IdleTime:         time.Minute,
			Transactions:     1000,
			Statements:       512,
			VectorDimensions: 65_536,
			TriggerFailures:  100,
		},
	}
}

// maxNesting keeps the recursion over a statement or value well within a goroutine's stack.
const maxNesting = 10_000

func (o Options) withDefaults() (Options, error) {
	d, l := Defaults(), &o.Limits
	o.CacheSize, o.MinFreeDisk = cmp.Or(o.CacheSize, d.CacheSize), cmp.Or(o.MinFreeDisk, d.MinFreeDisk)
	o.History, o.Logger = max(cmp.Or(o.History, d.History), 0), cmp.Or(o.Logger, d.Logger)
	l.QueryText, l.QueryMemory = cmp.Or(l.QueryText, d.Limits.QueryText), cmp.Or(l.QueryMemory, d.Limits.QueryMemory)
	l.StatementTime, l.IdleTime = cmp.Or(l.StatementTime, d.Limits.StatementTime), cmp.Or(l.IdleTime, d.Limits.IdleTime)
	l.Nesting, l.Transactions = cmp.Or(l.Nesting, d.Limits.Nesting), cmp.Or(l.Transactions, d.Limits.Transactions)
	l.Statements, l.VectorDimensions = cmp.Or(l.Statements, d.Limits.Statements), cmp.Or(l.VectorDimensions, d.Limits.VectorDimensions)
	l.TriggerFailures = cmp.Or(l.TriggerFailures, d.Limits.TriggerFailures)
	if min(l.QueryText, l.QueryMemory, int64(l.StatementTime), int64(l.IdleTime), int64(min(l.Nesting, l.Transactions, l.Statements, l.VectorDimensions, l.TriggerFailures))) < 0 {
		return o, status.Errorf(status.RequestInvalid, "a limit cannot be negative: %+v", *l)
	}
	if l.Nesting > maxNesting {
		return o, status.Errorf(status.RequestInvalid, "the limit on nesting can be at most %d", maxNesting)
	}
	return o, nil
}
