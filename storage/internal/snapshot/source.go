package snapshot

import (
	"sync/atomic"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/cache"
	"github.com/settdb/sett/storage/internal/format1"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/kv"
	"github.com/settdb/sett/storage/internal/segment"
)

// Source is the stored graph. It is safe for concurrent use.
type Source struct {
	KV      kv.Store
	Cache   *cache.Cache
	Format1 format1.Store
	// Loaded, if not nil, hears the weight of the deltas of each segment that is read in at the newest commit.
	Loaded func(segment.ID, segment.Weight)

	// Newest is the last commit that is durable and visible. It moves only after the cache has heard of that commit.
	Newest hlc.Atomic
	// Installed is the timestamp of the last backup that a replica installed. The commits before it are not all known.
	Installed hlc.Atomic
	// NextID is above every id that was ever handed out, by graph.Entity.
	NextID [2]atomic.Uint64

	layout   atomic.Pointer[segment.Layout]
	resident atomic.Pointer[Resident]
	pins     [16]pinShard
}

// Layout returns the layout of the newest commit.
func (s *Source) Layout() segment.Layout { return *s.layout.Load() }

// SetLayout notes a commit's layout. Unless only the end of a migration differs, call Reset next.
func (s *Source) SetLayout(layout segment.Layout) { s.layout.Store(&layout) }

// Reset forgets all that is in memory, because the commit at may have changed anything. Views that are open keep what they hold.
func (s *Source) Reset(at hlc.Timestamp) {
	if old := s.resident.Swap(newResident(s, s.Cache, at)); old != nil {
		old.retire()
	}
	s.Cache.Clear()
}

// Resident returns what is in memory.
func (s *Source) Resident() *Resident { return s.resident.Load() }

// View returns a view of the snapshot at.
func (s *Source) View(at hlc.Timestamp) View { return s.Resident().view(at) }

// PrivateView returns a view with an empty cache of its own, so that it reads the disk and leaves the shared cache warm.
func (s *Source) PrivateView(at hlc.Timestamp, cacheBytes int64) View {
	private := newResident(s, cache.New(cacheBytes), at)
	private.private = true
	return private.view(at)
}

// Disk returns the snapshot at, without the cache.
func (s *Source) Disk(at hlc.Timestamp) kv.Snapshot { return kv.Snapshot{Store: s.KV, At: at} }

// Issued reports whether an id was ever handed out.
func (s *Source) Issued(e graph.Entity, id graph.ID) bool { return uint64(id) < s.NextID[e].Load() }

// ReadBase reads the base of a segment from the disk. Only the size of segments is taken from layout.
func (s *Source) ReadBase(at hlc.Timestamp, layout segment.Layout, id segment.ID) (*segment.Stored, error) {
	disk := s.Disk(at)
	header, err := segment.ReadHeader(disk, id)
	stored := &segment.Stored{ID: id, Layout: layout, Header: header}
	if header != nil || err != nil {
		return stored, err
	}
	then, err := segment.ReadLayout(disk)
	if err != nil {
		return nil, err
	}
	then.Bits = layout.Bits
	stored.Header = new(segment.Header)
	stored.Unmigrated = then.MayBeUnmigrated(id)
	if stored.Unmigrated {
		if stored.Header, err = s.Format1.Convert(disk, layout, id); err != nil {
			return nil, err
		}
	}
	stored.Header.Through = then.Since
	if then.Format == 1 {
		stored.Header.Through = at
	}
	return stored, nil
}

// ReadSegment is ReadBase with the deltas.
func (s *Source) ReadSegment(at hlc.Timestamp, layout segment.Layout, id segment.ID) (*segment.Stored, error) {
	stored, err := s.ReadBase(at, layout, id)
	if err != nil {
		return nil, err
	}
	return stored, stored.ReadDeltas(s.Disk(at))
}
