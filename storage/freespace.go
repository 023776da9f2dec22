package storage

import (
	"github.com/dustin/go-humanize"
	"golang.org/x/sys/unix"

	"github.com/settdb/sett/cypher/status"
)

// room is the disk space that commits may still take. Badger writes through mapped memory, where a
// full disk kills the process, so commits stop well before that.
type room struct {
	free, reserve int64
}

func freeBytes(dir string) (int64, error) {
	var fs unix.Statfs_t
	if err := unix.Statfs(dir, &fs); err != nil {
		return 0, unusable(dir, err)
	}
	return int64(fs.Bavail) * int64(fs.Bsize), nil //nolint:unconvert // the types differ between systems
}

// room fails if nothing can be written at all. The caller holds s.applying.
func (s *Store) room() (room, error) {
	if s.failure != nil {
		return room{}, s.failure
	}
	free, err := freeBytes(s.dir)
	return room{free, s.opts.MinFreeDisk}, err
}

// take sets space aside for data of some size, which is written twice: to a log, then to a table.
func (r *room) take(size int64) error {
	if r.free-2*size < r.reserve {
		return status.Errorf(status.OutOfDiskSpace,
			"nothing was written: the disk has %s free, this commit needs about %s, and --min-free-disk keeps %s free. Reads still work. Make room on the disk",
			humanize.IBytes(uint64(r.free)), humanize.IBytes(uint64(2*size)), humanize.IBytes(uint64(r.reserve)))
	}
	r.free -= 2 * size
	return nil
}
