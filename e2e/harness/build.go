package harness

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/settdb/sett/internal/dataset"
)

// patience bounds each wait for a process, so that a hang fails its own test and shows the log.
const patience = 2 * time.Minute

var binDir string

// Main runs the tests of a package, and removes the binaries afterwards.
func Main(m *testing.M) {
	var err error
	if binDir, err = os.MkdirTemp("", "sett-bin-"); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	code := m.Run()
	_ = os.RemoveAll(binDir)
	os.Exit(code)
}

var build = sync.OnceValue(func() error {
	if binDir == "" {
		return errors.New("the package's TestMain must call harness.Main")
	}
	// go test reuses a result until a file that the test touched has changed, and cannot see what go build reads.
	err := filepath.WalkDir(dataset.Root(), func(path string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() {
			return err
		}
		if entry.Name() == "node_modules" || filepath.Dir(path) == dataset.Root() && slices.Contains([]string{".git", "bin", "data", "import"}, entry.Name()) {
			return fs.SkipDir
		}
		return nil
	})
	if err != nil {
		return err
	}
	for name, pkg := range map[string]string{"settd": "./cmd/server", "sett": "./cmd/sett"} {
		cmd := exec.Command("go", "build", "-tags", "invariants", "-buildvcs=false", "-ldflags=-w", "-o", filepath.Join(binDir, name), pkg)
		cmd.Dir, cmd.Env = dataset.Root(), append(os.Environ(), "CGO_ENABLED=0")
		if output, err := cmd.CombinedOutput(); err != nil {
			return fmt.Errorf("building %s: %w\n%s", name, err, output)
		}
	}
	return nil
})

// Binary returns the path of settd or sett.
func Binary(t testing.TB, name string) string {
	t.Helper()
	if err := build(); err != nil {
		t.Fatal(err)
	}
	return filepath.Join(binDir, name)
}

// Environment returns the test's own environment without any SETT_ variable, and with extra.
func Environment(extra ...string) []string {
	inherited := slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "SETT_") })
	// Tests run side by side, so none may take Bolt's fixed port.
	return slices.Concat(inherited, []string{"SETT_BOLT=127.0.0.1:0"}, extra)
}

// Outcome is how a command ended.
type Outcome struct {
	Status         int
	Stdout, Stderr string
}

// Run runs settd or sett to its end, in an empty directory.
func Run(t testing.TB, name string, args ...string) Outcome {
	t.Helper()
	binary := Binary(t, name)
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	cmd := exec.CommandContext(ctx, binary, args...)
	cmd.Dir, cmd.Env = t.TempDir(), Environment()
	return Finish(t, cmd)
}

// Finish runs any command to its end.
func Finish(t testing.TB, cmd *exec.Cmd) Outcome {
	t.Helper()
	var stdout, stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	err := cmd.Run()
	if cmd.ProcessState == nil {
		t.Fatal(err)
	}
	return Outcome{cmd.ProcessState.ExitCode(), stdout.String(), stderr.String()}
}

// Want fails the test unless the command had the exit status, and printed each of the phrases.
func (o Outcome) Want(t testing.TB, status int, phrases ...string) Outcome {
	t.Helper()
	if o.Status != status || slices.ContainsFunc(phrases, func(p string) bool { return !strings.Contains(o.Stdout+o.Stderr, p) }) {
		t.Fatalf("got exit status %d, want %d and %q\nstdout: %.2000s\nstderr: %.2000s", o.Status, status, phrases, o.Stdout, o.Stderr)
	}
	return o
}
