package peer

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/settdb/sett/internal/dataset"
)

// Cached returns a path in the directory where the benchmarks keep what they build, install and generate.
func Cached(name string) string { return filepath.Join(dataset.Root(), "bin", "bench", name) }

// BuildSettd and BuildSett return the paths of the server and the client of this checkout, which they build once.
var (
	BuildSettd = buildOnce("settd", "./cmd/server")
	BuildSett  = buildOnce("sett", "./cmd/sett")
)

func buildOnce(name, pkg string) func() (string, error) {
	return sync.OnceValues(func() (string, error) {
		return Cached(name), run(dataset.Root(), "go", "build", "-o", Cached(name), pkg)
	})
}

// BuildRelease returns the path of the server of the commit that e2e/compat/RELEASE names. It builds it every time, so
// that both servers come from one compiler.
func BuildRelease() (program string, err error) {
	named, err := os.ReadFile(filepath.Join(dataset.Root(), "e2e", "compat", "RELEASE"))
	if err != nil {
		return "", err
	}
	commit := strings.TrimSpace(string(named))
	source := Cached("release-source") // a fixed path, which lets the compiler's cache serve the next run
	if err := errors.Join(os.RemoveAll(source), os.MkdirAll(source, 0o755)); err != nil {
		return "", err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(source)) }()
	archive := filepath.Join(source, "source.tar")
	if err := run(dataset.Root(), "git", "archive", "--output", archive, commit); err != nil {
		return "", fmt.Errorf("unpacking the release, which a shallow clone lacks: %w", err)
	}
	if err := run(source, "tar", "-xf", archive); err != nil {
		return "", err
	}
	program = Cached("settd-release")
	return program, run(source, "go", "build", "-buildvcs=false", "-o", program, "./cmd/server")
}
