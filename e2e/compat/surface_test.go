package compat

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const surfaceFile = "testdata/surface.txt"

// facts is a set of lines, each of which says one thing that a program can rely on. They are kept small, so that an
// addition, such as an optional argument, adds a line and changes none.
type facts map[string]bool

func (f facts) add(format string, args ...any) { f[fmt.Sprintf(format, args...)] = true }

// missing returns the promised lines that are not among the facts.
func (f facts) missing(promised []string) []string {
	return slices.DeleteFunc(slices.Clone(promised), func(line string) bool { return f[line] })
}

// rewrite replaces the list in a file, unless that would drop a line.
func (f facts) rewrite(path string) error {
	old, err := os.ReadFile(path)
	if err != nil && !os.IsNotExist(err) {
		return err
	}
	if lost := f.missing(lines(string(old))); len(lost) > 0 {
		return fmt.Errorf("%s was left as it is, because this release lacks:\n%s", path, strings.Join(lost, "\n"))
	}
	var sorted []string
	for line := range f {
		sorted = append(sorted, line+"\n")
	}
	slices.Sort(sorted)
	return os.WriteFile(path, []byte(strings.Join(sorted, "")), 0o644)
}

// want fails the test for each line of a file that is not among the facts.
func (f facts) want(t *testing.T, path string) {
	t.Helper()
	promised := lines(readFile(t, path))
	if len(promised) == 0 {
		t.Fatalf("%s is empty", path)
	}
	for _, line := range f.missing(promised) {
		t.Errorf("a release offered this, and it is gone or changed: %s", line)
	}
}

// surface reads the facts from the binaries.
func (v version) surface(t *testing.T) facts {
	f := facts{}
	f.addCommand(t, v.settd, "settd")
	f.addCommand(t, v.sett, "sett")
	f.addCheckedVariables(t, v)

	s := v.start(t, t.TempDir(), "SETT_ADMIN_PASSWORD="+admin.password)
	f.addLoginVariables(t, s)
	f.addProcedures(t, s)
	f.addFunctions(t, s)
	f.addRoutes(t, s)
	f.addMetrics(t, s)
	f.addMetrics(t, v.start(t, t.TempDir(), clusterOfOne(t)...))
	return f
}

func TestTheSurfaceOfTheReleasesIsStillOffered(t *testing.T) {
	t.Parallel()
	current(t).surface(t).want(t, surfaceFile)
}

func TestRecordSurface(t *testing.T) {
	check(t, toRecord(t).surface(t).rewrite(surfaceFile))
}

func TestAListGrowsAndNeverShrinks(t *testing.T) {
	path := filepath.Join(t.TempDir(), "list")
	check(t, facts{"b": true}.rewrite(path))
	check(t, facts{"a": true, "b": true}.rewrite(path))
	err := facts{"a": true, "c": true}.rewrite(path)
	if err == nil || !strings.HasSuffix(err.Error(), "lacks:\nb") {
		t.Errorf("dropping a line gave the error %v", err)
	}
	if got := readFile(t, path); got != "a\nb\n" {
		t.Errorf("the list is %q", got)
	}
}
