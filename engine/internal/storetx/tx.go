package storetx

import (
	"context"

	"github.com/settdb/sett/ddl"
	"github.com/settdb/sett/storage"
)

// Tx is one transaction of the store, with the schema that it sees. One goroutine uses it at a time.
type Tx struct {
	*ddl.Tx
	// Stored is the same transaction beneath the schema. It is for what is not the graph, such as blobs and
	// estimates. A node or relationship that is written through it is not checked.
	Stored *storage.Tx
}

// Current returns the transaction of the statement that has called a procedure, given the procedure's context.
type Current func(ctx context.Context) *Tx

// Of returns the Tx that tx is part of, for code that the catalog calls back. A [Manager] must have begun tx.
// The transactions that the catalog begins by itself are for schema commands, which fire no triggers.
func Of(tx *ddl.Tx) *Tx { return tx.Owner.(*Tx) }
