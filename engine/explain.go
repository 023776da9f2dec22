package engine

import (
	"context"
	"fmt"
	"strings"
	"time"
	"unicode"

	"github.com/settdb/sett/advisor"
	"github.com/settdb/sett/cypher/exec"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

// Explain returns a statement's plan and the advice on it. It runs nothing, and needs no parameters.
func (db *DB) Explain(ctx context.Context, request Request) (*Explanation, error) {
	x := &execution{db: db, request: request, advising: true}
	return x.explanation(x.autoCommit(ctx, x.read))
}

// Explain is [DB.Explain] for the schema and data of this transaction.
func (t *Tx) Explain(ctx context.Context, request Request) (*Explanation, error) {
	x := &execution{db: t.db, request: request, advising: true}
	return x.explanation(t.serve(ctx, x, func() error { return t.run(x) }))
}

func (x *execution) explanation(summary Summary, err error) (*Explanation, error) {
	if err != nil {
		return nil, err
	}
	return &Explanation{summary.Plan, x.suggestions, summary.Notifications}, nil
}

var suggestionColumns = []string{"kind", "severity", "explanation", "ddl", "rewritten_query", "id", "detector", "cost_before", "cost_after", "equivalent"}

func (x *execution) explain() error {
	suggests := x.stmt.Mode == syntax.Suggest
	if suggests {
		x.output.columns = suggestionColumns
	}
	if x.stmt.query == nil {
		x.summary.Plan = &Plan{Operator: "SchemaCommand", Details: x.stmt.Command.String()}
		return nil
	}
	program, err := x.program(x.stmt, x.tx)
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
		err = x.output.row(x.suggestions[i].row())
	}
	return err
}

func (x *execution) advise(text string, p *plan.Plan) ([]Suggestion, error) {
	stats := x.db.statistics(x.tx)
	found, err := advisor.Suggest(x.ctx, advisor.Subject{Text: text, Plan: p, Data: stats, Env: x.db.env, MaxNesting: x.db.options.Limits.Nesting})
	if err == nil {
		err = stats.err
	}
	suggestions := make([]Suggestion, len(found))
	for i, s := range found {
		suggestions[i] = Suggestion{
			Kind: string(s.Kind), Severity: string(s.Severity), Explanation: s.Explanation, DDL: s.DDL, RewrittenQuery: s.Rewrite,
			ID: s.ID, Detector: s.Detector, CostBefore: s.CostBefore, CostAfter: s.CostAfter, Equivalent: s.Equivalent,
		}
	}
	return suggestions, err
}

func textOrNull(s string) value.Value {
	if s == "" {
		return value.Null()
	}
	return value.String(s)
}

func (s Suggestion) row() []value.Value {
	after := value.Null()
	if s.DDL != "" || s.RewrittenQuery != "" {
		after = value.Float(s.CostAfter)
	}
	return []value.Value{
		value.String(s.Kind), value.String(s.Severity), value.String(s.Explanation), textOrNull(s.DDL), textOrNull(s.RewrittenQuery),
		value.String(s.ID), value.String(s.Detector), value.Float(s.CostBefore), after, value.Bool(s.Equivalent),
	}
}

// describe returns the plan beneath n as callers see it. An operator's input is its first child,
// unless that is only the row that a plan starts from.
func describe(p *plan.Plan, n *plan.Node, profile map[*plan.Node]*exec.Profile) *Plan {
	described := &Plan{EstimatedRows: n.Rows}
	if described.Operator, described.Details = p.Describe(n.Op); profile != nil {
		described.Profile = &Profile{}
		if measured := profile[n]; measured != nil {
			*described.Profile = Profile(*measured)
		}
	}
	if n.Input != nil && n.Input.Input != nil {
		described.Children = []*Plan{describe(p, n.Input, profile)}
	}
	for _, inner := range p.Inner(n.Op) {
		described.Children = append(described.Children, describe(p, inner, profile))
	}
	return described
}

// String returns the plan as an indented tree, with one operator on each line.
func (p *Plan) String() string {
	var b strings.Builder
	p.write(&b, 0)
	return b.String()
}

func (p *Plan) write(b *strings.Builder, depth int) {
	const deepest = 40 // a long chain would otherwise be mostly blanks
	details := strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, p.Details)
	b.WriteString(strings.Repeat("  ", min(depth, deepest)) + strings.TrimSpace(p.Operator+" "+details))
	if m := p.Profile; m != nil {
		fmt.Fprintf(b, "  [rows %d, db hits %d, %s]", m.Rows, m.DBHits, m.Time.Round(time.Microsecond))
	}
	b.WriteByte('\n')
	for _, child := range p.Children {
		child.write(b, depth+1)
	}
}
