// Package dataset finds the public data sets that tests and benchmarks read. They are not in the repository.
package dataset

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

// Find returns the directory of a data set: under SETT_TESTDATA, or else in ../shared/data from the
// root of the repository.
func Find(name string) (string, error) {
	root := os.Getenv("SETT_TESTDATA")
	if root == "" {
		root = filepath.Join("..", "shared", "data")
	}
	if !filepath.IsAbs(root) {
		root = filepath.Join(Root(), root)
	}
	dir := filepath.Join(root, name)
	if _, err := os.Stat(dir); err != nil {
		return "", fmt.Errorf("the data set %s is missing; SETT_TESTDATA names the directory that holds it: %w", name, err)
	}
	return dir, nil
}

// Path is Find for a test. If the data set is missing it skips the test, or fails it when CI is true.
func Path(t testing.TB, name string) string {
	t.Helper()
	dir, err := Find(name)
	if err != nil && os.Getenv("CI") == "true" {
		t.Fatal(err)
	} else if err != nil {
		t.Skip(err)
	}
	return dir
}

// Root returns the root of the repository.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..")
}
