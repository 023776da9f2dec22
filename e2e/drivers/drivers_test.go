// Package drivers runs Neo4j's own drivers and langchain-neo4j against the real server. They need Python and
// Node, so the tests here run only under `make drivers`, which installs what is pinned beside them.
package drivers

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/settdb/sett/e2e/harness"
)

var installed = flag.String("installed", "", "the `directory` that make drivers has installed into")

func TestMain(m *testing.M) { harness.Main(m) }

func TestPython(t *testing.T) {
	run(t, true, ".", filepath.Join(*installed, "venv", "bin", "python"), "-B", "-m", "pytest", "-q", "-p", "no:cacheprovider")
}

func TestJavaScript(t *testing.T) {
	run(t, false, *installed, "node", "--test", "--test-timeout=120000", "driver.test.js")
}

func run(t *testing.T, withCluster bool, dir, program string, args ...string) {
	const password = "a password for tests"
	if *installed == "" {
		t.Skip("this needs Python and Node: run make drivers")
	}
	t.Parallel()
	file := filepath.Join(t.TempDir(), "password")
	if err := os.WriteFile(file, []byte(password+"\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	s := harness.Start(t, "--admin-password-file", file)
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "SETT_TEST_BOLT="+s.BoltAddr, "SETT_TEST_PASSWORD="+password, "LANGSMITH_TRACING=false")
	if withCluster {
		c := harness.StartCluster(t)
		cmd.Env = append(cmd.Env, "SETT_TEST_CLUSTER="+c.Node(0).BoltAddr+","+c.Node(1).BoltAddr+","+c.Node(2).BoltAddr, "SETT_TEST_CONTROL="+c.Control(t), "no_proxy=127.0.0.1")
	}
	output, err := cmd.CombinedOutput()
	t.Logf("%s", output)
	if err != nil {
		t.Fatal(err)
	}
	s.Stop(t)
}
