package status

import "strings"

// Code is a status code: Neo.<classification>.<category>.<title>.
type Code string

// Transient reports whether the same request may succeed if it is sent again.
func (c Code) Transient() bool { return strings.HasPrefix(string(c), "Neo.TransientError.") }

// Title returns the last part of the code.
func (c Code) Title() string { return string(c[strings.LastIndexByte(string(c), '.')+1:]) }

// Mistakes in a statement.
const (
	SyntaxError            Code = "Neo.ClientError.Statement.SyntaxError"
	SemanticError          Code = "Neo.ClientError.Statement.SemanticError"
	TypeError              Code = "Neo.ClientError.Statement.TypeError"
	ArgumentError          Code = "Neo.ClientError.Statement.ArgumentError"
	ArithmeticError        Code = "Neo.ClientError.Statement.ArithmeticError"
	ParameterMissing       Code = "Neo.ClientError.Statement.ParameterMissing"
	EntityNotFound         Code = "Neo.ClientError.Statement.EntityNotFound"
	ExternalResourceFailed Code = "Neo.ClientError.Statement.ExternalResourceFailed"
	AccessMode             Code = "Neo.ClientError.Statement.AccessMode"
	// NodeStillConnected is for deleting a node that has relationships.
	NodeStillConnected Code = "Neo.ClientError.Statement.ConstraintVerificationFailed"

	ProcedureNotFound           Code = "Neo.ClientError.Procedure.ProcedureNotFound"
	ProcedureCallFailed         Code = "Neo.ClientError.Procedure.ProcedureCallFailed"
	ProcedureRegistrationFailed Code = "Neo.ClientError.Procedure.ProcedureRegistrationFailed"
)

// Mistakes about the schema.
const (
	// ConstraintValidationFailed is for a write that breaks the schema.
	ConstraintValidationFailed Code = "Neo.ClientError.Schema.ConstraintValidationFailed"
	// ConstraintVerificationFailed is for a schema change that existing data breaks.
	ConstraintVerificationFailed Code = "Neo.ClientError.Schema.ConstraintVerificationFailed"
	ConstraintAlreadyExists      Code = "Neo.ClientError.Schema.ConstraintAlreadyExists"
	ConstraintNotFound           Code = "Neo.ClientError.Schema.ConstraintNotFound"
	IndexAlreadyExists           Code = "Neo.ClientError.Schema.IndexAlreadyExists"
	IndexNotFound                Code = "Neo.ClientError.Schema.IndexNotFound"
	IndexNotApplicable           Code = "Neo.ClientError.Schema.IndexNotApplicable"
	ForbiddenOnConstraintIndex   Code = "Neo.ClientError.Schema.ForbiddenOnConstraintIndex"
	TypeAlreadyExists            Code = "Neo.ClientError.Schema.TypeAlreadyExists"
	TypeNotFound                 Code = "Neo.ClientError.Schema.TypeNotFound"
	TokenNameError               Code = "Neo.ClientError.Schema.TokenNameError"
)

// Mistakes in a request or in the use of a transaction.
const (
	RequestInvalid       Code = "Neo.ClientError.Request.Invalid"
	RequestInvalidFormat Code = "Neo.ClientError.Request.InvalidFormat"
	Forbidden            Code = "Neo.ClientError.Security.Forbidden"
	// LimitExceeded is for a limit that the same request would pass again.
	LimitExceeded Code = "Neo.ClientError.General.LimitExceeded"

	TransactionNotFound             Code = "Neo.ClientError.Transaction.TransactionNotFound"
	TransactionTimedOut             Code = "Neo.ClientError.Transaction.TransactionTimedOut"
	TransactionTerminated           Code = "Neo.ClientError.Transaction.TransactionTerminated"
	TransactionAccessedConcurrently Code = "Neo.ClientError.Transaction.TransactionAccessedConcurrently"
	ForbiddenDueToTransactionType   Code = "Neo.ClientError.Transaction.ForbiddenDueToTransactionType"
	InvalidBookmark                 Code = "Neo.ClientError.Transaction.InvalidBookmark"
	TimestampOutOfRange             Code = "Neo.ClientError.Transaction.TimestampOutOfRange"
)

// Failures that may pass.
const (
	// Conflict is for a transaction that read what another has changed since.
	Conflict            Code = "Neo.TransientError.Transaction.Outdated"
	TooManyTransactions Code = "Neo.TransientError.Transaction.MaximumTransactionLimitReached"
	DatabaseUnavailable Code = "Neo.TransientError.General.DatabaseUnavailable"
	IndexBehind         Code = "Neo.TransientError.Schema.IndexBehind"
	OutOfDiskSpace      Code = "Neo.TransientError.General.OutOfDiskSpace"
)

// Failures of the database itself.
const (
	UnknownError          Code = "Neo.DatabaseError.General.UnknownError"
	StorageDamageDetected Code = "Neo.DatabaseError.General.StorageDamageDetected"
	// CommitOutcomeUnknown is for a commit that may or may not be durable. No driver retries it.
	CommitOutcomeUnknown Code = "Neo.DatabaseError.Transaction.TransactionCommitFailed"
)

// Notifications.
const (
	FeatureDeprecation Code = "Neo.ClientNotification.Statement.FeatureDeprecationWarning"
	PlannerUnsupported Code = "Neo.ClientNotification.Statement.PlannerUnsupportedWarning"
	RuntimeUnsupported Code = "Neo.ClientNotification.Statement.RuntimeUnsupportedWarning"
	MalformedTextQuery Code = "Neo.ClientNotification.Statement.MalformedTextQueryWarning"
)

// Notification is a remark on a statement that ran.
type Notification struct {
	Code     Code
	Message  string
	Position Position
}
