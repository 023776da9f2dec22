package status

// Codes about triggers. A trigger whose body fails reports the body's own code.
const (
	TriggerAlreadyExists Code = "Neo.ClientError.Schema.TriggerAlreadyExists"
	TriggerNotFound      Code = "Neo.ClientError.Schema.TriggerNotFound"
	// CascadeLimitExceeded is for a firing beyond a trigger's CASCADE_LIMIT or CASCADE_FANOUT.
	CascadeLimitExceeded Code = "Neo.ClientError.Trigger.CascadeLimitExceeded"

	TriggerCycle Code = "Neo.ClientNotification.Schema.TriggerCycleWarning"
)
