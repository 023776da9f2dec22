// Package backups keeps a folder of backups that are named for their time, so that a scheduled job needs no shell.
package backups

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// layout sorts as time does.
const layout = "sett-20060102T150405.000Z.backup"

// Name returns that of a backup taken at a time.
func Name(at time.Time) string { return at.UTC().Format(layout) }

func isName(name string) bool {
	at, err := time.Parse(layout, name)
	return err == nil && Name(at) == name
}

// list returns the backups in dir, oldest first, and the files of those that were never finished.
func list(dir string) (whole, partial []string, err error) {
	entries, err := os.ReadDir(dir)
	for _, e := range entries {
		switch name := e.Name(); {
		case !e.Type().IsRegular():
		case isName(name):
			whole = append(whole, name)
		case name[0] == '.' && len(name) > len(layout) && isName(name[1:1+len(layout)]) && strings.HasSuffix(name, ".partial"):
			partial = append(partial, name)
		}
	}
	return whole, partial, err
}

// Newest returns the path of the last backup in dir.
func Newest(dir string) (string, error) {
	whole, _, err := list(dir)
	if err != nil {
		return "", err
	}
	if len(whole) == 0 {
		return "", fmt.Errorf("the folder %s has no backup that sett backup --keep wrote. Name a file", dir)
	}
	return filepath.Join(dir, whole[len(whole)-1]), nil
}

// Prune deletes the oldest backups beside the one just saved until keep are left, and what runs before it left
// unfinished. It spares saved whatever the clock said, and every file that [Name] did not name.
func Prune(saved string, keep int) error {
	dir, name := filepath.Split(saved)
	whole, partial, err := list(filepath.Clean(dir))
	others := slices.DeleteFunc(whole, func(other string) bool { return other == name })
	abandoned := slices.DeleteFunc(partial, func(other string) bool { return other[1:] > name })
	for _, old := range slices.Concat(others[:max(len(others)+1-keep, 0)], abandoned) {
		err = errors.Join(err, os.Remove(filepath.Join(dir, old)))
	}
	return err
}
