package verify

import (
	"context"
	"slices"
	"time"

	"github.com/settdb/sett/advisor"
	"github.com/settdb/sett/cypher/exec"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine/internal/column"
	"github.com/settdb/sett/engine/internal/plancache"
	"github.com/settdb/sett/engine/internal/stats"
	"github.com/settdb/sett/engine/internal/storetx"
	"github.com/settdb/sett/storage"
)

// Host is the statement that is being verified.
type Host interface {
	// Run runs a program in tx, with the statement's parameters and rights.
	Run(tx *storetx.Tx, program *exec.Program, emit func([]value.Value) error) (exec.Outcome, error)
	// EndStatement checks what the last Run has written.
	EndStatement() error
}

// Verifier measures advice for one statement.
type Verifier struct {
	Transactions *storetx.Manager
	Plans        *plancache.Cache
	Sampler      *stats.Sampler
	// Memory is the statement's budget. A comparison leaves it as it was.
	Memory *limit.Memory
	Host   Host
}

// Measurable reports whether a suggestion has anything to run. For any other, [Verifier.Compare] returns nulls at once.
func Measurable(s advisor.Suggestion) bool { return s.DDL != "" || s.Rewrite != "" }

// Columns names the values that [Verifier.Compare] returns.
var Columns = []string{"db_hits_before", "db_hits_after", "time_ms_before", "time_ms_after", "same_rows", "recall", "failure"}

// measurement is what a query did.
type measurement struct {
	hits int64
	took time.Duration
	rows map[string]int // how often each came
	n    int
}

// Compare runs the query as it is, and with a suggestion taken, on one snapshot. Neither transaction
// commits, and neither holds up another. It returns the values of Columns.
func (v Verifier) Compare(ctx context.Context, query string, s advisor.Suggestion) ([]value.Value, error) {
	measured := make([]value.Value, len(Columns))
	if !Measurable(s) {
		return measured, nil
	}
	pair, err := v.twinTransactions(ctx)
	if err != nil {
		return nil, err
	}
	held := v.Memory.Used()
	defer func() {
		pair[0].Rollback()
		pair[1].Rollback()
		v.Memory.Shrink(v.Memory.Used() - held)
	}()
	before, err := v.measure(ctx, pair[0], query)
	pair[0].Rollback()
	if err != nil {
		return nil, err
	}
	measured[0], measured[2] = value.Int(before.hits), column.Milliseconds(before.took)
	after, err := v.measureWith(ctx, pair[1], query, s)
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
	measured[1] = value.Int(after.hits)
	measured[3] = column.Milliseconds(after.took)
	measured[4] = value.Bool(common == before.n && common == after.n)
	if s.Kind == advisor.CreateVectorIndex && before.n > 0 {
		measured[5] = value.Float(float64(common) / float64(before.n))
	}
	return measured, nil
}

// isFinding reports whether err says that the advice does not work on this data, and not that the verification was cut short.
func isFinding(err error) bool {
	return slices.Contains([]status.Code{
		status.SemanticError, status.TypeError, status.ArgumentError, status.ArithmeticError,
		status.ConstraintValidationFailed, status.ConstraintVerificationFailed, status.NodeStillConnected,
	}, status.Of(err).Code)
}

// twinTransactions begins two transactions that have the same snapshot.
func (v Verifier) twinTransactions(ctx context.Context) (pair [2]*storetx.Tx, err error) {
	options := storage.TxOptions{Memory: v.Memory}
	if pair[0], err = v.Transactions.Begin(ctx, options); err != nil {
		return pair, err
	}
	for err = ctx.Err(); err == nil; err = ctx.Err() {
		if pair[1], err = v.Transactions.Begin(ctx, options); err != nil {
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

func (v Verifier) measureWith(ctx context.Context, tx *storetx.Tx, query string, s advisor.Suggestion) (measurement, error) {
	if s.DDL != "" {
		stmt, err := v.Plans.Parse(s.DDL)
		if err == nil {
			_, err = tx.Execute(ctx, stmt.Command, nil)
		}
		if err != nil {
			return measurement{}, err
		}
	}
	if s.Rewrite != "" {
		return v.measure(ctx, tx, s.Rewrite)
	}
	return v.measure(ctx, tx, query)
}

// measure runs a query with PROFILE. If it only reads, it is then timed in a second run, which is warm and not slowed by counting.
func (v Verifier) measure(ctx context.Context, tx *storetx.Tx, text string) (m measurement, err error) {
	const rowBytes = 64
	stmt, err := v.Plans.Parse(text)
	if err != nil {
		return m, err
	}
	p, err := plan.Build(ctx, stmt.Checked, tx.Schema(), v.Sampler.View(tx.Stored))
	if err != nil {
		return m, err
	}
	m.rows = map[string]int{}
	run := func(mode syntax.Mode, emit func([]value.Value) error) (exec.Outcome, error) {
		stmt.Mode = mode
		program, started := exec.Compile(p), time.Now()
		defer func() { m.took = time.Since(started) }()
		return v.Host.Run(tx, program, emit)
	}
	outcome, err := run(syntax.Profile, func(row []value.Value) error {
		key := value.List(row...).String()
		m.rows[key], m.n = m.rows[key]+1, m.n+1
		return v.Memory.Grow(int64(len(key)) + rowBytes)
	})
	for _, operator := range outcome.Profile {
		m.hits += operator.DBHits
	}
	if err == nil && stmt.Checked.Writes {
		err = v.Host.EndStatement()
	} else if err == nil {
		_, err = run(syntax.Run, func([]value.Value) error { return nil })
	}
	return m, err
}
