package forward

import (
	"time"

	"github.com/settdb/sett/cypher/status"
)

// These types are what the leader answers with. Each has the shape of the engine's type of its name, which documents it.
// They are declared apart because the names of their fields are part of the protocol.

// Summary is what a statement did.
type Summary struct {
	Stats         Stats
	Notifications []status.Notification
	Plan          *Plan
	Timestamp     time.Time
	Writes        bool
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
	EstimatedCost float64
	Profile       *Profile
	Children      []*Plan
}

// Profile is what one operator did.
type Profile struct {
	Rows   int64
	DBHits int64
	Time   time.Duration
}

// Explanation is a statement's plan, and the advice on it.
type Explanation struct {
	Plan          *Plan
	Suggestions   []Suggestion
	Notifications []status.Notification
}

// Suggestion is one piece of advice.
type Suggestion struct {
	Kind, Severity, Explanation string
	DDL, RewrittenQuery         string
	ID                          string
	Detector                    string
	CostBefore, CostAfter       float64
	Equivalent                  bool
}

// Blob describes a stored byte string.
type Blob struct {
	ID          string
	Size        int64
	ContentType string
	Created     time.Time
}
