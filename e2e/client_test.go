package e2e

import (
	"encoding/json"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/settdb/sett/e2e/harness"
)

func TestTheExampleGraph(t *testing.T) {
	onEachDoor(t, startWithBadgers(t), wantBadgers)
}

func TestQueryCommand(t *testing.T) {
	s := harness.Start(t)
	prints := func(want string, args ...string) {
		t.Helper()
		if got := s.Sett(t, append([]string{"query"}, args...)...).Want(t, 0).Stdout; got != want {
			t.Errorf("%q printed\n%s\nwant\n%s", args, got, want)
		}
	}
	prints("n                | s\n-----------------+-------\n9007199254740993 | a\\x1bb\n",
		"RETURN $n AS n, $s AS s", "--param", "n=9007199254740993", "--param", `s="a\u001bb"`)
	prints("a,b,c\n'=1+1,-2,2026-03-15\n", "RETURN '=1+1' AS a, -2 AS b, $d AS c", "--format", "csv", "--param", `d={"$type": "date", "value": "2026-03-15"}`)
	prints("", "CREATE (:Badger {name: 'Nettle'})")

	var reply harness.Reply
	check(t, json.Unmarshal([]byte(s.Sett(t, "query", "UNWIND range(1, 30000) AS n RETURN n", "--format", "json").Want(t, 0).Stdout), &reply))
	if len(reply.Rows) != 30_000 || reply.Timestamp.IsZero() {
		t.Errorf("the JSON has %d rows and the timestamp %v", len(reply.Rows), reply.Timestamp)
	}
	if cut := s.Sett(t, "query", "UNWIND range(30000, 0, -1) AS n RETURN 1 / n", "--format", "json").Want(t, 1, "ArithmeticError"); json.Valid([]byte(cut.Stdout)) {
		t.Error("a failed result is valid JSON")
	}

	s.Sett(t, "query", "PROFILE MATCH (b:Badger) RETURN b.name").Want(t, 0, "Nettle", "└ NodeByLabelScan", "db hits")
	s.Sett(t, "query", "MATCH (n\nRETURN n").Want(t, 1, "SyntaxError", "line 2, column 1", "\n  RETURN n\n  ^\n")
	s.Sett(t, "query", "CREATE ()", "--read-only").Want(t, 1, "AccessMode")
	s.Sett(t, "query", "RETURN toInt('1')").Want(t, 0, "notice: ")
	s.Sett(t, "query", "RETURN $a", "--param", "a=Oslo").Want(t, 2, `--param 'a="Oslo"'`)
	s.Sett(t, "query", "RETURN 1", "--format", "xml").Want(t, 2, "table, json or csv")
	s.Sett(t, "query", "RETURN", "1").Want(t, 2, "quotes")
	s.Sett(t, "quer").Want(t, 2, "query")
	s.Sett(t).Want(t, 2)
	harness.Run(t, "sett", "query", "RETURN 1", "--addr", s.HTTPAddr).Want(t, 1, "cannot reach", "gRPC address")

	piped := exec.Command(harness.Binary(t, "sett"), "query", "-", "--format", "csv")
	piped.Env, piped.Stdin = harness.Environment("SETT_ADDR="+s.GRPCAddr), strings.NewReader("RETURN 6 * 7 AS n;\n")
	harness.Finish(t, piped).Want(t, 0, "n\n42\n")
}

func TestRunCommand(t *testing.T) {
	s := harness.Start(t)
	file := filepath.Join(t.TempDir(), "script.cypher")

	// As Windows PowerShell saves it.
	var saved []byte
	for _, unit := range utf16.Encode([]rune("\uFEFF// one; two\r\nCREATE (:Note {text: 'é;\r\n🦡'});\r\n\r\nRETURN 1; MATCH (n RETURN n;\r\nCREATE (:Note)")) {
		saved = append(saved, byte(unit), byte(unit>>8))
	}
	s.Sett(t, "run", writeFile(t, file, string(saved))).Want(t, 1, file+":5:20: Neo.ClientError.Statement.SyntaxError", "statement 3 of 4, with 2 committed")
	s.Sett(t, "run", writeFile(t, file, "CREATE (:Note);\nCREATE (:Note {text: 'caf\xe9'})")).Want(t, 1, file+":2:26: ", "UTF-8", "Nothing was run")
	s.Sett(t, "run", writeFile(t, file, "CREATE (:Note);\nRETURN 'open")).Want(t, 1, file+":2:8: ", "Nothing was run")
	s.Sett(t, "run", file+".missing").Want(t, 1, "no such file")
	s.GRPC().Want(t, "[[é;\n🦡]]", "MATCH (n:Note) RETURN n.text")
}
