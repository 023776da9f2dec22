package clients

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
)

// TestAFreshClone follows the README in a clone of the last commit, first without npm and then with it.
func TestAFreshClone(t *testing.T) {
	needsMake(t)
	s := outside(t)
	s.run("git", "clone", "--quiet", "--depth", "1", "file://"+inRepository(""), ".")

	onlyGoAndMake := t.TempDir()
	for _, tool := range []string{"go", "make"} {
		path, err := exec.LookPath(tool)
		check(t, err)
		check(t, os.Symlink(path, filepath.Join(onlyGoAndMake, tool)))
	}
	for _, round := range []struct{ path, query, answer, page string }{
		{onlyGoAndMake, "CREATE (b:Badger {name: 'Ash'}) RETURN 6 * 7", "42", "built without the web console"},
		{os.Getenv("PATH"), "MATCH (b:Badger) RETURN b.name", "Ash", `src="/console/main.js"`},
	} {
		grpc, http, stop := makeRun(s.with("PATH=" + round.path))
		if got := s.run("bin/sett", "--addr", grpc, "query", round.query); !strings.Contains(got, round.answer) {
			t.Errorf("%s gave %s", round.query, got)
		}
		if page := s.run("curl", "-sf", "http://"+http+"/"); !strings.Contains(page, round.page) {
			t.Errorf("the page lacks %q:\n%s", round.page, page)
		}
		stop()
	}
	if changes := s.run("git", "status", "--porcelain"); changes != "" {
		t.Errorf("building has left what git does not ignore:\n%s", changes)
	}
	if packages := s.run("go", "list", "-find", "./..."); strings.Contains(packages, "node_modules") {
		t.Errorf("go sees into node_modules:\n%s", packages)
	}
}

// makeRun returns when the server is serving. make passes SIGTERM on to it.
func makeRun(s shell) (grpc, http string, stop func()) {
	cmd := s.command("make", "run", "ARGS=--grpc 127.0.0.1:0 --http 127.0.0.1:0")
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) }
	log, err := cmd.StderrPipe()
	check(s.t, err)
	check(s.t, cmd.Start())
	var seen strings.Builder
	for lines, serving := bufio.NewScanner(log), regexp.MustCompile(`msg=serving grpc=(\S+) http=(\S+)`); lines.Scan(); {
		if m := serving.FindStringSubmatch(lines.Text()); m != nil {
			return m[1], m[2], func() {
				_ = cmd.Cancel()
				_, _ = io.Copy(io.Discard, log) // until the server has gone
				_ = cmd.Wait()
			}
		}
		seen.WriteString(lines.Text() + "\n")
	}
	s.t.Fatalf("make run ended with %v:\n%s", cmd.Wait(), &seen)
	return "", "", nil
}
