package ddl

import (
	"context"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/storage"
)

// TriggerRunner gives triggers their effect. The catalog only keeps them.
type TriggerRunner interface {
	// Admit refuses a body that a trigger of this target cannot run. An error's position is in the body.
	Admit(target schema.Target, body string) error
	// Redefined is told that the transaction has created, altered or dropped a trigger. restart is set if it
	// was enabled. It may return a warning for the user.
	Redefined(ctx context.Context, tx *Tx, name string, restart bool) (warning string, err error)
	// Fire fires the triggers of the changes since a mark. It ends their statements with [Tx.Settle].
	Fire(ctx context.Context, tx *Tx, since storage.Mark) error
}

// CommitObserver is told when a transaction starts to commit. ended is called after that, whatever the outcome.
type CommitObserver interface {
	Committing() (ended func())
}
