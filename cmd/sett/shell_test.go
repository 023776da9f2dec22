package main

import (
	"strings"
	"testing"
)

func TestTheShellInAPipe(t *testing.T) {
	f := serve(t)
	for _, c := range []struct {
		input  string
		status int
		want   string // all of the output, or its start, "..." and a later part
		nodes  string
	}{
		{"", 0, "", "0"},
		{"\ufeffRETURN 'a;\r\n:b' AS s; // why\r\nRETURN\r\n2 AS n", 0, "s\n\"a;\n:b\"\n\nn\n2\n", "0"},
		{":param a => date('2025-03-04')\n:param b=9007199254740993\n:param {c: '=1', d: $b + 1}\nRETURN $a AS a, $c AS c, $d AS d;\n:params clear\n:param e 'x'\n:params", 0,
			"a,c,d\n2025-03-04,'=1,9007199254740994\n$e = 'x'\n", "0"},
		{":format table\nRETURN '\\u001b[2J' AS s;", 0, "s\n-------\n\\x1b[2J\n1 row\n", "0"},
		{":format table\nEXPLAIN MATCH (n) RETURN n;", 0, "operator...└ AllNodesScan", "0"},
		{":begin\nCREATE ();\n:rollback\nBEGIN;\nCREATE (), ();\nCOMMIT;\n:exit\nCREATE ();", 0, "nodes created: 1\nnodes created: 2\n", "2"},
		{"CREATE ();\n\nRETURN 1 AS a;  MATCH (n RETURN n;\nCREATE ();", 1, "nodes created: 1\na\n1\nsett: <stdin>:3:26: Neo.ClientError.Statement.SyntaxError...\n  MATCH (n RETURN n\n           ^\n", "1"},
		{":begin\nCREATE ();\nRETURN 1 / 0;\n:commit", 1, "nodes created: 1\nsett: <stdin>:3:...rolled back", "0"},
		{":begin\nCREATE ();", 1, "nodes created: 1\nsett: the open transaction was rolled back...", "0"},
		{"\n:comit", 1, "sett: <stdin>:2: there is no command :comit. Did you mean `commit`?...", "0"},
		{":commit", 1, "sett: <stdin>:1: no transaction is open...", "0"},
		{":param a => nope(", 1, "sett: <stdin>:1: nope( is neither JSON nor a Cypher expression...", "0"},
		{"CREATE ({s: 'caf\xe9'});", 1, "sett: <stdin>:1: the byte 0xE9 is not UTF-8...", "0"},
		{"RETURN 'open;\n", 1, "sett: <stdin>:1:8: ...never closed", "0"},
	} {
		f.rows(wipe)
		status, got := f.run("shell --format csv", c.input)
		start, later, loose := strings.Cut(c.want, "...")
		if status != c.status || !loose && got != c.want || !strings.HasPrefix(got, start) || !strings.Contains(got, later) {
			t.Errorf("%q: got the status %d and\n%s\nwant %d and\n%s", c.input, status, got, c.status, c.want)
		}
		f.want("MATCH (n) RETURN count(n)", c.nodes)
	}
}
