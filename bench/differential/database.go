package main

import (
	"context"
	"errors"
	"slices"
	"time"

	driver "github.com/neo4j/neo4j-go-driver/v5/neo4j"

	"github.com/settdb/sett/bench/internal/neo4j"
	"github.com/settdb/sett/cypher/fuzz"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
)

const statementTime = 20 * time.Second

// database runs queries in one transaction, and returns the rows of each.
type database interface {
	transact(ctx context.Context, commit bool, queries ...fuzz.Query) ([][][]value.Value, error)
}

// answer is what one database made of a query.
type answer struct {
	rows, graph []string
	err         error
}

// ask runs q after any updates in before and, if it writes, reads the graph that it leaves. It commits nothing.
func ask(ctx context.Context, db database, q fuzz.Query, before ...fuzz.Query) answer {
	queries := append(slices.Clone(before), q)
	if q.Writes {
		queries = append(queries, fuzz.Dump(q))
	}
	results, err := db.transact(ctx, false, queries...)
	if err != nil {
		return answer{err: err}
	}
	a := answer{rows: q.Canonical(results[len(before)])}
	if q.Writes {
		a.graph = fuzz.Dump(q).Canonical(results[len(before)+1])
	}
	return a
}

type settDatabase struct{ *engine.DB }

func (db settDatabase) transact(ctx context.Context, commit bool, queries ...fuzz.Query) (results [][][]value.Value, err error) {
	tx, err := db.Begin(ctx, engine.TxOptions{})
	if err != nil {
		return nil, err
	}
	defer func() { _ = tx.Rollback() }() // it may have ended already
	for _, q := range queries {
		result, err := tx.Execute(ctx, engine.Request{Query: q.Text, Parameters: q.Parameters, Timeout: statementTime})
		if err != nil {
			return nil, err
		}
		results = append(results, result.Rows)
	}
	if commit {
		_, err = tx.Commit(ctx)
	}
	return results, err
}

type neo4jDatabase struct{ *neo4j.Server }

func (db neo4jDatabase) transact(ctx context.Context, commit bool, queries ...fuzz.Query) (results [][][]value.Value, err error) {
	session := db.Driver.NewSession(ctx, driver.SessionConfig{})
	defer func() { err = errors.Join(err, session.Close(ctx)) }() // which rolls back
	tx, err := session.BeginTransaction(ctx, driver.WithTxTimeout(statementTime))
	if err != nil {
		return nil, err
	}
	for _, q := range queries {
		result, err := tx.Run(ctx, q.Text, neo4j.Parameters(q.Parameters))
		records, err := driver.CollectWithContext(ctx, result, err)
		if err != nil {
			return nil, err
		}
		rows := make([][]value.Value, len(records))
		for i, record := range records {
			if rows[i], err = neo4j.Values(record.Values); err != nil {
				return nil, err
			}
		}
		results = append(results, rows)
	}
	if commit {
		err = tx.Commit(ctx)
	}
	return results, err
}
