package engine

import "github.com/settdb/sett/engine/internal/forward"

// The public types are declared in this package, where their documentation shows, and the packages beneath it have their own.
// These functions convert the nested ones at the boundary.

// convertAll converts each element of a slice. Nil stays nil.
func convertAll[From, To any](all []From, convert func(From) To) []To {
	if all == nil {
		return nil
	}
	converted := make([]To, len(all))
	for i, one := range all {
		converted[i] = convert(one)
	}
	return converted
}

func summaryToWire(s Summary) forward.Summary {
	return forward.Summary{Stats: forward.Stats(s.Stats), Notifications: s.Notifications, Plan: planToWire(s.Plan), Timestamp: s.Timestamp, Writes: s.Writes}
}

func planToWire(p *Plan) *forward.Plan {
	if p == nil {
		return nil
	}
	return &forward.Plan{
		Operator: p.Operator, Details: p.Details, EstimatedRows: p.EstimatedRows, EstimatedCost: p.EstimatedCost,
		Profile: (*forward.Profile)(p.Profile), Children: convertAll(p.Children, planToWire),
	}
}

func explanationToWire(e *Explanation) *forward.Explanation {
	if e == nil {
		return nil
	}
	suggestions := convertAll(e.Suggestions, func(s Suggestion) forward.Suggestion { return forward.Suggestion(s) })
	return &forward.Explanation{Plan: planToWire(e.Plan), Suggestions: suggestions, Notifications: e.Notifications}
}

func summaryFromWire(s forward.Summary) Summary {
	return Summary{Stats: Stats(s.Stats), Notifications: s.Notifications, Plan: planFromWire(s.Plan), Timestamp: s.Timestamp, Writes: s.Writes}
}

func planFromWire(p *forward.Plan) *Plan {
	if p == nil {
		return nil
	}
	return &Plan{
		Operator: p.Operator, Details: p.Details, EstimatedRows: p.EstimatedRows, EstimatedCost: p.EstimatedCost,
		Profile: (*Profile)(p.Profile), Children: convertAll(p.Children, planFromWire),
	}
}

func explanationFromWire(e *forward.Explanation) *Explanation {
	if e == nil {
		return nil
	}
	suggestions := convertAll(e.Suggestions, func(s forward.Suggestion) Suggestion { return Suggestion(s) })
	return &Explanation{Plan: planFromWire(e.Plan), Suggestions: suggestions, Notifications: e.Notifications}
}
