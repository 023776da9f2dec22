package sett

import (
	"context"
	"time"
	"unicode/utf8"

	"google.golang.org/protobuf/types/known/timestamppb"

	settv1 "github.com/settdb/sett/proto/sett/v1"
)

// Params has the values of a statement's parameters, by name without the $.
type Params = map[string]any

// A CallOption applies to one statement, or to one transaction.
type CallOption func(*call)

type call struct {
	readOnly, local bool
	timeout         time.Duration
	after           time.Time
}

// ReadOnly has the server refuse writes. The client then knows that a call which broke off has committed nothing.
func ReadOnly() CallOption { return func(c *call) { c.readOnly = true } }

// Local is [ReadOnly], and lets a node of a cluster answer from what it has. That includes all that this client has
// seen, but perhaps not the latest writes of others.
func Local() CallOption { return func(c *call) { c.readOnly, c.local = true, true } }

// Timeout has the server stop a statement, or each statement of a transaction, that takes longer. A context's
// deadline does so too, but does not wait to hear whether the statement had committed.
func Timeout(d time.Duration) CallOption { return func(c *call) { c.timeout = max(d, 1) } }

// After makes sure that a statement or transaction sees the commit with a timestamp, such as another client's [Client.Bookmark].
func After(timestamp time.Time) CallOption { return func(c *call) { c.after = timestamp } }

func (c call) with(options []CallOption) call {
	for _, option := range options {
		option(&c)
	}
	return c
}

// scope is where a statement runs: in the transaction with an id, or else by itself.
type scope struct {
	client   *Client
	id       string
	node     *node // that the transaction began on
	defaults call
}

func (s scope) request(query string, params Params, options []CallOption) (*settv1.ExecuteRequest, effect, error) {
	c := s.defaults.with(options)
	if !utf8.ValidString(query) {
		return nil, harmless, argumentErrorf("the query is not valid UTF-8")
	}
	parameters, err := encodeParams(params)
	m := &settv1.ExecuteRequest{Query: query, Parameters: parameters, TransactionId: s.id, ReadOnly: c.readOnly, Local: c.local}
	if c.timeout > 0 {
		m.TimeoutMs = max(1, c.timeout.Milliseconds())
	}
	if s.id == "" {
		m.After = s.client.after(c.after)
	} else if !c.after.IsZero() {
		m.After = timestamppb.New(c.after) // not the bookmark, which may have passed the transaction's snapshot
	}
	return m, effect(s.id == "" && !c.readOnly), err
}

func (s scope) execute(ctx context.Context, query string, params Params, options []CallOption) (*Result, error) {
	m, e, err := s.request(query, params, options)
	if err != nil {
		return nil, err
	}
	reply, err := onNode(ctx, s.client, s.node, func(n *node) (*settv1.ExecuteResponse, error) { return unary(ctx, n, n.cypher.Execute, m, e) })
	if err != nil {
		return nil, err
	}
	s.client.observe(reply.GetTimestamp())
	rows, err := decodeRows(reply.GetColumns(), reply.GetRows())
	if err != nil {
		return nil, err
	}
	return &Result{Columns: reply.GetColumns(), Rows: rows, Summary: decodeSummary(reply)}, nil
}

func (s scope) stream(ctx context.Context, query string, params Params, options []CallOption) (*Rows, error) {
	m, e, err := s.request(query, params, options)
	if err != nil {
		return nil, err
	}
	from, err := onNode(ctx, s.client, s.node, func(n *node) (replies[settv1.ExecuteStreamResponse], error) {
		return streaming(ctx, n, n.cypher.ExecuteStream, &settv1.ExecuteStreamRequest{
			Query: m.Query, Parameters: m.Parameters, TransactionId: m.TransactionId, ReadOnly: m.ReadOnly, Local: m.Local, TimeoutMs: m.TimeoutMs, After: m.After,
		}, e)
	})
	if err != nil {
		return nil, err
	}
	rows := &Rows{scope: s, effect: e, from: from}
	rows.receive()
	if rows.err != nil {
		return nil, rows.err
	}
	return rows, nil
}

// Execute runs a statement that commits by itself, and returns its whole result.
func (c *Client) Execute(ctx context.Context, query string, params Params, options ...CallOption) (*Result, error) {
	return scope{client: c}.execute(ctx, query, params, options)
}

// Stream is [Client.Execute] with rows as they come, and no limit on their number.
func (c *Client) Stream(ctx context.Context, query string, params Params, options ...CallOption) (*Rows, error) {
	return scope{client: c}.stream(ctx, query, params, options)
}
