package e2e

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/settdb/sett/e2e/harness"
	"github.com/settdb/sett/internal/dataset"
)

// folder writes files, given as name, content, name, content, and returns their directory.
func folder(t *testing.T, files ...string) string {
	t.Helper()
	dir := t.TempDir()
	for i := 0; i < len(files); i += 2 {
		writeFile(t, filepath.Join(dir, files[i]), files[i+1])
	}
	return dir
}

// launch starts the client, and returns it with a function that waits for its end.
func launch(t *testing.T, s *harness.Server, args ...string) (*os.Process, func() harness.Outcome) {
	t.Helper()
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), harness.Binary(t, "sett"), append(args, "--addr", s.GRPCAddr)...)
	cmd.Env = harness.Environment()
	cmd.Stdout = &stdout
	cmd.Stderr = &stderr
	check(t, cmd.Start())
	return cmd.Process, func() harness.Outcome {
		_ = cmd.Wait()
		return harness.Outcome{Status: cmd.ProcessState.ExitCode(), Stdout: stdout.String(), Stderr: stderr.String()}
	}
}

// awaitRows repeats a query until it gives rows.
func awaitRows(t *testing.T, s *harness.Server, query string) {
	t.Helper()
	for timeout, ticks := time.After(time.Minute), time.Tick(5*time.Millisecond); len(s.GRPC().Must(t, query).Rows) == 0; <-ticks {
		select {
		case <-timeout:
			t.Fatalf("%s never gave a row", query)
		default:
		}
	}
}

func TestFiveRunnersApplyEachFileOnce(t *testing.T) {
	s, files := harness.Start(t), []string{"R__last.cypher", "CREATE (:Ran {v: 100})"}
	for v := 1; v <= 11; v++ {
		header := map[bool]string{true: "// sett:no-transaction\n"}[v%4 == 0]
		files = append(files, fmt.Sprintf("V%d__step.cypher", v), fmt.Sprintf("%sCREATE INDEX i%d ON :L%[2]d(p); CREATE (:Ran {v: %[2]d})", header, v))
	}
	dir, applied := folder(t, files...), 0
	var waits []func() harness.Outcome
	for range 5 {
		_, wait := launch(t, s, "migrate", "up", "--dir", dir, "--format", "json")
		waits = append(waits, wait)
	}
	for _, wait := range waits {
		var report struct{ Migrations []any }
		check(t, json.Unmarshal([]byte(wait().Want(t, 0).Stdout), &report))
		applied += len(report.Migrations)
	}
	if applied != 12 {
		t.Errorf("the runners say that they applied %d files", applied)
	}
	s.GRPC().Want(t, "[[[1 2 3 4 5 6 7 8 9 10 11 100]]]", "MATCH (n) WITH n ORDER BY id(n) RETURN collect(n.v)")
}

func TestAKillInMidFileLeavesNothingOfIt(t *testing.T) {
	for _, victim := range []string{"runner", "server"} {
		t.Run(victim, func(t *testing.T) {
			s := harness.Start(t)
			dir := folder(t, "0001_first.up.cypher", "CREATE (:First)", "0002_second.up.cypher",
				"CREATE (:Second); CREATE INDEX second ON :Second(p); UNWIND range(1, $n) AS stall WITH stall WHERE stall % 7 = 9 RETURN count(*); CREATE (:Second)")
			runner, wait := launch(t, s, "migrate", "up", "--dir", dir, "--lease", "500ms", "--param", "n=1000000000000")
			awaitRows(t, s, "SHOW TRANSACTIONS YIELD currentQuery WHERE currentQuery STARTS WITH 'UNWIND'")
			if victim == "runner" {
				check(t, runner.Kill())
				wait()
			} else {
				s.Kill()
				wait().Want(t, 1, "0002_second.up.cypher:1:", "Nothing of this file")
				s = s.Restart(t)
			}
			s.GRPC().Want(t, "[[[First]]]", "MATCH (n) RETURN labels(n)")
			s.GRPC().Want(t, "[]", "SHOW INDEXES")
			s.Sett(t, "migrate", "up", "--dir", dir, "--param", "n=1").Want(t, 0, "Applied 1 migration")
			s.GRPC().Want(t, "[[3]]", "MATCH (n) RETURN count(n)")
			s.Sett(t, "migrate", "status", "--dir", dir, "--check").Want(t, 0)
		})
	}
}

