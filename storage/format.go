package storage

import (
	"time"

	"github.com/dustin/go-humanize"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage/internal/changeset"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/datadir"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/segment"
)

// Timestamp orders commits. It counts microseconds since 1970 on a hybrid logical clock: it follows
// the wall clock, but always grows. Transactions that commit in one group share a timestamp.
type Timestamp = hlc.Timestamp

// TimestampOf returns the timestamp of t. It is never zero, which stands for none.
func TimestampOf(t time.Time) Timestamp { return hlc.FromTime(t) }

// ChangeSet is all that one commit changes. Applied in timestamp order, the same change sets make the same store.
type ChangeSet = changeset.ChangeSet

// DecodeChangeSet reads a change set from all its parts, in order.
func DecodeChangeSet(parts ...[]byte) (*ChangeSet, error) { return changeset.Decode(parts...) }

// AppendValue appends the stored form of v, which every later release can read. It refuses nodes,
// relationships and paths.
func AppendValue(b []byte, v value.Value) ([]byte, error) { return codec.AppendValue(b, v) }

// DecodeValue reads what [AppendValue] wrote. The value may share data, which must not change after.
func DecodeValue(data []byte) (value.Value, error) { return codec.DecodeValue(data) }

// NewestFormat is the format of the data that this release writes, once it may. It reads all earlier ones.
const NewestFormat = segment.Format

// Format returns the format that the store writes. While that is 1, it writes nothing that a release of format 1 cannot read.
func (s *Store) Format() int { return s.source.Layout().Format }

// firstFormat returns the format of a new store. A replica's is the oldest, until its leader knows that all can read a later one.
func (o Options) firstFormat() int {
	if o.Replica != nil || o.KeepFormat {
		return 1
	}
	return NewestFormat
}

// loadLayout reads the layout of the commit at, and forgets all that is in memory.
func (s *Store) loadLayout(at Timestamp) error {
	layout, err := segment.ReadLayout(s.source.Disk(at))
	if err != nil {
		return err
	}
	s.source.SetLayout(layout)
	s.source.Reset(at)
	return nil
}

// CheckUpgrade fails if the store is in an earlier format, and its disk lacks the room to migrate. The old keys stay for as long as
// the history, so a migration can take as much again as the tables do.
func (s *Store) CheckUpgrade() error {
	if s.Format() == NewestFormat {
		return nil
	}
	tables, err := datadir.TableBytes(s.dir)
	if err != nil {
		return err
	}
	free, err := s.FreeBytes()
	if err != nil || free-tables >= s.opts.MinFreeDisk {
		return err
	}
	return status.Errorf(status.OutOfDiskSpace,
		"the migration to format %d has not started: it needs about %s beside the %s that --min-free-disk keeps free, and the disk has %s. "+
			"The data is served in format %d until there is room",
		NewestFormat, humanize.IBytes(uint64(tables)), humanize.IBytes(uint64(s.opts.MinFreeDisk)), humanize.IBytes(uint64(free)), s.Format())
}

// Upgrade begins the newest format, and leaves the migration of the data to the background. There is no way back. A store that is
// no replica does this by itself. Call it on one that leads, once all the others can read that format and pass CheckUpgrade.
func (s *Store) Upgrade() error {
	if err := s.CheckUpgrade(); err != nil || s.Format() == NewestFormat {
		return err
	}
	step := changeset.Physical{Step: changeset.BeginSegments, Bits: segment.NewLayout(NewestFormat).Bits}
	return s.commitInternal(s.Term(), &ChangeSet{Physical: step})
}

// upgrade is Upgrade for a store that decides by itself.
func (s *Store) upgrade() {
	if s.opts.Replica != nil || s.opts.KeepFormat {
		return
	}
	if err := s.Upgrade(); err != nil && !s.closed.Load() {
		s.opts.Logger.Error("the data stays in its format for now", "error", err)
	}
}
