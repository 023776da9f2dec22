package storage

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"
)

func TestFailedRestoreLeavesNothingThatItMade(t *testing.T) {
	options := Options{CacheSize: 1 << 20}
	s, err := Open(t.TempDir(), options)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = s.Close() }()
	var backup bytes.Buffer
	if _, err := s.Backup(t.Context(), &backup); err != nil {
		t.Fatal(err)
	}
	for _, below := range []string{"", "new", "new/deeper/"} {
		root := t.TempDir()
		if _, err := Restore(t.Context(), root+"/"+below, bytes.NewReader(backup.Bytes()[:backup.Len()-1]), options); err == nil {
			t.Fatal("a cut-off backup was restored")
		}
		if left, err := os.ReadDir(root); err != nil || len(left) > 0 {
			t.Errorf("a restore into %q left %v, %v", below, left, err)
		}
		if _, err := Restore(t.Context(), filepath.Join(root, below), bytes.NewReader(backup.Bytes()), options); err != nil {
			t.Error(err)
		}
	}
}
