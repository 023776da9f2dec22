package bolt

import (
	"context"

	"github.com/settdb/sett/service/internal/tracing"
)

// traced returns the context for a call to the engine. Bolt has no headers, so a caller names its trace in the
// metadata of the transaction.
func (c *conn) traced() context.Context {
	if !c.options.Traces || c.txSettings.metadata.IsNull() {
		return c.ctx
	}
	return tracing.Continue(c.ctx, func(name string) string { return c.txSettings.metadata.Get(name).Text() })
}
