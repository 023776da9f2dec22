package harness

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/status"
)

// Request is a statement. Its parameters are nil, booleans, numbers, strings, and slices and maps of those.
type Request struct {
	Query         string         `json:"query,omitempty"`
	Parameters    map[string]any `json:"parameters,omitempty"`
	TransactionID string         `json:"transaction_id,omitempty"`
	ReadOnly      bool           `json:"read_only,omitempty"`
	Local         bool           `json:"local,omitempty"`
	TimeoutMS     int64          `json:"timeout_ms,omitempty"`
	After         time.Time      `json:"after,omitzero"`
}

// Reply is what any RPC gave. Scalars, lists and maps in its rows are the same Go data on every door: nil,
// bool, int64, float64, string, []any and map[string]any.
type Reply struct {
	Columns       []string
	Rows          [][]any
	Stats         map[string]int64
	Timestamp     time.Time
	Plan          *Plan
	Suggestions   []struct{ Kind, Severity, DDL string }
	TransactionID string `json:"transaction_id"`
}

// Plan is an operator and those beneath it.
type Plan struct {
	Operator string
	Rows     *int64
	Children []*Plan
}

// Operators returns the names in the plan, from the top down.
func (p *Plan) Operators() []string {
	if p == nil {
		return nil
	}
	names := []string{p.Operator}
	for _, child := range p.Children {
		names = append(names, child.Operators()...)
	}
	return names
}

// Protocol is CypherService on one door. An error from the server is a [status.Error], and the door has
// checked that it came with the right gRPC or HTTP code. Any other error is a broken connection.
type Protocol interface {
	Execute(Request) (*Reply, error)
	// Stream gathers the parts of ExecuteStream.
	Stream(Request) (*Reply, error)
	Explain(Request) (*Reply, error)
	// Begin uses only ReadOnly, Local and After.
	Begin(Request) (*Reply, error)
	Commit(id string) (*Reply, error)
	Rollback(id string) error
}

// Door is a way into a server, with shorthands that fail the test. It is safe for concurrent use.
type Door struct {
	Name string
	Protocol
}

// Doors returns every door of the server.
func (s *Server) Doors() []Door { return []Door{s.GRPC(), s.REST()} }

// Query returns a request whose parameters are given as name, value, name, value.
func Query(query string, parameters ...any) Request {
	r := Request{Query: query, Parameters: map[string]any{}}
	for pair := range slices.Chunk(parameters, 2) {
		r.Parameters[pair[0].(string)] = pair[1]
	}
	return r
}

// Must runs a statement that has to succeed.
func (d Door) Must(t testing.TB, query string, parameters ...any) *Reply {
	t.Helper()
	reply, err := d.Execute(Query(query, parameters...))
	if err != nil {
		t.Fatalf("%s: %.300s: %v", d.Name, query, err)
	}
	return reply
}

// Want checks the rows of a statement, as fmt.Sprint prints them.
func (d Door) Want(t testing.TB, rows, query string, parameters ...any) {
	t.Helper()
	if got := fmt.Sprint(d.Must(t, query, parameters...).Rows); got != rows {
		t.Errorf("%s: %.300s\n got %.1000s\nwant %.1000s", d.Name, query, got, rows)
	}
}

// WantError checks that err has a code, and that its message has each of the phrases. It returns its position.
func WantError(t testing.TB, err error, code status.Code, phrases ...string) status.Position {
	t.Helper()
	e, ok := errors.AsType[*status.Error](err)
	if !ok || e.Code != code || slices.ContainsFunc(phrases, func(p string) bool { return !strings.Contains(e.Message, p) }) {
		t.Errorf("got the error %.1000v, want %s with %q", err, code, phrases)
		return status.Position{}
	}
	return e.Position
}
