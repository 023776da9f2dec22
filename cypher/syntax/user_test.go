package syntax_test

import (
	"testing"

	"github.com/settdb/sett/cypher/syntax"
)

func TestUserCommandsPrintWithoutPasswords(t *testing.T) {
	for text, want := range map[string]string{
		"create user ada if not exists set plaintext password 'x' change not required set status suspended": "CREATE USER ada IF NOT EXISTS SET PASSWORD '******' SET PASSWORD CHANGE NOT REQUIRED SET STATUS SUSPENDED",
		"ALTER USER $u IF EXISTS SET PASSWORD CHANGE REQUIRED SET PASSWORD $p":                              "ALTER USER $u IF EXISTS SET PASSWORD $p SET PASSWORD CHANGE REQUIRED",
		"ALTER CURRENT USER SET PASSWORD FROM 'x' TO $p;":                                                   "ALTER CURRENT USER SET PASSWORD FROM '******' TO $p",

		"DROP USER `a.b` IF EXISTS":           "DROP USER `a.b` IF EXISTS",
		"GRANT ROLES reader, $r TO ada, bob":  "GRANT ROLE reader, $r TO ada, bob",
		"REVOKE ROLE reader FROM ada":         "REVOKE ROLE reader FROM ada",
		"SHOW CURRENT USER":                   "SHOW CURRENT USER",
		"CREATE user = (a)":                   "CREATE user = (a)",
		"CREATE USER ada":                     "",
		"CREATE USER ada SET STATUS ACTIVE":   "",
		"ALTER USER ada SET HOME DATABASE db": "",
		"GRANT MATCH {*} ON GRAPH g TO ada":   "",
	} {
		got := ""
		if stmt, err := syntax.Parse(text, 10); err == nil {
			got = stmt.String()
		}
		if got != want {
			t.Errorf("%s\n got %q\nwant %q", text, got, want)
		}
	}
}
