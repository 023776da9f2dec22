package e2e

import (
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"

	"github.com/settdb/sett/e2e/harness"
)

// terminal is the client on a pseudo-terminal.
type terminal struct {
	*testing.T
	cmd    *exec.Cmd
	keys   *os.File
	output chan string
	// all is what has been printed, of which seen is behind.
	all  string
	seen int
}

func onTerminal(t *testing.T, s *harness.Server, home string, size pty.Winsize, args ...string) *terminal {
	cmd := exec.CommandContext(t.Context(), harness.Binary(t, "sett"), args...)
	cmd.Env = harness.Environment("SETT_ADDR="+s.GRPCAddr, "HOME="+home, "TERM=xterm")
	keys, err := pty.StartWithSize(cmd, &size)
	check(t, err)
	t.Cleanup(func() { _ = keys.Close() })
	term := &terminal{T: t, cmd: cmd, keys: keys, output: make(chan string, 1<<16)}
	go func() {
		defer close(term.output)
		for buffer := make([]byte, 4096); ; {
			n, err := keys.Read(buffer)
			term.output <- string(buffer[:n])
			if err != nil {
				return
			}
		}
	}()
	return term
}

// typing sends keys, and waits for each phrase in turn.
func (t *terminal) typing(keys string, phrases ...string) {
	t.Helper()
	check(t.T, errorOf(io.WriteString(t.keys, keys)))
	for _, phrase := range phrases {
		for !strings.Contains(t.all[t.seen:], phrase) {
			more, open := "", false
			select {
			case more, open = <-t.output:
			case <-time.After(time.Minute):
			}
			t.all += more
			if !open {
				t.Fatalf("after typing %q, %q never came, but:\n%q", keys, phrase, t.all[t.seen:])
			}
		}
		t.seen += strings.Index(t.all[t.seen:], phrase) + len(phrase)
	}
}

func (t *terminal) wantExit(status int) {
	t.Helper()
	_ = t.cmd.Wait()
	if t.cmd.ProcessState.ExitCode() != status {
		t.Fatalf("the client ended with %v, want the status %d", t.cmd.ProcessState, status)
	}
}

const (
	ctrlC = "\x03"
	ctrlD = "\x04"
	ctrlR = "\x12"
	up    = "\x1b[A"
	// The editor draws a prompt again with each key, but only a new one follows a line end.
	ready         = "\nsett> "
	more          = "\n ...> "
	inTransaction = "\nsett*> "
	failed        = "\nsett!> "
)

var wide = pty.Winsize{Rows: 40, Cols: 200}

func TestTheShellOnATerminal(t *testing.T) {
	s, home := harness.Start(t), t.TempDir()
	s.GRPC().Must(t, "CREATE (:Badger {nickname: '\\u001b]0;title\\u0007'})-[:DIGS]->(:`Burrow\x1b[2J`)")
	s.GRPC().Must(t, "CREATE NODE TYPE Declared WITH (depth: INT)")
	term := onTerminal(t, s, home, wide, "shell")
	term.typing("", "Connected", ready)

	term.typing("UNWIND ['🦡', 'abc'] AS s // both\r", more)
	term.typing("RETURN s, size(s) AS n;\r", "s   | n\r\n----+--\r\n🦡  | 1\r\nabc | 3\r\n2 rows", ready)
	term.typing(up+"\r", "abc | 3", ready)

	term.typing("mat\t (b:B\t)-[:D\t]->(c) RETURN b.nic\t, c;\r", "b.nickname", `\x1b]0;title\a`, "1 row", ready)
	term.typing("EXPLAIN MATCH (d:Dec\t) RETURN d.dep\t, toUp\t('a');\r", "└ NodeByLabelScan d:Declared", ready)
	term.typing("CALL db.relationshipT\t();\r", "DIGS", ready)
	if strings.Contains(term.all, "\x1b]0;") || strings.Contains(term.all, "\x1b[2J") {
		t.Errorf("stored text steered the terminal: %q", term.all)
	}
	term.typing("RETURN nope;\r", "SyntaxError", "\n  RETURN nope\r\n         ^", ready)

	term.typing("CREATE (:Never\r", more)
	term.typing(ctrlC, ready)
	// Only the first Ctrl-C would end a command that is no shell.
	for range 2 {
		term.typing(strings.Join(strings.Fields(endless), " ") + ";\r")
		awaitRunning(t, s, 1)
		term.typing(ctrlC, "interrupted", ready)
		awaitRunning(t, s, 0)
	}

	term.typing(":begin\r", inTransaction)
	term.typing("CREATE (:Never);\r", inTransaction)
	term.typing("RETURN 1 / 0;\r", "ArithmeticError", failed)
	term.typing("CREATE (:Never);\r", "was not run", failed)
	term.typing(":commit\r", "nothing of it was committed", ready)
	term.typing(":param password => 'hunter2'\r", ready)
	term.typing(":begin\r", inTransaction)
	term.typing("CREATE (:Never);\r", inTransaction)
	term.typing(ctrlD, "rolled back")
	term.wantExit(0)
	s.GRPC().Want(t, "[[0]]", "MATCH (n:Never) RETURN count(n)")

	history, err := os.ReadFile(filepath.Join(home, ".sett_history"))
	check(t, err)
	if strings.Contains(string(history), "hunter2") {
		t.Errorf("a password is in the history:\n%s", history)
	}
	term = onTerminal(t, s, home, wide, "shell")
	term.typing("", ready)
	term.typing(ctrlR+"size(\r", "abc | 3", ready)
	check(t, term.cmd.Process.Signal(syscall.SIGTERM))
	term.wantExit(1)
}

func TestTheShellOnATerminalOfNoSize(t *testing.T) {
	term := onTerminal(t, harness.Start(t), t.TempDir(), pty.Winsize{}, "shell")
	term.typing("", ready)
	term.typing("RETURN 6 * 7;\r", "42", ready)
	term.typing(":quit\r")
	term.wantExit(0)
}

func TestImportShowsABarOnATerminal(t *testing.T) {
	nodes := writeFile(t, filepath.Join(t.TempDir(), "nodes.csv"), "id\n1\n")
	term := onTerminal(t, harness.Start(t), t.TempDir(), wide, "import", "--nodes", nodes)
	term.typing("", "Reading", "rows", "\r\x1b[KImported 1 node and 0 relationships")
	term.wantExit(0)
}
