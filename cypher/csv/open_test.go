//go:build unix

package csv_test

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/settdb/sett/cypher/csv"
	"github.com/settdb/sett/cypher/status"
)

func TestOpenStaysInTheImportDirectory(t *testing.T) {
	outer := t.TempDir()
	dir, outside := filepath.Join(outer, "import"), filepath.Join(outer, "outside.csv")
	must(0, os.MkdirAll(filepath.Join(dir, "sub"), 0o700))
	must(0, os.WriteFile(outside, []byte("no"), 0o600))
	must(0, os.WriteFile(filepath.Join(dir, "sub", "a b.zip"), []byte(zipped("yes", "a.csv")), 0o600))
	must(0, os.Symlink(outside, filepath.Join(dir, "absolute")))
	must(0, os.Symlink("..", filepath.Join(dir, "up")))
	must(0, syscall.Mkfifo(filepath.Join(dir, "pipe"), 0o600))

	for _, url := range []string{"file:///sub/a%20b.zip", "FILE:/sub/a b.zip", "file:///sub/../sub/a b.zip"} {
		file := must(csv.Open(dir, url))
		if _, rows, err := readAll(file, csv.Options{}); err != nil || rows[0].At(0).Text() != "yes" {
			t.Errorf("%s: %v, %v", url, rows, err)
		}
		must(0, file.Close())
	}
	for _, url := range []string{
		"file:///../outside.csv", "file:///%2e%2e%2foutside.csv", "file://" + outside, "file:///absolute", "file:///up/outside.csv",
		"file:///sub", "file:///", "file:///pipe", "file:///absent", "file:///a%00", "file:///%zz", "file:///sub/a b.zip#x",
		"file://sub/a b.zip", "file:outside.csv", "sub/a b.zip", "other:///sub/a b.zip",
	} {
		if _, err := csv.Open(dir, url); !status.Is(err, status.ExternalResourceFailed) {
			t.Errorf("%s: %v", url, err)
		}
	}
	if _, err := csv.Open("", "file:///open.go"); !status.Is(err, status.ExternalResourceFailed) {
		t.Errorf("without a directory: %v", err)
	}
}
