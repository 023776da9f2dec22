package merge

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/changeset"
	"github.com/settdb/sett/storage/internal/damage"
	"github.com/settdb/sett/storage/internal/segment"
)

// reportTime is the time between reports of a migration's progress.
const reportTime = 5 * time.Second

// migration is how far one pass over the segments has come. A pass skips those that have a header.
type migration struct {
	mu         sync.Mutex // held for a step, and guards the rest but passed
	passed     atomic.Uint64
	reported   time.Time
	incomplete bool // a segment of this pass is still unmigrated
}

// unmigrated returns how many segments a migration has in all.
func unmigrated(layout segment.Layout) uint64 {
	return 2*layout.Count(layout.Unmigrated[graph.Node]) + layout.Count(layout.Unmigrated[graph.Relationship])
}

// nthUnmigrated returns one of those. The records and the edges of the same nodes come together.
func nthUnmigrated(layout segment.Layout, n uint64) segment.ID {
	ofNodes := 2 * layout.Count(layout.Unmigrated[graph.Node])
	switch {
	case n >= ofNodes:
		return segment.ID{Kind: segment.Relationships, Number: n - ofNodes}
	case n%2 == 0:
		return segment.ID{Kind: segment.Nodes, Number: n / 2}
	default:
		return segment.ID{Kind: segment.Edges, Number: n / 2}
	}
}

// Unmigrated returns how many segments the migration has yet to pass. A replica that does not lead counts them all until it ends.
func (m *Merger) Unmigrated() int64 {
	all := unmigrated(m.source.Layout())
	return int64(all - min(m.migration.passed.Load(), all))
}

// Migrate finishes the migration, if there is one.
func (m *Merger) Migrate(ctx context.Context) (err error) {
	for err == nil && m.source.Layout().Migrating() {
		err = m.migrateSome(ctx)
	}
	return err
}

// migrateSome takes one step of the migration, which is short, so that merges that fall due do not wait for its end.
func (m *Merger) migrateSome(ctx context.Context) error {
	const stepSegments = 16
	progress := &m.migration
	progress.mu.Lock()
	defer progress.mu.Unlock()
	layout := m.source.Layout()
	if !layout.Migrating() {
		return nil
	}
	all := unmigrated(layout)
	passed := progress.passed.Load()
	if passed == all {
		return m.endMigration()
	}
	if time.Since(progress.reported) >= reportTime {
		m.log.Info("migrating the data to format 2; reads and writes go on", "percent", 100*passed/all, "segments", passed, "of", all)
		progress.reported = time.Now()
	}
	var ids []segment.ID
	for n := passed; n < min(passed+stepSegments, all); n++ {
		ids = append(ids, nthUnmigrated(layout, n))
	}
	if err := m.migrate(ctx, ids); err != nil {
		return err
	}
	progress.passed.Add(uint64(len(ids)))
	m.tracker.Wake()
	return nil
}

// migrate gives each segment a header. It notes if a damaged one is left without.
func (m *Merger) migrate(ctx context.Context, ids []segment.ID) error {
	lacksHeader := func(_ segment.ID, base *segment.Header) bool { return base == nil }
	if err := m.merge(ctx, ids, lacksHeader); err != nil {
		return err
	}
	for _, id := range ids {
		_, version, err := m.source.KV.Get(id.HeaderKey(), m.source.Newest.Load())
		if err != nil {
			return err
		}
		m.migration.incomplete = m.migration.incomplete || version == 0
	}
	return nil
}

func (m *Merger) endMigration() error {
	if m.migration.incomplete {
		m.migration.incomplete = false
		m.migration.passed.Store(0)
		return damage.Errorf("the migration to format 2 has left the segments that it could not read")
	}
	term, _ := m.store.Leading()
	if err := m.store.Commit(term, &changeset.ChangeSet{Physical: changeset.Physical{Step: changeset.EndMigration}}); err != nil {
		return err
	}
	m.log.Info("the data has been migrated to format 2")
	return nil
}
