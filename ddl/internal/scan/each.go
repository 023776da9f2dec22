package scan

import (
	"context"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage"
)

// Each visits the entities of a target, each as a change whose After is its state. For a writer that is a read of them all.
func Each(ctx context.Context, tx *storage.Tx, target schema.Target, visit func(storage.Change) error) error {
	e, token := Entity(target), Token(tx, target)
	if token == graph.NoToken {
		return nil
	}
	cursor := tx.Scan(e, token)
	defer cursor.Close()
	var canceller Canceller
	for ids := make([]graph.ID, BatchSize()); ; {
		n, err := cursor.Next(ids)
		if n == 0 {
			return err
		}
		for _, id := range ids[:n] {
			state, err := tx.State(e, id)
			if err == nil {
				err = canceller.Check(ctx)
			}
			if err == nil {
				err = visit(storage.Change{Entity: e, ID: id, After: state})
			}
			if err != nil {
				return err
			}
		}
	}
}

// BatchSize is how many ids a loop takes from a cursor at once.
func BatchSize() int { return invariants.Size("scan.batch", 1, 256) }

// Canceller looks at a context now and then in a long loop. The zero Canceller is ready for use.
type Canceller uint

// Check counts a step of the loop. Now and then it returns the context's error, if there is one.
func (c *Canceller) Check(ctx context.Context) error {
	*c++
	if *c%1024 != 0 || ctx.Err() == nil {
		return nil
	}
	return status.Of(context.Cause(ctx))
}
