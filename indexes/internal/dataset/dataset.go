// Package dataset finds the public data that tests read.
package dataset

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

// Path returns the path of a file under SETT_TESTDATA. If it is absent the test is skipped, or fails
// when CI is true.
func Path(t testing.TB, name string) string {
	t.Helper()
	root := os.Getenv("SETT_TESTDATA")
	if root == "" {
		_, here, _, _ := runtime.Caller(0)
		root = filepath.Join(filepath.Dir(here), "../../../../shared/data")
	}
	path := filepath.Join(root, name)
	if _, err := os.Stat(path); err != nil {
		if os.Getenv("CI") == "true" {
			t.Fatalf("the test data is missing; set SETT_TESTDATA: %v", err)
		}
		t.Skipf("the test data is missing; set SETT_TESTDATA: %v", err)
	}
	return path
}
