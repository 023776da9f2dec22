package snapshot

import (
	"context"

	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/segment"
)

// warmShare is the share of the cache, as a divisor, beyond which Warm reads nothing more.
const warmShare = 4

// Warm reads the headers and deltas of segments into a cache that is still rather empty. They are small, but the first read
// of each costs as much as several parts. Source.Loaded hears of the deltas, so merges go on where they were before a start.
// A segment that cannot be read is left to whoever needs it.
func (s *Source) Warm(ctx context.Context) {
	layout := s.Layout()
	if layout.Format == 1 || layout.Migrating() {
		return
	}
	var pin Pin
	s.Pin(&pin, hlc.Latest)
	defer pin.Release()
	r := s.Resident()
	for _, kind := range [...]segment.Kind{segment.Nodes, segment.Edges, segment.Relationships} {
		for number := range layout.Count(s.NextID[kind.Entity()].Load()) {
			if ctx.Err() != nil || r.cache.Stats().Bytes > r.cache.Budget()/warmShare {
				return
			}
			_, _ = r.newest(segment.ID{Kind: kind, Number: number})
		}
	}
}
