package wire

import (
	"net/http"
	"strings"

	"google.golang.org/grpc/codes"

	"github.com/settdb/sett/cypher/status"
)

// Codes is how the protocols report one status code.
type Codes struct {
	GRPC codes.Code
	HTTP int
}

// codeTable holds whole status codes, and the classifications that stand for all the rest.
//
// UNAVAILABLE and 503 invite a retry by proxies and generic clients, so they are only for requests that
// changed nothing. A commit whose outcome is unknown gets neither.
var codeTable = map[status.Code]Codes{
	"Neo.ClientError":    {codes.InvalidArgument, http.StatusBadRequest},
	"Neo.TransientError": {codes.Unavailable, http.StatusServiceUnavailable},
	"Neo.DatabaseError":  {codes.Internal, http.StatusInternalServerError},

	status.ConstraintValidationFailed:    {codes.FailedPrecondition, http.StatusBadRequest},
	status.ConstraintVerificationFailed:  {codes.FailedPrecondition, http.StatusBadRequest},
	status.NodeStillConnected:            {codes.FailedPrecondition, http.StatusBadRequest},
	status.ForbiddenDueToTransactionType: {codes.FailedPrecondition, http.StatusBadRequest},
	status.ConstraintAlreadyExists:       {codes.AlreadyExists, http.StatusBadRequest},
	status.IndexAlreadyExists:            {codes.AlreadyExists, http.StatusBadRequest},
	status.TypeAlreadyExists:             {codes.AlreadyExists, http.StatusBadRequest},
	status.TriggerAlreadyExists:          {codes.AlreadyExists, http.StatusBadRequest},
	status.TimestampOutOfRange:           {codes.OutOfRange, http.StatusBadRequest},
	status.LimitExceeded:                 {codes.ResourceExhausted, http.StatusBadRequest},
	// Not 408, which browsers and some HTTP clients answer by sending the statement again.
	status.TransactionTimedOut:             {codes.DeadlineExceeded, http.StatusBadRequest},
	status.TransactionTerminated:           {codes.Canceled, http.StatusBadRequest},
	status.TransactionAccessedConcurrently: {codes.FailedPrecondition, http.StatusBadRequest},

	status.Unauthorized:            {codes.Unauthenticated, http.StatusUnauthorized},
	status.TokenExpired:            {codes.Unauthenticated, http.StatusUnauthorized},
	status.AuthorizationExpired:    {codes.Unauthenticated, http.StatusUnauthorized},
	status.AuthenticationRateLimit: {codes.ResourceExhausted, http.StatusTooManyRequests},
	status.CredentialsExpired:      {codes.PermissionDenied, http.StatusForbidden},

	status.BlobNotFound: {codes.NotFound, http.StatusNotFound},
	status.BlobInUse:    {codes.FailedPrecondition, http.StatusBadRequest},

	status.DatabaseNotFound:    {codes.NotFound, http.StatusNotFound},
	status.Forbidden:           {codes.PermissionDenied, http.StatusForbidden},
	status.TransactionNotFound: {codes.NotFound, http.StatusNotFound},
	status.RouteNotFound:       {codes.Unimplemented, http.StatusNotFound},
	status.MethodNotAllowed:    {codes.Unimplemented, http.StatusMethodNotAllowed},

	status.Conflict:            {codes.Aborted, http.StatusConflict},
	status.TooManyTransactions: {codes.ResourceExhausted, http.StatusTooManyRequests},
	status.OutOfDiskSpace:      {codes.ResourceExhausted, http.StatusInsufficientStorage},

	status.StorageDamageDetected: {codes.DataLoss, http.StatusInternalServerError},
	status.CommitOutcomeUnknown:  {codes.Unknown, http.StatusInternalServerError},
}

// CodesOf returns the gRPC and HTTP codes of a status code.
func CodesOf(code status.Code) Codes {
	for {
		if c, listed := codeTable[code]; listed {
			return c
		}
		dot := strings.LastIndexByte(string(code), '.')
		if dot < 0 {
			return Codes{codes.Internal, http.StatusInternalServerError}
		}
		code = code[:dot]
	}
}
