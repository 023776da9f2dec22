package storage

import (
	"fmt"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
)

var (
	errClosed   = status.Errorf(status.DatabaseUnavailable, "the database is closed")
	errEnded    = status.Errorf(status.TransactionNotFound, "the transaction has ended. Begin a new one")
	errReadOnly = status.Errorf(status.AccessMode, "the transaction is read-only. Write in one that is neither read-only nor AS OF a time")
)

func notFound(e graph.Entity, id graph.ID) error {
	return status.Errorf(status.EntityNotFound, "%s %d has been deleted, or never existed", e, id).With(status.DeletedEntityAccess)
}

func damaged(format string, args ...any) error {
	return status.Errorf(status.StorageDamageDetected,
		"the database is damaged: %w. Run `settd check`, and restore a backup", fmt.Errorf(format, args...))
}

func conflict(what string) error {
	return status.Errorf(status.Conflict,
		"another transaction changed %s after this one read it. Nothing was written; run the transaction again", what)
}
