package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/settdb/sett/e2e/harness"
	"github.com/settdb/sett/internal/dataset"
)

var (
	// A shell block, and the block that directly follows it if that is its output.
	exampleBlock = regexp.MustCompile("(?s)```sh\n(.*?)```\n(?:\\s*```(?:json|text)\n(.*?)```)?")
	// Blocks that build or start a server are left out: the test has started one.
	runnable       = regexp.MustCompile(`^(\w+=\$\()?(curl |bin/sett |bin/settd (check|restore) )`)
	defaultHTTP    = regexp.MustCompile(`(localhost|127\.0\.0\.1):7081`)
	defaultGRPC    = regexp.MustCompile(`(localhost|127\.0\.0\.1):7080`)
	changingOutput = regexp.MustCompile(`\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{6}Z|\s+`)
)

// TestTheExamplesInTheDocs runs each page's examples in order, on a new database. Where a page shows the
// output, it must match, apart from spaces, timestamps and what "..." leaves out. Elsewhere it must be no error.
func TestTheExamplesInTheDocs(t *testing.T) {
	if _, err := exec.LookPath("curl"); err != nil && os.Getenv("CI") != "true" {
		t.Skip("the examples need curl")
	}
	for _, page := range []string{"README.md", "docs/api.md", "docs/server.md", "docs/cli.md", "docs/import.md", "docs/neo4j.md", "docs/operations.md"} {
		t.Run(page, func(t *testing.T) {
			text, err := os.ReadFile(filepath.Join(dataset.Root(), page))
			check(t, err)
			s := harness.Start(t)
			dir := t.TempDir()
			ran := 0
			check(t, os.Symlink(filepath.Dir(harness.Binary(t, "sett")), filepath.Join(dir, "bin")))
			check(t, os.Symlink(filepath.Join(dataset.Root(), "examples"), filepath.Join(dir, "examples")))
			for _, block := range exampleBlock.FindAllStringSubmatch(string(text), -1) {
				if runnable.MatchString(block[1]) {
					runExample(t, s, dir, block[1], block[2])
					ran++
				}
			}
			if ran == 0 {
				t.Error("the page has no example to run")
			}
		})
	}
}

func runExample(t *testing.T, s *harness.Server, dir, commands, shown string) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "sh", "-ec", defaultGRPC.ReplaceAllString(defaultHTTP.ReplaceAllString(commands, s.HTTPAddr), s.GRPCAddr))
	cmd.Dir, cmd.Env = dir, harness.Environment("SETT_ADDR="+s.GRPCAddr, "no_proxy=127.0.0.1")
	got := harness.Finish(t, cmd)
	if !strings.Contains(shown, "Error.") && (got.Status != 0 || strings.Contains(got.Stdout, "Error.")) {
		t.Fatalf("%s\nfailed: %+v", commands, got)
	}
	if shown == "" {
		return
	}
	steady := func(output string) string { return changingOutput.ReplaceAllString(output, "") }
	pattern := regexp.MustCompile("^" + strings.ReplaceAll(regexp.QuoteMeta(steady(shown)), `\.\.\.`, ".*") + "$")
	if !pattern.MatchString(steady(got.Stdout)) && !pattern.MatchString(steady(got.Stdout+got.Stderr)) {
		t.Errorf("%s\nprinted\n%s%s\nbut the page shows\n%s", commands, got.Stdout, got.Stderr, shown)
	}
}
