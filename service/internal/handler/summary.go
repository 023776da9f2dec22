package handler

import (
	"math"
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/settdb/sett/engine"
	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/wire"
)

func encodeSummary(s engine.Summary) *settv1.Summary {
	return &settv1.Summary{
		Stats:         encodeStats(s.Stats),
		Notifications: wire.EncodeNotifications(s.Notifications),
		Timestamp:     timestamppb.New(s.Timestamp),
		Plan:          encodePlan(s.Plan),
	}
}

func encodeStats(s engine.Stats) *settv1.Stats {
	return &settv1.Stats{
		NodesCreated: s.NodesCreated, NodesDeleted: s.NodesDeleted,
		RelationshipsCreated: s.RelationshipsCreated, RelationshipsDeleted: s.RelationshipsDeleted,
		PropertiesSet: s.PropertiesSet,
		LabelsAdded:   s.LabelsAdded, LabelsRemoved: s.LabelsRemoved,
		IndexesAdded: s.IndexesAdded, IndexesRemoved: s.IndexesRemoved,
		ConstraintsAdded: s.ConstraintsAdded, ConstraintsRemoved: s.ConstraintsRemoved,
		TypesAdded: s.TypesAdded, TypesRemoved: s.TypesRemoved, TypesAltered: s.TypesAltered,
		TriggersAdded: s.TriggersAdded, TriggersRemoved: s.TriggersRemoved, TriggersAltered: s.TriggersAltered,
	}
}

func encodePlan(p *engine.Plan) *settv1.Plan {
	if p == nil {
		return nil
	}
	m := &settv1.Plan{Operator: p.Operator, Details: p.Details, EstimatedRows: finite(p.EstimatedRows), EstimatedCost: finite(p.EstimatedCost)}
	if p.Profile != nil {
		m.Rows, m.DbHits = new(p.Profile.Rows), new(p.Profile.DBHits)
		m.TimeMs = new(float64(p.Profile.Time) / float64(time.Millisecond))
	}
	for _, child := range p.Children {
		m.Children = append(m.Children, encodePlan(child))
	}
	return m
}

func encodeExplanation(e *engine.Explanation) *settv1.ExplainResponse {
	m := &settv1.ExplainResponse{Plan: encodePlan(e.Plan), Notifications: wire.EncodeNotifications(e.Notifications)}
	for _, s := range e.Suggestions {
		m.Suggestions = append(m.Suggestions, &settv1.Suggestion{
			Kind: s.Kind, Severity: s.Severity, Explanation: s.Explanation, Ddl: s.DDL, RewrittenQuery: s.RewrittenQuery,
			Id: s.ID, Detector: s.Detector, CostBefore: finite(s.CostBefore), CostAfter: finite(s.CostAfter), Equivalent: s.Equivalent,
		})
	}
	return m
}

// finite keeps an estimate that has overflowed a number, which JSON has only for finite values.
func finite(estimate float64) float64 { return min(estimate, math.MaxFloat64) }
