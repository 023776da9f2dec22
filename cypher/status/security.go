package status

// Failures to log in, or to stay logged in.
const (
	Unauthorized            Code = "Neo.ClientError.Security.Unauthorized"
	AuthenticationRateLimit Code = "Neo.ClientError.Security.AuthenticationRateLimit"
	// CredentialsExpired is for a user who must change their password first.
	CredentialsExpired Code = "Neo.ClientError.Security.CredentialsExpired"
	// AuthorizationExpired is for a login whose user has since been dropped or suspended.
	AuthorizationExpired Code = "Neo.ClientError.Security.AuthorizationExpired"
	TokenExpired         Code = "Neo.ClientError.Security.TokenExpired"
	AuthProviderFailed   Code = "Neo.TransientError.Security.AuthProviderFailed"
)

// DatabaseNotFound is for a Neo4j client that names a database other than the one there is.
const DatabaseNotFound Code = "Neo.ClientError.Database.DatabaseNotFound"
