package status

// Failures of a request before it reaches the database.
const (
	RouteNotFound      Code = "Neo.ClientError.Request.RouteNotFound"
	MethodNotAllowed   Code = "Neo.ClientError.Request.MethodNotAllowed"
	TooManyConnections Code = "Neo.TransientError.Network.MaximumConnectionLimitReached"
)
