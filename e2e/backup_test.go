package e2e

import (
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/settdb/sett/e2e/harness"
)

func TestBackupRestoreCheck(t *testing.T) {
	s := startWithBadgers(t)
	s.GRPC().Must(t, "UNWIND range(0, 9) AS id CREATE (:Account {id: id, balance: 100})")
	s.GRPC().Must(t, "UNWIND range(1, 20000) AS i CREATE (:Ballast {p: randomUUID()})") // several chunks

	// Transfers run for as long as the backup does. Any one snapshot has the same total.
	var load errgroup.Group
	done := make(chan struct{})
	load.Go(func() (err error) {
		for i := 0; err == nil && i < 100_000; i++ {
			select {
			case <-done:
				return nil
			default:
			}
			_, err = s.REST().Execute(harness.Query(
				"MATCH (a:Account {id: $i % 3}), (b:Account {id: 3 + $i % 7}) SET a.balance = a.balance - 1, b.balance = b.balance + 1", "i", i))
		}
		return err
	})
	file := filepath.Join(t.TempDir(), "wood.backup")
	saved := s.Sett(t, "backup", file)
	close(done)
	check(t, load.Wait())
	saved.Want(t, 0, "Saved")
	s.GRPC().Must(t, "CREATE (:Later)")

	dir := t.TempDir()
	data := filepath.Join(dir, "data")
	harness.Run(t, "settd", "restore", file, "--data", data).Want(t, 0)
	harness.Run(t, "settd", "check", "--data", data).Want(t, 0, "no problems")
	harness.Run(t, "settd", "restore", file, "--data", data).Want(t, 1, data)
	restored := harness.StartIn(t, dir).GRPC()
	wantBadgers(t, restored)
	restored.Want(t, "[[1000]]", "MATCH (a:Account) RETURN sum(a.balance)")
	restored.Want(t, "[[20000]]", "MATCH (b:Ballast) RETURN count(DISTINCT b.p)")
	restored.Want(t, "[[0]]", "MATCH (n:Later) RETURN count(n)")

	whole, err := os.ReadFile(file)
	check(t, err)
	flipped := append([]byte(nil), whole...)
	flipped[len(flipped)/2] ^= 1
	for name, content := range map[string][]byte{"cut off": whole[:len(whole)/2], "short of a byte": whole[:len(whole)-1], "damaged": flipped, "empty": nil} {
		t.Run(name, func(t *testing.T) {
			data := filepath.Join(t.TempDir(), "data")
			harness.Run(t, "settd", "restore", writeFile(t, filepath.Join(t.TempDir(), "file"), string(content)), "--data", data).Want(t, 1, "backup")
			harness.Run(t, "settd", "check", "--data", data).Want(t, 1, "no database")
			harness.Run(t, "settd", "restore", file, "--data", data).Want(t, 0)
		})
	}
}

func TestAFolderOfBackups(t *testing.T) {
	s, dir := harness.Start(t), t.TempDir()
	folder, data := filepath.Join(dir, "nightly"), filepath.Join(dir, "data")
	harness.Run(t, "settd", "restore", dir, "--data", data).Want(t, 1, "has no backup")
	s.Sett(t, "backup", folder, "--keep", "0").Want(t, 2, "--keep")
	s.Sett(t, "backup", "-", "--keep", "2").Want(t, 2, "--keep")
	for range 3 {
		s.GRPC().Must(t, "CREATE ()")
		s.Sett(t, "backup", folder, "--keep", "2").Want(t, 0, filepath.Join(folder, "sett-"))
	}
	s.Stop(t)
	s.Sett(t, "backup", folder, "--keep", "1").Want(t, 1)
	if left, err := os.ReadDir(folder); len(left) != 2 {
		t.Errorf("after a backup that failed, the folder has %v (%v)", left, err)
	}
	harness.Run(t, "settd", "restore", folder, "--data", data).Want(t, 0)
	harness.StartIn(t, dir).GRPC().Want(t, "[[3]]", "MATCH (n) RETURN count(n)")
}

func TestCheckMakesNoDatabase(t *testing.T) {
	missing := filepath.Join(t.TempDir(), "misspelt")
	harness.Run(t, "settd", "check", "--data", missing).Want(t, 1, missing)
	if _, err := os.Stat(missing); err == nil {
		t.Error("check made the directory")
	}
}

// wantBadgers checks the example graph, through each of its indexes.
func wantBadgers(t *testing.T, door harness.Door) {
	t.Helper()
	door.Want(t, "[[Acorn] [Sorrel]]", "MATCH (:Badger {name: 'Bramble'})-[:PARENT_OF]->(cub) RETURN cub.name ORDER BY cub.name")
	door.Want(t, "[[9 69]]", "MATCH ()-[t:TUNNEL]->() RETURN count(t), sum(t.metres)")
	door.Want(t, "[[5]]", "MATCH p = shortestPath((:Chamber {name: 'Oak Door'})-[:TUNNEL*]-(:Chamber {name: 'Brook Door'})) RETURN length(p)")
	door.Want(t, "[[Clay Pit]]", "MATCH (c:Chamber) WHERE text_match(c.notes, 'flooding') RETURN c.name")
	door.Want(t, "[[Crossing]]", "MATCH (c:Chamber) RETURN c.name ORDER BY vector_distance(c.position, [14, 5, 2]) LIMIT 1")
}
