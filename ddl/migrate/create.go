package migrate

import (
	"errors"
	"fmt"
	"math/big"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"
)

// Draft describes a migration to write.
type Draft struct {
	Name string
	// Up is the text of the file. Down, if not empty, is that of the one that undoes it.
	Up, Down string
	// Reversible asks for a file that undoes it even where the folder's naming has none.
	Reversible bool
	Repeatable bool
	// Now gives the version in a folder whose versions are times.
	Now time.Time
}

// unwrittenDown is what a new down file holds. While it holds nothing else, it cannot be run.
const unwrittenDown = "// Write the statements that undo the migration. If there are none, delete this line.\n"

var wordsOfName = regexp.MustCompile(`[\pL\pM\pN]+`)

// Create writes a migration after the last one and named like it, and returns the paths of its files.
func (f *Folder) Create(d Draft) (paths []string, err error) {
	name := strings.Join(wordsOfName.FindAllString(strings.TrimSuffix(d.Name, ".cypher"), -1), "_")
	if name == "" {
		return nil, fmt.Errorf("the name of a migration needs a letter or a digit, and %q has none", d.Name)
	}
	last := &Migration{number: "0", paired: d.Reversible}
	if last.paired {
		last.number = "0000"
	}
	for _, m := range f.Migrations {
		if m.Version != "" {
			last = m
		}
	}
	var names []string
	number := nextNumber(last.number, d.Now)
	switch {
	case d.Repeatable:
		names = []string{repeatablePrefix + name}
	case last.paired:
		names = []string{number + "_" + name + ".up", number + "_" + name + ".down"}
	case d.Reversible || last.Down != nil:
		names = []string{"V" + number + "__" + name, "U" + number + "__" + name}
	default:
		names = []string{"V" + number + "__" + name}
	}
	if d.Down == "" {
		d.Down = unwrittenDown
	}
	if err := os.MkdirAll(f.Dir, 0o777); err != nil {
		return nil, err
	}
	for i, text := range []string{d.Up, d.Down}[:len(names)] {
		path := filepath.Join(f.Dir, names[i]+".cypher")
		if err := writeNew(path, text); err != nil {
			for _, written := range paths {
				err = errors.Join(err, os.Remove(written))
			}
			return nil, err
		}
		paths = append(paths, path)
	}
	return paths, nil
}

// nextNumber keeps the width of the last number, and keeps to times if that is one.
func nextNumber(last string, now time.Time) string {
	const stamp = "20060102150405"
	major, _, _ := strings.Cut(strings.ReplaceAll(last, "_", "."), ".")
	if then, err := time.Parse(stamp, major); err == nil && then.Year() >= 2000 && now.Truncate(time.Second).After(then) {
		return now.UTC().Format(stamp)
	}
	n, _ := new(big.Int).SetString(major, 10)
	return fmt.Sprintf("%0*d", len(major), n.Add(n, big.NewInt(1)))
}

func writeNew(path, text string) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = file.WriteString(text)
	if err = errors.Join(err, file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}
