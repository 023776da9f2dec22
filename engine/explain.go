package engine

import (
	"context"
	"slices"

	"github.com/settdb/sett/advisor"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine/internal/column"
)

// Explain returns a statement's plan and the advice on it. It runs nothing, and needs no parameters.
func (db *DB) Explain(ctx context.Context, request Request) (*Explanation, error) {
	x := &execution{db: db, request: request, advising: true}
	return x.explanation(x.autoCommit(ctx, x.read))
}

// Explain is [DB.Explain] for the schema and data of this transaction.
func (t *Tx) Explain(ctx context.Context, request Request) (*Explanation, error) {
	if t.remote != nil {
		reply, err := t.remote.send(ctx, errandFor(askExplain, t.id, request), errCallLost)
		return reply.Explanation, err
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

var suggestionColumns = []string{"kind", "severity", "explanation", "ddl", "rewritten_query", "id", "detector", "cost_before", "cost_after", "equivalent", "rank"}

func (x *execution) explain() error {
	verifies := x.stmt.Mode == syntax.Verify && !x.advising
	suggests := x.stmt.Mode == syntax.Suggest || verifies
	if x.output.columns = suggestionColumns; verifies {
		x.output.columns = slices.Concat(suggestionColumns, verificationColumns)
	}
	if x.stmt.query == nil {
		if x.summary.Plan = (&Plan{Operator: "SchemaCommand", Details: x.stmt.Command.String()}); !suggests {
			x.output.columns = nil
		}
		return nil
	}
	program, err := x.program(x.stmt, x.tx)
	if err == nil && verifies {
		err = x.admitVerification(program)
	}
	if err != nil {
		return err
	}
	if x.summary.Plan = describe(program.Plan, program.Plan.Root, nil); !suggests {
		x.output.columns = program.Columns
	}
	if suggests || x.advising {
		x.suggestions, err = x.advise(x.stmt.text, program.Plan)
	}
	for i := 0; err == nil && suggests && i < len(x.suggestions); i++ {
		var measured []value.Value
		if verifies {
			measured, err = x.verify(x.suggestions[i])
		}
		if err == nil {
			err = x.output.row(append(suggestionRow(x.suggestions[i]), measured...))
		}
	}
	return err
}

func (x *execution) subject(stats *statistics) advisor.Subject {
	return advisor.Subject{Data: stats, Env: x.db.env, MaxNesting: x.db.options.Limits.Nesting}
}

func (x *execution) advise(text string, p *plan.Plan) ([]advisor.Suggestion, error) {
	stats := x.db.statistics(x.tx)
	subject := x.subject(stats)
	subject.Text, subject.Plan = text, p
	found, err := advisor.Suggest(x.ctx, subject)
	if err == nil {
		err = stats.err
	}
	return found, err
}

func suggestionRow(s advisor.Suggestion) []value.Value {
	after := value.Null()
	if s.CostAfter > 0 {
		after = value.Float(s.CostAfter)
	}
	return []value.Value{
		value.String(string(s.Kind)), value.String(string(s.Severity)), value.String(s.Explanation), column.TextOrNull(s.DDL), column.TextOrNull(s.Rewrite),
		value.String(s.ID), value.String(s.Detector), value.Float(s.CostBefore), after, value.Bool(s.Equivalent), value.Int(int64(s.Severity.Rank())),
	}
}
