package sett

import (
	"context"
	"time"

	settv1 "github.com/settdb/sett/proto/sett/v1"
)

// Explanation is how a statement would run, and how it could run better.
type Explanation struct {
	Plan          *Plan
	Suggestions   []Suggestion
	Notifications []Notification
}

// Plan is an operator, and the operators that it takes rows from.
type Plan struct {
	Operator, Details string
	// EstimatedCost includes that of the children.
	EstimatedRows, EstimatedCost float64
	// Rows, DBHits and Time are measured by PROFILE.
	Rows, DBHits int64
	Time         time.Duration
	Children     []*Plan
}

// Suggestion is one piece of the advisor's advice.
type Suggestion struct {
	ID, Detector, Kind, Severity, Explanation string
	// DDL is a statement to run, and RewrittenQuery a query to use instead. Either may be empty.
	DDL, RewrittenQuery   string
	CostBefore, CostAfter float64
	// Equivalent says whether the query is sure to return the same rows afterwards.
	Equivalent bool
}

// Explain plans a statement and advises on it. It runs nothing, and params may be nil.
func (c *Client) Explain(ctx context.Context, query string, params Params, options ...CallOption) (*Explanation, error) {
	m, _, err := scope{client: c}.request(query, params, options)
	if err != nil {
		return nil, err
	}
	reply, err := onNode(ctx, c, nil, func(n *node) (*settv1.ExplainResponse, error) {
		return unary(ctx, n, n.cypher.Explain, &settv1.ExplainRequest{
			Query: m.Query, Parameters: m.Parameters, ReadOnly: m.ReadOnly, Local: m.Local, TimeoutMs: m.TimeoutMs, After: m.After,
		}, harmless)
	})
	if err != nil {
		return nil, err
	}
	e := &Explanation{Plan: decodePlan(reply.GetPlan()), Notifications: decodeNotifications(reply.GetNotifications())}
	for _, s := range reply.GetSuggestions() {
		e.Suggestions = append(e.Suggestions, Suggestion{
			s.GetId(), s.GetDetector(), s.GetKind(), s.GetSeverity(), s.GetExplanation(),
			s.GetDdl(), s.GetRewrittenQuery(), s.GetCostBefore(), s.GetCostAfter(), s.GetEquivalent(),
		})
	}
	return e, nil
}

// Suggest returns only the advice of [Client.Explain].
func (c *Client) Suggest(ctx context.Context, query string, params Params, options ...CallOption) ([]Suggestion, error) {
	e, err := c.Explain(ctx, query, params, options...)
	if err != nil {
		return nil, err
	}
	return e.Suggestions, nil
}

func decodePlan(m *settv1.Plan) *Plan {
	if m == nil {
		return nil
	}
	p := &Plan{
		Operator: m.GetOperator(), Details: m.GetDetails(), EstimatedRows: m.GetEstimatedRows(), EstimatedCost: m.GetEstimatedCost(),
		Rows: m.GetRows(), DBHits: m.GetDbHits(), Time: time.Duration(m.GetTimeMs() * float64(time.Millisecond)),
	}
	for _, child := range m.GetChildren() {
		p.Children = append(p.Children, decodePlan(child))
	}
	return p
}
