package storage

import (
	"fmt"
	"io"

	"github.com/settdb/sett/storage/internal/backup"
	"github.com/settdb/sett/storage/internal/batch"
	"github.com/settdb/sett/storage/internal/changeset"
	"github.com/settdb/sett/storage/internal/datadir"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
)

// Install brings a replica forward to a backup of another, which must be of [Store.InstallFrom] or later. It
// writes the difference as one commit, so it is whole or absent, open transactions keep their snapshots, and
// caches hear of it as of any commit. The commits that it stands for are unknown here, so the history and the
// change log start anew. After a failure, only another Install can follow.
func (s *Store) Install(r io.Reader) error {
	reader, err := backup.NewReader(r)
	if err != nil {
		return err
	}
	next, err := reader.Head()
	if err != nil {
		return err
	}
	s.writeLock.Lock()
	defer s.writeLock.Unlock()
	if from := s.installFrom(); next.Timestamp < from {
		return fmt.Errorf("storage: a backup of %s cannot be installed, only one of %s or later", next.Timestamp, from)
	}
	if s.failure != nil {
		return s.failure
	}
	if err := datadir.RaiseFormat(s.dir, reader.Format); err != nil {
		return err
	}
	if err := saveTimestamp(s.source.KV, keys.Installed, next.Timestamp); err != nil {
		return err
	}
	s.source.Installed.Store(next.Timestamp)

	out := s.newBatch(next.Timestamp)
	if err := s.install(reader, out, next); err != nil {
		out.Abort()
		if out.Deciding() {
			s.fail(err)
		} else if out.Started() {
			s.unfinished = next.Timestamp
		}
		return err
	}
	return nil
}

// InstallFrom returns the timestamp of the oldest backup that can be installed.
func (s *Store) InstallFrom() Timestamp {
	s.writeLock.Lock()
	defer s.writeLock.Unlock()
	return s.installFrom()
}

func (s *Store) installFrom() Timestamp { return max(s.Newest()+hlc.Gap, s.unfinished) }

func (s *Store) install(reader *backup.Reader, out *batch.Batch, next batch.Head) error {
	checkRoom := func(size int64) error { return datadir.CheckRoom(s.dir, size, s.opts.MinFreeDisk) }
	if err := reader.Merge(out, s.source.Disk(next.Timestamp-1), checkRoom); err != nil {
		return err
	}
	if err := out.Commit(next); err != nil {
		return err
	}
	return s.publishInstalled(next)
}

func (s *Store) publishInstalled(next batch.Head) error {
	at := next.Timestamp
	if err := s.names.Load(s.source.Disk(at)); err != nil {
		return err
	}
	err := s.source.KV.WrittenBetween([]byte{keys.SpacePrefix}, s.Newest(), at, func(key []byte) error {
		val, _, err := s.source.KV.Get(key, at)
		write := changeset.Key{Key: string(key), Value: val}
		s.publishKeys(keys.SpaceOf(write.Key), []changeset.Key{write}, at)
		return err
	})
	if err != nil {
		return err
	}
	// What has changed in runs is not among those keys. A space that has lost its last run is named only by the old snapshot.
	for _, snapshot := range [...]Timestamp{s.Newest(), at} {
		err := s.source.Disk(snapshot).Each(keys.All(keys.RunsPrefix), func(list kv.Pair) error {
			s.publishUnlisted(SpaceID(keys.FirstNumber(list.Key)), at)
			return nil
		})
		if err != nil {
			return err
		}
	}
	if err := s.loadLayout(at); err != nil {
		return err
	}
	s.setHead(next)
	s.source.Newest.Store(at)
	s.committer.Observe(at)
	return nil
}

func (s *Store) loadInstalled() error {
	installed, err := loadTimestamp(s.source.KV, keys.Installed, "the time of the last installed backup")
	s.source.Installed.Store(installed)
	return err
}
