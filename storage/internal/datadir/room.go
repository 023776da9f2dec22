package datadir

import (
	"os"
	"path/filepath"

	"github.com/dustin/go-humanize"
	"golang.org/x/sys/unix"

	"github.com/settdb/sett/cypher/status"
)

// Room is the disk space that commits may still take. Badger writes through mapped memory, where a
// full disk kills the process, so commits stop well before that.
type Room struct {
	Free    int64
	Reserve int64 // what must stay free
}

// FreeBytes returns the free space on the disk of dir.
func FreeBytes(dir string) (int64, error) {
	var fs unix.Statfs_t
	if err := unix.Statfs(dir, &fs); err != nil {
		return 0, Unusable(dir, err)
	}
	return int64(fs.Bavail) * int64(fs.Bsize), nil //nolint:unconvert // the types differ between systems
}

// Take sets space aside for data of some size, which is written twice: to a log, then to a table.
func (r *Room) Take(size int64) error {
	if r.Free-2*size < r.Reserve {
		return status.Errorf(status.OutOfDiskSpace,
			"nothing was written: the disk has %s free, this commit needs about %s, and --min-free-disk keeps %s free. Reads still work. Make room on the disk",
			humanize.IBytes(uint64(r.Free)), humanize.IBytes(uint64(2*size)), humanize.IBytes(uint64(r.Reserve)))
	}
	r.Free -= 2 * size
	return nil
}

// CheckRoom fails if data of some size would not leave the reserve free on the disk of dir.
func CheckRoom(dir string, size, reserve int64) error {
	free, err := FreeBytes(dir)
	if err != nil {
		return err
	}
	room := Room{Free: free, Reserve: reserve}
	return room.Take(size)
}

// TableBytes returns the size of the tables in the folder of the graph. Its logs are left out.
func TableBytes(dir string) (int64, error) {
	entries, err := os.ReadDir(GraphDir(dir))
	if err != nil {
		return 0, Unusable(dir, err)
	}
	var size int64
	for _, e := range entries {
		// A table that cannot be looked at has just been compacted away.
		if info, err := e.Info(); err == nil && filepath.Ext(e.Name()) == ".sst" {
			size += info.Size()
		}
	}
	return size, nil
}
