package engine

import (
	"context"
	"slices"

	"github.com/settdb/sett/advisor"
	"github.com/settdb/sett/cypher/exec"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine/internal/advice"
	"github.com/settdb/sett/engine/internal/forward"
	"github.com/settdb/sett/engine/internal/storetx"
	"github.com/settdb/sett/engine/internal/verify"
)

// Explain returns a statement's plan and the advice on it. It runs nothing, and needs no parameters.
func (db *DB) Explain(ctx context.Context, request Request) (*Explanation, error) {
	x := &execution{db: db, request: request, advising: true}
	return x.explanation(x.autoCommit(ctx, x.read))
}

// Explain is [DB.Explain] for the schema and data of this transaction.
func (t *Tx) Explain(ctx context.Context, request Request) (*Explanation, error) {
	if t.remote != nil {
		explanation, err := t.remote.Explain(ctx, forward.Request(request))
		return explanationFromWire(explanation), err
	}
	x := &execution{db: t.db, request: request, advising: true}
	return x.explanation(t.serve(ctx, x, func() error { return t.run(x) }))
}

func (x *execution) explanation(summary Summary, err error) (*Explanation, error) {
	if err != nil {
		return nil, err
	}
	e := &Explanation{Plan: summary.Plan, Notifications: summary.Notifications}
	for _, s := range x.suggestions {
		e.Suggestions = append(e.Suggestions, Suggestion{
			Kind: string(s.Kind), Severity: string(s.Severity), Explanation: s.Explanation, DDL: s.DDL, RewrittenQuery: s.Rewrite,
			ID: s.ID, Detector: s.Detector, CostBefore: s.CostBefore, CostAfter: s.CostAfter, Equivalent: s.Equivalent,
		})
	}
	return e, nil
}

func (x *execution) explain() error {
	verifies := x.stmt.Mode == syntax.Verify && !x.advising
	suggests := x.stmt.Mode == syntax.Suggest || verifies
	x.output.columns = advice.Columns
	if verifies {
		x.output.columns = slices.Concat(advice.Columns, verify.Columns)
	}
	if x.stmt.Checked == nil {
		x.summary.Plan = (&Plan{Operator: "SchemaCommand", Details: x.stmt.Command.String()})
		if !suggests {
			x.output.columns = nil
		}
		return nil
	}
	program, err := x.program(x.stmt)
	if err == nil && verifies {
		err = x.admitVerification(program)
	}
	if err != nil {
		return err
	}
	x.summary.Plan = describe(program.Plan, program.Plan.Root, nil)
	if !suggests {
		x.output.columns = program.Columns
	}
	if suggests || x.advising {
		x.suggestions, err = x.db.adviser.Suggest(x.ctx, x.tx, x.stmt.Text, program.Plan)
	}
	for i := 0; err == nil && suggests && i < len(x.suggestions); i++ {
		var measured []value.Value
		if verifies {
			measured, err = x.verify(x.suggestions[i])
		}
		if err == nil {
			err = x.output.row(append(advice.Row(x.suggestions[i]), measured...))
		}
	}
	return err
}

func (x *execution) admitVerification(program *exec.Program) error {
	switch {
	case x.request.ReadOnly:
		return status.Errorf(status.AccessMode, "EXPLAIN SUGGEST VERIFY tries changes to the schema, so it cannot be read-only. Use EXPLAIN SUGGEST")
	case x.stmt.AsOf != nil || x.stmt.ValidTime != nil || x.stmt.Checked.Batched:
		return status.Errorf(status.ForbiddenDueToTransactionType, "EXPLAIN SUGGEST VERIFY runs the query in a transaction that it rolls back, "+
			"so it cannot have AS OF or IN TRANSACTIONS. Use EXPLAIN SUGGEST")
	default:
		return program.CheckParameters(x.request.Parameters, x.db.options.Limits.Nesting)
	}
}

// verify returns the values of [verify.Columns] for a suggestion on the statement.
func (x *execution) verify(s advisor.Suggestion) ([]value.Value, error) {
	x.running = x.running || verify.Measurable(s)
	outer, changes := x.tx, x.summary.Stats
	defer func() { x.tx, x.summary.Stats = outer, changes }()
	v := verify.Verifier{Transactions: x.db.transactions, Plans: x.db.plans, Sampler: x.db.sampler, Memory: x.activity.Memory, Host: verifyHost{x}}
	return v.Compare(x.ctx, x.stmt.Text, s)
}

// verifyHost implements [verify.Host].
type verifyHost struct{ x *execution }

func (h verifyHost) Run(tx *storetx.Tx, program *exec.Program, emit func([]value.Value) error) (exec.Outcome, error) {
	h.x.tx = tx
	return program.Run(h.x.env(tx.Tx, h.x.request.Parameters), emit)
}

func (h verifyHost) EndStatement() error { return h.x.endStatement() }
