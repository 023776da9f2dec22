package engine

import (
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage"
)

// Request is one statement to run.
type Request struct {
	Query      string
	Parameters map[string]value.Value
	// ReadOnly refuses a statement that could write.
	ReadOnly bool
	// Timeout, if not zero, shortens [Limits.StatementTime].
	Timeout time.Duration
	// After, if not zero, is a [Summary.Timestamp] whose commit the statement must see.
	After time.Time
	// Local lets a node of a cluster answer a read from what it has, which includes After but perhaps nothing later.
	Local bool
	// Session, if not empty, is the same in all requests of one client, such as those of one connection.
	// The advisor uses it to find queries that a client sends in a loop, and that client's last query.
	Session string
	// MaxResultBytes, if not zero, refuses a result that takes more memory than this. A statement that
	// writes is refused before it commits.
	MaxResultBytes int64
}

// Result is all that a statement gave.
type Result struct {
	Columns []string
	Rows    [][]value.Value
	Summary
}

// Receiver takes a result as it is made. If a method returns an error, the statement ends with that error.
//
// A statement that commits by itself hands over its rows only after the commit, so an error from the
// receiver does not undo its writes. Use [Summary.Timestamp], which comes even then, to tell.
type Receiver interface {
	// Columns is called once, before any row. It is not called if the statement fails before it has one.
	Columns(names []string) error
	// Row is called for each row. The slice is reused for the next; the values can be kept.
	Row(values []value.Value) error
}

// Summary is what a statement did.
type Summary struct {
	Stats         Stats
	Notifications []Notification
	// Plan is set by EXPLAIN, EXPLAIN SUGGEST and PROFILE.
	Plan *Plan
	// Timestamp is that of the statement's commit, or else of the snapshot that it read.
	Timestamp time.Time
	// Writes reports whether the statement is one that can change data or the schema.
	Writes bool
}

// Stats counts the changes that a statement made.
type Stats struct {
	NodesCreated, NodesDeleted                      int64
	RelationshipsCreated, RelationshipsDeleted      int64
	PropertiesSet                                   int64
	LabelsAdded, LabelsRemoved                      int64
	IndexesAdded, IndexesRemoved                    int64
	ConstraintsAdded, ConstraintsRemoved            int64
	TypesAdded, TypesRemoved, TypesAltered          int64
	TriggersAdded, TriggersRemoved, TriggersAltered int64
}

// Plan is an operator, and the operators that it takes rows from.
type Plan struct {
	Operator      string
	Details       string
	EstimatedRows float64
	// EstimatedCost is that of the operator and all beneath it. One unit is about what a label scan takes for one node.
	EstimatedCost float64
	// Profile is set by PROFILE.
	Profile  *Profile
	Children []*Plan
}

// Profile is what one operator did, without its children.
type Profile struct {
	Rows int64
	// DBHits counts the records, index entries and relationships that it read or wrote.
	DBHits int64
	Time   time.Duration
}

// Explanation is what [DB.Explain] finds.
type Explanation struct {
	Plan          *Plan
	Suggestions   []Suggestion
	Notifications []Notification
}

// Suggestion is one row of EXPLAIN SUGGEST.
type Suggestion struct {
	Kind, Severity, Explanation string
	// DDL and RewrittenQuery are ready to run. Either may be empty.
	DDL, RewrittenQuery string
	// ID is the same whenever the same advice is given.
	ID       string
	Detector string
	// CostBefore is the planner's estimate for the query as it is. CostAfter is for the query with the
	// advice taken, and is 0 if the advice has neither DDL nor a rewrite.
	CostBefore, CostAfter float64
	// Equivalent reports whether the query is sure to return the same rows afterwards.
	Equivalent bool
}

// Error is the type of every error that a [DB] or [Tx] returns, other than a [Receiver]'s own.
// Its Code is a status code such as Neo.ClientError.Statement.SyntaxError.
type Error = status.Error

// Notification is a remark on a statement, such as that it uses a deprecated form.
type Notification = status.Notification

// timestampOf converts the After of a request. The zero time gives the zero timestamp, which asks for nothing.
func timestampOf(t time.Time) storage.Timestamp {
	if t.IsZero() {
		return 0
	}
	return storage.TimestampOf(t)
}
