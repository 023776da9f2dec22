package e2e

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/settdb/sett/e2e/harness"
	"github.com/settdb/sett/internal/dataset"
)

func TestADumpAppliesToAnEmptyDatabaseWithNoDifference(t *testing.T) {
	page, err := os.ReadFile(filepath.Join(dataset.Root(), "docs", "schema.md"))
	check(t, err)
	source, empty := harness.Start(t), harness.Start(t)
	for _, example := range regexp.MustCompile("(?s)```cypher\n(.*?)```").FindAllStringSubmatch(string(page), -1) {
		source.GRPC().Must(t, example[1])
	}
	for _, statement := range []string{
		"CREATE NODE TYPE `Odd; ``name``` WITH (`名 前`: LIST<VECTOR(2)> NOT NULL, `//`: DOCUMENT)",
		"CREATE EDGE TYPE `связь` WITH (at: TIMESTAMP)",
		"CREATE UNIQUE INDEX `a;b` ON [:`связь`](k) WHERE at > '2026-01-01T00:00:00Z' AND k IN ['x;\\r\\n\\'', 1.0, 1]",
		"CREATE CONSTRAINT FOR (n:Pair) REQUIRE (n.a, n.b) IS NODE KEY",
		"ALTER LABEL Loose SET SCHEMA VALIDATED",
	} {
		source.GRPC().Must(t, statement)
	}
	dump := source.Sett(t, "schema", "dump").Want(t, 0, "CREATE VECTOR INDEX", "CREATE FULLTEXT INDEX").Stdout
	file := writeFile(t, filepath.Join(t.TempDir(), "schema.cypher"), dump)
	if diff := empty.Sett(t, "schema", "diff", file).Want(t, 1, "differs").Stdout; diff != dump {
		t.Errorf("an empty database differs by\n%s\nand not by\n%s", diff, dump)
	}
	empty.Sett(t, "run", file).Want(t, 0)
	for _, s := range []*harness.Server{source, empty} {
		if diff, again := s.Sett(t, "schema", "diff", file).Want(t, 0).Stdout, s.Sett(t, "schema", "dump").Stdout; diff != "" || again != dump {
			t.Errorf("the difference is\n%s\nand the dump\n%s", diff, again)
		}
	}

	// The live data breaks this schema, which has its own history of changes.
	other := writeFile(t, file, `CREATE NODE TYPE User WITH (id: INT NOT NULL, old: INT); CREATE INDEX gone ON :User(id); DROP INDEX gone;
		CREATE CONSTRAINT k FOR (u:User) REQUIRE u.id IS KEY; ALTER NODE TYPE User RENAME PROPERTY id TO key; ALTER NODE TYPE User DROP PROPERTY old`)
	diff := source.Sett(t, "schema", "diff", other).Want(t, 1, "ADD PROPERTY key: INT NOT NULL", "REQUIRE n.key IS", "DROP INDEX user_name").Stdout
	source.Sett(t, "schema", "dump").Want(t, 0, dump)
	empty.Sett(t, "run", writeFile(t, filepath.Join(t.TempDir(), "diff.cypher"), diff)).Want(t, 0)
	empty.Sett(t, "schema", "diff", other).Want(t, 0)

	for content, place := range map[string]string{
		"CREATE INDEX a ON :A(a);\n  CREATE (:A)":            "schema.cypher:2:3: ",
		"CREATE INDEX a ON :A(a);\nCREATE INDEX a ON :B(b)":  "schema.cypher:2:1: ",
		"CREATE INDEX a ON :A(a);\n\nCREATE INDEX b ON :B b": "schema.cypher:3:22: ",
	} {
		empty.Sett(t, "schema", "diff", writeFile(t, file, content)).Want(t, 1, place)
	}
}
