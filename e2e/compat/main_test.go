package compat

import (
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/settdb/sett/e2e/harness"
	"github.com/settdb/sett/internal/dataset"
)

var record = flag.String("record", "", "record the release whose source, with bin/settd and bin/sett, is in this `directory`")

func TestMain(m *testing.M) { harness.Main(m) }

// version is the code under test, or a release.
type version struct {
	source      string
	settd, sett string
}

// current builds the code under test. The short tests are for the race detector, which does not reach into the binaries.
func current(t *testing.T) version {
	t.Helper()
	if testing.Short() {
		t.Skip("this runs the real binaries")
	}
	return version{source: dataset.Root(), settd: harness.Binary(t, "settd"), sett: harness.Binary(t, "sett")}
}

// toRecord returns the release that -record names, and skips the test if there is none.
func toRecord(t *testing.T) version {
	t.Helper()
	if *record == "" {
		t.Skip("make compat-record runs this at a release")
	}
	source, err := filepath.Abs(*record)
	check(t, err)
	return version{source: source, settd: filepath.Join(source, "bin", "settd"), sett: filepath.Join(source, "bin", "sett")}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	check(t, err)
	return string(text)
}

func writeFile(t *testing.T, path, text string) {
	t.Helper()
	check(t, os.MkdirAll(filepath.Dir(path), 0o755))
	check(t, os.WriteFile(path, []byte(text), 0o644))
}

func lines(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return r == '\n' })
}
