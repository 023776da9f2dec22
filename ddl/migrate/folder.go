package migrate

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// Folder is the migrations of one directory.
type Folder struct {
	Dir string
	// Migrations are in the order that they are applied in: by version, then the repeatable ones by name.
	Migrations []*Migration
	// Warnings are about what looks like a migration and is left out.
	Warnings []string
}

// Migration is a file, with the one that undoes it if there is one.
type Migration struct {
	// Version is empty if the migration is repeatable.
	Version  Version
	Name     string
	Up, Down *Script

	number string // the version as the file's name spells it
	paired bool   // it is named N_name.up.cypher
}

// id is the key of the migration's record.
func (m *Migration) id() string {
	if m.Version == "" {
		return repeatablePrefix + m.Name
	}
	return string(m.Version)
}

const repeatablePrefix = "R__"

var (
	prefixedName = regexp.MustCompile(`(?i)^(?:([VU])(\d+(?:[._]\d+)*)|R)__(.+?)(?:\.(up|down))?\.cypher$`)
	pairedName   = regexp.MustCompile(`(?i)^(\d+)_(.+)\.(up|down)\.cypher$`)
	nearMiss     = regexp.MustCompile(`(?i)^([VU][\d._]+__|R__|\d+_.*\.(up|down)\.)`)
)

// parseName returns the migration that a file belongs to, or nil, and whether the file undoes it.
func parseName(file string) (m *Migration, down bool) {
	if match := prefixedName.FindStringSubmatch(file); match != nil {
		m, down = &Migration{number: match[2], Name: match[3]}, strings.EqualFold(match[1], "U") || strings.EqualFold(match[4], "down")
	} else if match := pairedName.FindStringSubmatch(file); match != nil {
		m, down = &Migration{number: match[1], Name: match[2], paired: true}, strings.EqualFold(match[3], "down")
	}
	if m == nil || down && m.number == "" {
		return nil, false
	}
	m.Version, _ = ParseVersion(m.number)
	return m, down
}

// Load reads a directory. Its error wraps [fs.ErrNotExist] if there is none.
func Load(dir string, decode Decoder) (*Folder, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, fmt.Errorf("cannot read the folder of migrations, which --dir names: %w", err)
	}
	f, byID := &Folder{Dir: dir}, map[string]*Migration{}
	for _, entry := range entries {
		path := filepath.Join(dir, entry.Name())
		named, down := parseName(entry.Name())
		if strings.HasPrefix(entry.Name(), ".") {
			continue
		} else if named == nil || entry.IsDir() {
			if err := f.leaveOut(path, entry); err != nil {
				return nil, err
			}
			continue
		}
		m := byID[named.id()]
		if m == nil {
			m = named
			byID[named.id()] = named
			f.Migrations = append(f.Migrations, named)
		}
		slot := &m.Up
		if down {
			slot = &m.Down
		}
		if *slot != nil {
			return nil, fmt.Errorf("%s and %s have the same version, %s. Give another to the one that has not been applied", (*slot).Path, path, m.id())
		}
		if *slot, err = readScript(path, decode); err != nil {
			return nil, err
		}
		if m.Up != nil && m.Down != nil && m.Name != named.Name {
			return nil, fmt.Errorf("%s and %s have the same version, %s, but not the same name. Rename one", m.Up.Path, m.Down.Path, m.id())
		}
	}
	for _, m := range f.Migrations {
		if m.Up == nil {
			return nil, fmt.Errorf("%s undoes version %s, but no file applies that. Add the file, or remove this one", m.Down.Path, m.Version)
		}
	}
	slices.SortFunc(f.Migrations, func(a, b *Migration) int { return compareIDs(a.id(), b.id()) })
	return f, nil
}

func compareIDs(a, b string) int {
	if strings.HasPrefix(a, repeatablePrefix) || strings.HasPrefix(b, repeatablePrefix) {
		return cmp.Compare(a, b) // digits come before the prefix
	}
	return Version(a).compare(Version(b))
}

func isCypher(entry fs.DirEntry) bool {
	return strings.EqualFold(filepath.Ext(entry.Name()), ".cypher")
}

// leaveOut passes over an entry that is not a migration, unless it was surely meant as one.
func (f *Folder) leaveOut(path string, entry fs.DirEntry) error {
	switch {
	case entry.IsDir():
		if inner, _ := os.ReadDir(path); slices.ContainsFunc(inner, isCypher) {
			f.Warnings = append(f.Warnings, "the files in "+path+" are left out: folders within the folder are not read")
		}
	case isCypher(entry):
		return errors.New(path + " is not named as a migration is. Rename it like V1__name.cypher (with two underscores), " +
			"R__name.cypher or 0001_name.up.cypher, or move it out of the folder")
	case nearMiss.MatchString(entry.Name()):
		f.Warnings = append(f.Warnings, path+" is left out: its name does not end in .cypher")
	}
	return nil
}
