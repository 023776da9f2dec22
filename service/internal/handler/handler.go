// Package handler implements the RPCs of package settv1 on a database, for every door. Its errors are
// those of package status: a door gives them their form on the wire.
package handler

import (
	"log/slog"

	"github.com/dustin/go-humanize"
	"google.golang.org/grpc"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine"
	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/auth"
)

// Set is the services, and the interceptors that a door must call them through.
type Set struct {
	Cypher   settv1.CypherServiceServer
	Schema   settv1.SchemaServiceServer
	Blobs    settv1.BlobServiceServer
	Admin    settv1.AdminServiceServer
	Transfer settv1.TransferServiceServer

	// Guard is for a door that lets the caller in before it reads the request. The interceptors do otherwise.
	Guard  *auth.Guard
	Unary  grpc.UnaryServerInterceptor
	Stream grpc.StreamServerInterceptor
}

// Limits bounds what the handlers accept.
type Limits struct {
	// Nesting is the depth of a parameter.
	Nesting int
	// Reply is the size of a result that is not streamed, in bytes.
	Reply int64
}

// New returns the handlers of db.
func New(db *engine.DB, guard *auth.Guard, limits Limits, logger *slog.Logger) Set {
	i := interceptor{guard, logger}
	return Set{
		Cypher:   &cypherService{db: db, limits: limits},
		Schema:   &schemaService{db: db},
		Blobs:    &blobService{db: db},
		Admin:    &adminService{db: db},
		Transfer: &transferService{db: db, limits: limits},
		Guard:    guard,
		Unary:    i.unary,
		Stream:   i.stream,
	}
}

// RequestTooLarge is a door's error for a request of more than maxBytes.
func RequestTooLarge(maxBytes int64) error {
	return status.Errorf(status.LimitExceeded,
		"the request is larger than the %s that --max-request allows. Send its data in several requests, read it with LOAD CSV, or raise the limit",
		humanize.IBytes(uint64(maxBytes)))
}
