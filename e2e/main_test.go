package e2e

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/settdb/sett/e2e/harness"
	"github.com/settdb/sett/internal/dataset"
)

func TestMain(m *testing.M) { harness.Main(m) }

// onEachDoor runs a subtest for each door, one after the other.
func onEachDoor(t *testing.T, s *harness.Server, test func(t *testing.T, door harness.Door)) {
	t.Helper()
	for _, door := range s.Doors() {
		t.Run(door.Name, func(t *testing.T) { test(t, door) })
	}
}

// errorOf keeps only the error of a call.
func errorOf[T any](_ T, err error) error { return err }

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func writeFile(t *testing.T, path, content string) string {
	t.Helper()
	check(t, os.MkdirAll(filepath.Dir(path), 0o700))
	check(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

// startWithBadgers starts a server that holds the example graph.
func startWithBadgers(t *testing.T, flags ...string) *harness.Server {
	t.Helper()
	s := harness.Start(t, flags...)
	s.Sett(t, "run", filepath.Join(dataset.Root(), "examples", "badgers.cypher")).Want(t, 0)
	return s
}

// endless is a statement that runs until it is stopped, in constant memory, and returns nothing before that.
const endless = `UNWIND range(1, 10000) AS a UNWIND range(1, 10000) AS b UNWIND range(1, 10000) AS c
	WITH a, b, c WHERE (a + b + c) % 7 = 9 RETURN count(*)`
