package schema

import "time"

// Trigger is what CREATE TRIGGER declares.
type Trigger struct {
	Name   string
	Target Target
	// Events are in the order of [Events], each once.
	Events []Event
	// Before is set if it runs in the transaction that fires it, and unset if after that has committed.
	Before bool
	// Body is a query, as the printer spells it.
	Body    string
	OnError ErrorPolicy
	// CascadeLimit is how deep in a cascade it may fire, and CascadeFanout how often in one.
	CascadeLimit, CascadeFanout int
	Disabled                    bool
}

// The limits of a trigger that gives none.
const (
	DefaultCascadeLimit  = 10
	DefaultCascadeFanout = 100
)

// Event is what happened to an entity, as the target of a trigger sees it.
type Event string

// The events. A node that gains or loses a label is created or deleted for that label.
const (
	OnCreate Event = "CREATE"
	OnUpdate Event = "UPDATE"
	OnDelete Event = "DELETE"
)

// Events lists them all.
var Events = []Event{OnCreate, OnUpdate, OnDelete}

// ErrorPolicy is what follows ON ERROR.
type ErrorPolicy struct {
	Action ErrorAction
	// Retries and Backoff, the wait before the first of them, belong to Retry.
	Retries int
	Backoff time.Duration
}

// ErrorAction is the keyword of an [ErrorPolicy].
type ErrorAction string

// The actions.
const (
	Propagate  ErrorAction = "PROPAGATE"
	Retry      ErrorAction = "RETRY"
	DeadLetter ErrorAction = "DEAD_LETTER"
)

// DefaultBackoff is that of a RETRY which gives none.
const DefaultBackoff = time.Second

// DefaultPolicy returns the policy of a trigger that has no ON ERROR.
func DefaultPolicy(before bool) ErrorPolicy {
	if before {
		return ErrorPolicy{Action: Propagate}
	}
	return ErrorPolicy{Action: Retry, Retries: 3, Backoff: DefaultBackoff}
}

// Trigger returns the trigger with a name, or nil.
func (s *Schema) Trigger(name string) *Trigger {
	for _, t := range s.Triggers {
		if t.Name == name {
			return t
		}
	}
	return nil
}
