package clients

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/settdb/sett/e2e/harness"
	"github.com/settdb/sett/internal/dataset"
)

var built = flag.String("built", "", "the `directory` that make clients has built into")

func TestMain(m *testing.M) { harness.Main(m) }

func needsMake(t *testing.T) {
	if *built == "" {
		t.Skip("this needs Python, Node and Chromium: run make clients")
	}
	t.Parallel()
}

func inRepository(path string) string { return filepath.Join(dataset.Root(), path) }

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// shell runs commands in a directory.
type shell struct {
	t           *testing.T
	dir         string
	environment []string
}

// outside returns a shell in a new directory, which is outside the checkout.
func outside(t *testing.T) shell { return shell{t: t, dir: t.TempDir()} }

func (s shell) with(environment ...string) shell {
	s.environment = environment
	return s
}

func (s shell) command(program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(s.t.Context(), program, args...)
	cmd.Dir, cmd.Env = s.dir, harness.Environment(append(s.environment, "CGO_ENABLED=0", "no_proxy=127.0.0.1,localhost")...)
	return cmd
}

// run returns what a command printed, and fails the test if it fails.
func (s shell) run(program string, args ...string) string {
	s.t.Helper()
	outcome := harness.Finish(s.t, s.command(program, args...))
	if outcome.Status != 0 {
		s.t.Fatalf("%s %q ended with %d:\n%s%s", program, args, outcome.Status, outcome.Stdout, outcome.Stderr)
	}
	return outcome.Stdout
}

func (s shell) write(name, content string) {
	s.t.Helper()
	check(s.t, os.WriteFile(filepath.Join(s.dir, name), []byte(content), 0o600))
}
