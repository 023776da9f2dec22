package e2e

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/settdb/sett/e2e/harness"
)

func TestAdviseOnFiles(t *testing.T) {
	s := harness.Start(t)
	// The indexes for :A(b_c) and :A_b(c) would get one name, and a pending file has that of :User(email).
	queries := filepath.Join(folder(t, "q.cypher", `MATCH (a:A {b_c: $x}) RETURN a;
		// once more
		MATCH (a:A) WHERE a.b_c = $y SET a.seen = true;
		EXPLAIN MATCH (a:A_b {c: $x}) RETURN a;
		CYPHER updates=atomic MATCH (u:User {email: $e}) RETURN u;
		CREATE (:Stray)`), "q.cypher")
	s.Sett(t, "advise", queries).Want(t, 0, "q.cypher:1: CRITICAL", "q.cypher:3: CRITICAL", "q.cypher:4: CRITICAL", "q.cypher:5: CRITICAL")
	s.Sett(t, "advise", queries, "--fail-on", "severe").Want(t, 2)
	var report struct {
		Suggestions []struct {
			Line     int
			Severity string
		}
	}
	check(t, json.Unmarshal([]byte(s.Sett(t, "advise", queries, "--fail-on", "warning", "--format", "json").Want(t, 1).Stdout), &report))
	if got := fmt.Sprint(report.Suggestions); got != "[{1 CRITICAL} {3 CRITICAL} {4 CRITICAL} {5 CRITICAL}]" {
		t.Errorf("got %s", got)
	}

	dir := folder(t, "007_team.up.cypher", "CREATE INDEX user_email ON :Team(name)")
	invalid := writeFile(t, filepath.Join(t.TempDir(), "bad.cypher"), "RETURN 1;\nMATCH (n) RETURN m")
	s.Sett(t, "advise", invalid, "absent.cypher", queries, "--write-migration", dir).Want(t, 1, "bad.cypher:2:18", "absent.cypher", "q.cypher:1")
	s.Sett(t, "advise", queries, "--write-migration", dir).Want(t, 0, "008_advised_indexes.up.cypher")
	s.Sett(t, "advise", queries, "--write-migration", dir).Want(t, 0, "Wrote no migration")
	s.Sett(t, "migrate", "up", "--dir", dir).Want(t, 0, "Applied 2")
	s.GRPC().Want(t, "[[a_b_c] [a_b_c_2] [user_email] [user_email_2]]", "SHOW INDEXES YIELD name")
	s.Sett(t, "advise", queries, "--fail-on", "warning").Want(t, 0)
	s.Sett(t, "migrate", "down", "--dir", dir).Want(t, 0)
	s.GRPC().Want(t, "[[user_email]]", "SHOW INDEXES YIELD name")
	s.GRPC().Want(t, "[[0]]", "MATCH (n) RETURN count(n)")
}

func TestAdviseOnTheWorkloadDropsNothing(t *testing.T) {
	s, dir := harness.Start(t), filepath.Join(t.TempDir(), "new")
	s.GRPC().Must(t, "CREATE INDEX short ON :User(a)")
	s.GRPC().Must(t, "CREATE INDEX long ON :User(a, b)")
	s.GRPC().Must(t, "UNWIND range(1, 2000) AS i CREATE (:User {id: i, a: i, b: i})")
	for i := range 5 {
		s.GRPC().Must(t, "MATCH (u:User {id: $id}) RETURN u.a", "id", i)
	}
	s.Sett(t, "advise", "--write-migration", dir).Want(t, 0, "ON :User(id)", "DROP INDEX short", "query: MATCH (u:User")
	written, err := os.ReadFile(filepath.Join(dir, "V1__advised_indexes.cypher"))
	check(t, err)
	if string(written) != "// sett:no-transaction\nCREATE INDEX user_id IF NOT EXISTS FOR (n:User) ON (n.id);\n" {
		t.Errorf("it wrote\n%s", written)
	}
	s.Sett(t, "migrate", "up", "--dir", dir).Want(t, 0)
}
