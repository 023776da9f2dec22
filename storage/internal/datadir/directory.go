// Package datadir looks after a data directory as a place in the file system: its lock, the file that states its
// format, its free space, and making a new one all at once. What is in the folder of the graph is package kv's affair.
//
// A directory that is in use or has an unknown format is refused and left exactly as it is.
package datadir

import (
	"errors"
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

// format is the content of the FORMAT file.
const format = "sett data format 1"

// GraphDir returns the folder of the key-value store in a data directory.
func GraphDir(dir string) string { return filepath.Join(dir, graphDir) }

// Unusable is the error for a failure of the file system under dir.
func Unusable(dir string, err error) error {
	return status.Errorf(status.DatabaseUnavailable, "cannot use the data directory %s: %w", dir, err)
}

// Claim locks dir, which holds a database of a known format or is given a new one. Closing the result unlocks it.
func Claim(dir string) (io.Closer, error) {
	if _, err := checkFormat(dir); err != nil { // before even the lock file is made
		return nil, err
	}
	lock, err := lockDirectory(dir)
	if err != nil {
		return nil, err
	}
	stated, err := checkFormat(dir)
	if err == nil && !stated {
		err = writeFormat(dir)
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

// checkFormat reports whether dir states the known format. It fails unless dir does, or has no data.
func checkFormat(dir string) (stated bool, err error) {
	content, err := os.ReadFile(filepath.Join(dir, formatFile))
	switch found := strings.TrimSpace(string(content)); {
	case fileExists(filepath.Join(dir, restoringDir)):
		return false, status.Errorf(status.DatabaseUnavailable, "a restore into %s has not finished. Wait for it, or run it again", dir)
	case errors.Is(err, os.ErrNotExist) && fileExists(GraphDir(dir)):
		return false, status.Errorf(status.DatabaseUnavailable,
			"%s has a folder %s but no %s file, so its format is unknown. It was left as it is; choose another directory", dir, graphDir, formatFile)
	case errors.Is(err, os.ErrNotExist):
		return false, nil
	case err != nil:
		return false, Unusable(dir, err)
	case found != format:
		return false, status.Errorf(status.DatabaseUnavailable,
			"the data in %s has the format %.60q, and this release knows only %q. It was left as it is; use the release that wrote it, or a later one",
			dir, found, format)
	}
	return true, nil
}

func writeFormat(dir string) error {
	temporary := filepath.Join(dir, formatFile+".new")
	f, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return Unusable(dir, err)
	}
	_, err = f.WriteString(format + "\n")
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
