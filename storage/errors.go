package storage

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage/internal/kv"
)

var (
	errClosed   = kv.ErrClosed
	errEnded    = status.Errorf(status.TransactionNotFound, "the transaction has ended. Begin a new one")
	errReadOnly = status.Errorf(status.AccessMode, "the transaction is read-only. Write in one that is neither read-only nor AS OF a time")

	errUnsortedProperties = misuse("properties must have tokens, ascend and not be null")
)

func notFound(e graph.Entity, id graph.ID) error {
	return status.Errorf(status.EntityNotFound, "%s %d has been deleted, or never existed", e, id).With(status.DeletedEntityAccess)
}

func misuse(rule string) error {
	return status.Errorf(status.UnknownError, "a write was refused: %s. This is a bug in Sett", rule)
}
