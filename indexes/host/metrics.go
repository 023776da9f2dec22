package host

import (
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/indexes/host/internal/derived"
)

// Status tells how a derived index is doing.
type Status = derived.Status

// Status returns the state of a derived index, and false for any other.
func (h *Host) Status(ix *schema.Index) (Status, bool) { return h.derived.Status(ix.ID) }

// Metrics is how the derived indexes and the cache of seeks stand.
type Metrics struct {
	derived.Metrics
	CacheBytes int64
}

// Metrics waits for no build.
func (h *Host) Metrics() Metrics {
	return Metrics{Metrics: h.derived.Metrics(), CacheBytes: h.seeks.Bytes()}
}
