package main

import (
	"context"
	"fmt"

	"github.com/dgraph-io/badger/v4"

	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
)

// database is Sett in this process, through its public API.
type database struct{ *engine.DB }

type params = map[string]value.Value

func integer(n int) value.Value { return value.Int(int64(n)) }

// open returns a new database, after running statements on it.
func (b *bench) open(options engine.Options, statements ...string) database {
	db := database{must(engine.Open(b.tempDir(), options))}
	b.cleanup(db.Close)
	for _, statement := range statements {
		db.run(statement, nil)
	}
	return db
}

func (db database) result(query string, p params) *engine.Result {
	result, err := db.Execute(context.Background(), engine.Request{Query: query, Parameters: p})
	if err != nil {
		check(fmt.Errorf("%s: %w", query, err))
	}
	return result
}

func (db database) run(query string, p params) [][]value.Value { return db.result(query, p).Rows }

// count returns the only value of a result.
func (db database) count(query string, p params) int { return int(db.run(query, p)[0][0].Int()) }

// load runs a statement for batches of $rows, which row makes from the numbers below n.
func (db database) load(n, batch int, statement string, row func(i int) value.Value) {
	for first := 0; first < n; first += batch {
		rows := make([]value.Value, min(batch, n-first))
		for i := range rows {
			rows[i] = row(first + i)
		}
		db.run(statement, params{"rows": value.List(rows...)})
	}
}

func (b *bench) openBadger(synced bool) *badger.DB {
	db := must(badger.Open(badger.DefaultOptions(b.tempDir()).WithLogger(nil).WithSyncWrites(synced)))
	b.cleanup(db.Close)
	return db
}
