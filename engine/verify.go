package engine

import (
	"slices"
	"time"

	"github.com/settdb/sett/advisor"
	"github.com/settdb/sett/cypher/exec"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine/internal/column"
	"github.com/settdb/sett/engine/internal/storetx"
	"github.com/settdb/sett/storage"
)

var verificationColumns = []string{"db_hits_before", "db_hits_after", "time_ms_before", "time_ms_after", "same_rows", "recall", "failure"}

func (x *execution) admitVerification(program *exec.Program) error {
	switch {
	case x.request.ReadOnly:
		return status.Errorf(status.AccessMode, "EXPLAIN SUGGEST VERIFY tries changes to the schema, so it cannot be read-only. Use EXPLAIN SUGGEST")
	case x.stmt.AsOf != nil || x.stmt.ValidTime != nil || x.stmt.query.Batched:
		return status.Errorf(status.ForbiddenDueToTransactionType, "EXPLAIN SUGGEST VERIFY runs the query in a transaction that it rolls back, "+
			"so it cannot have AS OF or IN TRANSACTIONS. Use EXPLAIN SUGGEST")
	default:
		return program.CheckParameters(x.request.Parameters, x.db.options.Limits.Nesting)
	}
}

// measurement is what a query did.
type measurement struct {
	hits int64
	took time.Duration
	rows map[string]int // how often each came
	n    int
}

// verify runs the query as it is, and with a suggestion taken, on one snapshot. Neither transaction
// commits, and neither holds up another. It returns the values of verificationColumns.
func (x *execution) verify(s advisor.Suggestion) ([]value.Value, error) {
	measured := make([]value.Value, len(verificationColumns))
	if s.DDL == "" && s.Rewrite == "" {
		return measured, nil
	}
	x.running = true
	pair, err := x.twinTransactions()
	if err != nil {
		return nil, err
	}
	outer, stats, held := x.tx, x.summary.Stats, x.activity.Memory.Used()
	defer func() {
		pair[0].Rollback()
		pair[1].Rollback()
		x.activity.Memory.Shrink(x.activity.Memory.Used() - held)
		x.tx, x.summary.Stats = outer, stats
	}()
	before, err := x.measure(pair[0], x.stmt.text)
	if pair[0].Rollback(); err != nil {
		return nil, err
	}
	measured[0], measured[2] = value.Int(before.hits), column.Milliseconds(before.took)
	after, err := x.measureWith(pair[1], s)
	if err != nil {
		if !isFinding(err) {
			return nil, err
		}
		measured[6] = value.String(status.Of(err).Message)
		return measured, nil
	}
	common := 0
	for row, n := range before.rows {
		common += min(n, after.rows[row])
	}
	measured[1], measured[3], measured[4] = value.Int(after.hits), column.Milliseconds(after.took), value.Bool(common == before.n && common == after.n)
	if s.Kind == advisor.CreateVectorIndex && before.n > 0 {
		measured[5] = value.Float(float64(common) / float64(before.n))
	}
	return measured, nil
}

// isFinding reports whether err says that the advice does not work on this data, and not that the trial was cut short.
func isFinding(err error) bool {
	return slices.Contains([]status.Code{
		status.SemanticError, status.TypeError, status.ArgumentError, status.ArithmeticError,
		status.ConstraintValidationFailed, status.ConstraintVerificationFailed, status.NodeStillConnected,
	}, status.Of(err).Code)
}

// twinTransactions begins two transactions that have the same snapshot.
func (x *execution) twinTransactions() (pair [2]*storetx.Tx, err error) {
	options := storage.TxOptions{Memory: x.activity.Memory}
	if pair[0], err = x.db.transactions.Begin(x.ctx, options); err != nil {
		return pair, err
	}
	for err = x.ctx.Err(); err == nil; err = x.ctx.Err() {
		if pair[1], err = x.db.transactions.Begin(x.ctx, options); err != nil {
			break
		}
		if pair[0].Stored.Snapshot() == pair[1].Stored.Snapshot() {
			return pair, nil
		}
		pair[0].Rollback()
		pair[0] = pair[1]
	}
	pair[0].Rollback()
	return pair, err
}

func (x *execution) measureWith(tx *storetx.Tx, s advisor.Suggestion) (measurement, error) {
	if s.DDL != "" {
		stmt, err := x.db.parse(s.DDL)
		if err == nil {
			_, err = tx.Execute(x.ctx, stmt.Command, nil)
		}
		if err != nil {
			return measurement{}, err
		}
	}
	if s.Rewrite != "" {
		return x.measure(tx, s.Rewrite)
	}
	return x.measure(tx, x.stmt.text)
}

// measure runs a query with PROFILE. If it only reads, it is then timed in a second run, which is warm and not slowed by counting.
func (x *execution) measure(tx *storetx.Tx, text string) (m measurement, err error) {
	const rowBytes = 64
	stmt, err := x.db.parse(text)
	if err != nil {
		return m, err
	}
	stats := x.db.statistics(tx)
	p, err := plan.Build(x.ctx, stmt.query, tx.Schema(), stats)
	if err != nil {
		return m, err
	}
	x.tx, m.rows = tx, map[string]int{}
	run := func(mode syntax.Mode, emit func([]value.Value) error) (exec.Outcome, error) {
		stmt.Mode = mode
		program, started := exec.Compile(p), time.Now()
		defer func() { m.took = time.Since(started) }()
		return program.Run(x.env(tx.Tx, x.request.Parameters), emit)
	}
	outcome, err := run(syntax.Profile, func(row []value.Value) error {
		key := value.List(row...).String()
		m.rows[key], m.n = m.rows[key]+1, m.n+1
		return x.activity.Memory.Grow(int64(len(key)) + rowBytes)
	})
	for _, operator := range outcome.Profile {
		m.hits += operator.DBHits
	}
	if err == nil && stmt.query.Writes {
		err = x.endStatement()
	} else if err == nil {
		_, err = run(syntax.Run, func([]value.Value) error { return nil })
	}
	return m, err
}
