package backups

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"
)

func TestPruneDeletesOnlyItsOwnOldFiles(t *testing.T) {
	day := func(n int) string { return Name(time.Date(2026, 3, n, 0, 0, 0, 0, time.UTC)) }
	dir := t.TempDir()
	if _, err := Newest(dir); err == nil {
		t.Error("an empty folder has a newest backup")
	}
	// The clock has gone back: the backup just saved is that of the 2nd.
	kept := []string{day(2), day(5), "." + day(9) + ".1.partial", "mine.backup", day(1) + ".copy", "sett-yesterday.backup"}
	for _, name := range append([]string{day(1), day(3), day(4), "." + day(1) + ".1.partial"}, kept...) {
		if err := os.WriteFile(filepath.Join(dir, name), nil, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if err := Prune(filepath.Join(dir, day(2)), 2); err != nil {
		t.Fatal(err)
	}
	entries, _ := os.ReadDir(dir)
	var left []string
	for _, e := range entries {
		left = append(left, e.Name())
	}
	slices.Sort(kept)
	if !slices.Equal(left, kept) {
		t.Errorf("left %v, want %v", left, kept)
	}
	if newest, err := Newest(dir); newest != filepath.Join(dir, day(5)) {
		t.Errorf("the newest is %s (%v)", newest, err)
	}
}
