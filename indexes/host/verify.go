package host

import (
	"context"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/indexes/host/internal/binding"
	"github.com/settdb/sett/indexes/host/internal/tree"
)

// Verify compares every index of the newest schema with the graph, and returns a sentence for each
// thing that is wrong, up to a few for each index. The schema must not change meanwhile. It changes
// no data, but does bring derived indexes up to date; files that it finds damaged it reports and rebuilds.
func (h *Host) Verify(ctx context.Context, newest *schema.Schema) (problems []string, err error) {
	for _, b := range h.bind(newest).indexes {
		audit := binding.Audit{Index: b.Index}
		switch {
		case b.Missing != nil:
			audit.Note("its provider `%s` is not registered", b.Provider)
		case b.tree != nil:
			err = tree.Verify(ctx, h.store, b.tree, &audit)
		default:
			err = h.derived.Verify(ctx, b.derived, &audit)
		}
		problems = append(problems, audit.Problems...)
		if err != nil {
			return problems, err
		}
	}
	return problems, nil
}
