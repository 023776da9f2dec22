// Package peer gives Sett and the databases that it is compared with one interface. Each gets the same
// memory, an index on the key of every label, and durable commits. Servers listen on loopback only.
package peer

import (
	"context"
	"time"

	"github.com/settdb/sett/bench/internal/table"
)

// Memory is what each database may use, in bytes. One that has a cache and a heap gives half to each.
const Memory = 4 << 30

// The names of the databases.
const (
	SettServer = "Sett server"
	SettEngine = "Sett engine"
	Neo4j      = "Neo4j"
	FalkorDB   = "FalkorDB"
	Ladybug    = "Ladybug"
	CoordiNode = "CoordiNode"
)

// Parameters hold integers, strings and slices of float64.
type Parameters = map[string]any

// Database is a running database with one client.
type Database interface {
	Version() string
	// Load indexes the keys, and then loads the tables in the way that the database's manual advises.
	Load(ctx context.Context, tables []*table.Table) error
	// Execute runs a statement in a transaction of its own.
	Execute(ctx context.Context, query string, p Parameters) ([][]any, error)
	// Time runs a query with each of all in turn, until budget is spent. It returns the mean time that the
	// caller waited for all the rows.
	Time(ctx context.Context, query string, all []Parameters, budget time.Duration) (time.Duration, error)
	Close() error
}

// Place says where a database finds its files, and keeps its own.
type Place struct{ Import, Data string }

// timeEach implements Database.Time with a function that runs the query once.
func timeEach(runs int, budget time.Duration, run func(i int) error) (time.Duration, error) {
	start := time.Now()
	for i := range runs {
		if err := run(i); err != nil {
			return 0, err
		}
		if took := time.Since(start); took > budget {
			return took / time.Duration(i+1), nil
		}
	}
	return time.Since(start) / time.Duration(runs), nil
}