func asUTF16(text string) string {
	var encoded []byte
	for _, unit := range utf16.Encode([]rune("\uFEFF" + text)) {
		encoded = append(encoded, byte(unit), byte(unit>>8))
	}
	return string(encoded)
}

func TestMigrateCommand(t *testing.T) {
	const text = "// a comment; with a semicolon\nCREATE (:Note {text: 'é; \n'}); /* ; */\n"
	s, dir := harness.Start(t), folder(t, "V1__note.cypher", asUTF16(strings.ReplaceAll(text, "\n", "\r\n")))
	migrate := func(args ...string) harness.Outcome {
		return s.Sett(t, append([]string{"migrate", "--dir", dir}, args...)...)
	}
	migrate("status", "--check").Want(t, 1, "pending")
	migrate("up").Want(t, 0)
	s.GRPC().Want(t, "[[é; \n]]", "MATCH (n) RETURN n.text")
	for _, saved := range []string{text, "\uFEFF" + text, strings.ReplaceAll(text, "\n", "\r\n"), strings.TrimSpace(text)} {
		writeFile(t, filepath.Join(dir, "V1__note.cypher"), saved)
		migrate("status", "--check").Want(t, 0, "applied")
	}

	writeFile(t, filepath.Join(dir, "V2__bad.cypher"), "MATCH (n) DELETE n;\n\nRETURN 1 +\n  missing")
	migrate("up").Want(t, 1, "V2__bad.cypher:4:3: Neo.ClientError.Statement.SyntaxError", "Nothing of this file")
	var report struct {
		Migrations []struct {
			Trial       string
			Destructive []struct{ Line int }
		}
		Error struct {
			Code         string
			Line, Column int
		}
	}
	check(t, json.Unmarshal([]byte(migrate("plan", "--format", "json").Want(t, 1).Stdout), &report))
	if got := fmt.Sprint(report); got != "{[{failed [{1}]}] {Neo.ClientError.Statement.SyntaxError 4 3}}" {
		t.Errorf("the plan is %s", got)
	}
	writeFile(t, filepath.Join(dir, "V2__bad.cypher"), "MATCH (n) DELETE n")
	migrate("plan", "--fail-on-destructive").Want(t, 1, "passed", "line 1 is destructive")
	writeFile(t, filepath.Join(dir, "V3__latin.cypher"), "\nRETURN 'caf\xe9'")
	migrate("up").Want(t, 1, "V3__latin.cypher:2:12", "UTF-8")
	s.GRPC().Want(t, "[[1]]", "MATCH (n) RETURN count(n)")

	for _, wrong := range [][]string{{}, {"sideways"}, {"new"}, {"up", "3"}, {"up", "--to", "x"}, {"up", "--format", "xml"}, {"up", "--lease", "0"}, {"down", "--all", "--steps", "2"}} {
		migrate(wrong...).Want(t, 2)
	}
	s.Sett(t, "migrate", "up", "--dir", filepath.Join(dir, "absent")).Want(t, 1, "absent", "--dir")
}

// TestTheMigrationsPage runs every shell block of the page in one folder.
func TestTheMigrationsPage(t *testing.T) {
	page, err := os.ReadFile(filepath.Join(dataset.Root(), "docs", "migrations.md"))
	check(t, err)
	s, dir := harness.Start(t), t.TempDir()
	path := "PATH=" + filepath.Dir(harness.Binary(t, "sett")) + ":$PATH\n"
	blocks := exampleBlock.FindAllStringSubmatch(string(page), -1)
	if len(blocks) == 0 {
		t.Fatal("the page has no examples")
	}
	for _, block := range blocks {
		runExample(t, s, dir, path+block[1], block[2])
	}
}
