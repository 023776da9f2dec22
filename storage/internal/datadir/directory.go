// Package datadir looks after a data directory as a place in the file system: its lock, the file that states its
// format, its free space, and making a new one all at once. What is in the folder of the graph is package kv's affair.
//
// A directory that is in use or has an unknown format is refused and left exactly as it is.
package datadir

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/gofrs/flock"

	"github.com/settdb/sett/cypher/status"
)

// What a store keeps in its directory.
const (
	formatFile   = "FORMAT"
	lockFile     = "LOCK"
	graphDir     = "graph"
	restoringDir = "graph.restoring"
)

// NewestFormat is the newest format that this release knows. It knows all earlier ones too.
const NewestFormat = 2

// formatLine returns the content of the FORMAT file.
func formatLine(format int) string { return fmt.Sprint("sett data format ", format) }

// GraphDir returns the folder of the key-value store in a data directory.
func GraphDir(dir string) string { return filepath.Join(dir, graphDir) }

// Unusable is the error for a failure of the file system under dir.
func Unusable(dir string, err error) error {
	return status.Errorf(status.DatabaseUnavailable, "cannot use the data directory %s: %w", dir, err)
}

// Claim locks dir, which holds a database of a known format or is given a new one in the format ifNew. Closing the
// result unlocks it.
func Claim(dir string, ifNew int) (io.Closer, error) {
	if _, err := checkFormat(dir); err != nil { // before even the lock file is made
		return nil, err
	}
	lock, err := lockDirectory(dir)
	if err != nil {
		return nil, err
	}
	stated, err := checkFormat(dir)
	if err == nil && stated == 0 {
		err = writeFormat(dir, ifNew)
	}
	if err != nil {
		return nil, errors.Join(err, lock.Close())
	}
	return lock, nil
}

func lockDirectory(dir string) (*flock.Flock, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, Unusable(dir, err)
	}
	lock := flock.New(filepath.Join(dir, lockFile))
	switch locked, err := lock.TryLock(); {
	case err != nil:
		return nil, Unusable(dir, err)
	case !locked:
		return nil, status.Errorf(status.DatabaseUnavailable,
			"the data directory %s is in use by another process. Stop that one, or choose another directory", dir)
	}
	return lock, nil
}

// Exists reports whether dir holds a database, of any format.
func Exists(dir string) bool { return fileExists(filepath.Join(dir, formatFile)) }

func fileExists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// RaiseFormat states that dir may hold data of a format, unless it states that or a later one. From then on, releases that do
// not know the format refuse the directory. The caller has claimed it.
func RaiseFormat(dir string, format int) error {
	stated, err := checkFormat(dir)
	if err != nil || stated >= format {
		return err
	}
	return writeFormat(dir, format)
}

// checkFormat returns the format that dir states, or 0 if it has no data. It fails unless the format is known.
func checkFormat(dir string) (int, error) {
	content, err := os.ReadFile(filepath.Join(dir, formatFile))
	switch {
	case fileExists(filepath.Join(dir, restoringDir)):
		return 0, status.Errorf(status.DatabaseUnavailable, "a restore into %s has not finished. Wait for it, or run it again", dir)
	case errors.Is(err, os.ErrNotExist) && fileExists(GraphDir(dir)):
		return 0, status.Errorf(status.DatabaseUnavailable,
			"%s has a folder %s but no %s file, so its format is unknown. It was left as it is; choose another directory", dir, graphDir, formatFile)
	case errors.Is(err, os.ErrNotExist):
		return 0, nil
	case err != nil:
		return 0, Unusable(dir, err)
	}
	found := strings.TrimSpace(string(content))
	for format := 1; format <= NewestFormat; format++ {
		if found == formatLine(format) {
			return format, nil
		}
	}
	return 0, status.Errorf(status.DatabaseUnavailable,
		"the data in %s has the format %.60q, and this release knows only those up to %q. It was left as it is; use the release that wrote it, or a later one",
		dir, found, formatLine(NewestFormat))
}

func writeFormat(dir string, format int) error {
	temporary := filepath.Join(dir, formatFile+".new")
	f, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return Unusable(dir, err)
	}
	_, err = f.WriteString(formatLine(format) + "\n")
	if err = errors.Join(err, f.Sync(), f.Close()); err == nil {
		err = renameDurably(temporary, filepath.Join(dir, formatFile))
	}
	if err != nil {
		return Unusable(dir, err)
	}
	return nil
}

func renameDurably(from, to string) error {
	if err := os.Rename(from, to); err != nil {
		return err
	}
	return syncDirectory(filepath.Dir(to))
}

func syncDirectory(dir string) error {
	f, err := os.Open(dir)
	if err != nil {
		return err
	}
	return errors.Join(f.Sync(), f.Close())
}
