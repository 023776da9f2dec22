package e2e

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/e2e/harness"
)

func TestTriggersFromAMigrationToADump(t *testing.T) {
	s := harness.Start(t)
	dir := folder(t, "V1__audit.cypher", `
		CREATE TRIGGER audit ON :User CREATE AFTER COMMIT EXECUTE CREATE (:Entry {note: 'a; b', name: $after.name});
		CREATE TRIGGER named ON :User CREATE BEFORE COMMIT EXECUTE CALL db.assert($after.name IS NOT NULL, 'give a name');
		CREATE (:User {name: 'seed'})`)
	s.Sett(t, "migrate", "plan", "--dir", dir, "--fail-on-destructive").Want(t, 0)
	s.GRPC().Want(t, "[]", "SHOW TRIGGERS")
	s.Sett(t, "migrate", "up", "--dir", dir).Want(t, 0)
	onEachDoor(t, s, func(t *testing.T, door harness.Door) {
		door.Must(t, "CREATE (:User {name: 'door'})")
		harness.WantError(t, errorOf(door.Execute(harness.Query("CREATE (:User)"))), status.ConstraintValidationFailed, "`named`", "give a name")
	})
	_, err := s.Post("/db/sett/tx/commit", `{"statements": [{"statement": "CREATE (:User {name: 'http'})"}]}`)
	check(t, err)
	s.GRPC().Must(t, "CALL db.triggers.await()")
	s.GRPC().Want(t, "[[seed] [door] [door] [http]]", "MATCH (e:Entry) RETURN e.name ORDER BY id(e)")

	dump, file := s.Sett(t, "schema", "dump").Want(t, 0, "CREATE TRIGGER audit", "CREATE TRIGGER named").Stdout, filepath.Join(t.TempDir(), "schema.cypher")
	s.Sett(t, "schema", "diff", writeFile(t, file, dump)).Want(t, 0)
	s.Sett(t, "schema", "diff", writeFile(t, file, strings.Replace(dump, ":Entry", ":Line", 1))).Want(t, 1, "ALTER TRIGGER audit SET EXECUTE CREATE (:Line")
	writeFile(t, filepath.Join(dir, "V2__quiet.cypher"), "DROP TRIGGER audit")
	s.Sett(t, "migrate", "plan", "--dir", dir, "--fail-on-destructive").Want(t, 1, "drops a trigger")
}
