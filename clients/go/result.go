package sett

import (
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"

	settv1 "github.com/settdb/sett/proto/sett/v1"
)

// Result is all that a statement gave.
type Result struct {
	Columns []string
	Rows    []Row
	Summary
}

// Summary is what a statement did.
type Summary struct {
	Stats         Stats
	Notifications []Notification
	// Timestamp is that of the commit, or else of the snapshot that was read.
	Timestamp time.Time
	// Plan is set by EXPLAIN and PROFILE.
	Plan *Plan
}

// Stats counts a statement's changes.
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

// Notification is a remark on a statement, such as that it uses a deprecated form.
type Notification struct {
	Code, Message string
	Position      Position
}

// summary is a streamed result's last part, or a whole result.
type summary interface {
	GetStats() *settv1.Stats
	GetNotifications() []*settv1.Notification
	GetTimestamp() *timestamppb.Timestamp
	GetPlan() *settv1.Plan
}

func decodeSummary(m summary) Summary {
	s := m.GetStats()
	return Summary{
		Stats: Stats{
			s.GetNodesCreated(), s.GetNodesDeleted(), s.GetRelationshipsCreated(), s.GetRelationshipsDeleted(), s.GetPropertiesSet(),
			s.GetLabelsAdded(), s.GetLabelsRemoved(), s.GetIndexesAdded(), s.GetIndexesRemoved(),
			s.GetConstraintsAdded(), s.GetConstraintsRemoved(), s.GetTypesAdded(), s.GetTypesRemoved(), s.GetTypesAltered(),
			s.GetTriggersAdded(), s.GetTriggersRemoved(), s.GetTriggersAltered(),
		},
		Notifications: decodeNotifications(m.GetNotifications()), Timestamp: m.GetTimestamp().AsTime(), Plan: decodePlan(m.GetPlan()),
	}
}

func decodeNotifications(messages []*settv1.Notification) (all []Notification) {
	for _, m := range messages {
		all = append(all, Notification{m.GetCode(), m.GetMessage(), Position{int(m.GetPosition().GetLine()), int(m.GetPosition().GetColumn())}})
	}
	return all
}
