package datadir

import (
	"errors"
	"os"
	"path/filepath"
	"slices"

	"github.com/settdb/sett/cypher/status"
)

// Restore makes a database of a format in dir, which must pass [CheckVacant]. fill writes the key-value store into the
// folder that it is given. If anything fails, Restore leaves nothing that it made.
func Restore(dir string, format int, fill func(folder string) error) (err error) {
	made := absentOf(filepath.Join(dir, lockFile))
	lock, err := lockDirectory(dir)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, lock.Close()) }()
	if err := CheckVacant(dir); err != nil {
		return err
	}
	if err := fillAside(dir, format, fill); err != nil {
		for _, path := range made {
			_ = os.Remove(path) // a directory that another has put something in stays
		}
		return err
	}
	return renameDurably(filepath.Join(dir, restoringDir), GraphDir(dir))
}

// fillAside fills the folder restoringDir and states the format, or does neither. Claim refuses the directory for
// as long as that folder is there.
func fillAside(dir string, format int, fill func(folder string) error) error {
	aside := filepath.Join(dir, restoringDir)
	if err := os.RemoveAll(aside); err != nil {
		return Unusable(dir, err)
	}
	err := fill(aside)
	if err == nil {
		err = writeFormat(dir, format)
	}
	if err != nil {
		stated := filepath.Join(dir, formatFile)
		return errors.Join(err, os.RemoveAll(stated), os.RemoveAll(stated+".new"), os.RemoveAll(aside))
	}
	return nil
}

// absentOf returns path and its parents, innermost first, as far as they do not exist.
func absentOf(path string) (absent []string) {
	for !fileExists(path) && path != filepath.Dir(path) {
		absent = append(absent, path)
		path = filepath.Dir(path)
	}
	return absent
}

// CheckVacant fails if dir holds anything but what a restore that was cut short leaves.
func CheckVacant(dir string) error {
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, os.ErrNotExist) {
		return Unusable(dir, err)
	}
	harmless := []string{lockFile, "lost+found"}
	if fileExists(filepath.Join(dir, restoringDir)) {
		harmless = append(harmless, restoringDir, formatFile, formatFile+".new")
	}
	for _, e := range entries {
		if !slices.Contains(harmless, e.Name()) {
			return status.Errorf(status.RequestInvalid,
				"%s is not empty (it holds %q), and a restore never overwrites data. Choose a new directory", dir, e.Name())
		}
	}
	return nil
}
