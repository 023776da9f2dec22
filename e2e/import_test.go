package e2e

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/settdb/sett/e2e/harness"
	"github.com/settdb/sett/internal/dataset"
)

func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("the short run is for the race detector, which the binaries do not have")
	}
}

// TestImportAirRoutes takes the files as they are published, and then takes its own export.
func TestImportAirRoutes(t *testing.T) {
	skipIfShort(t)
	dir := dataset.Path(t, "air-routes")
	for range 2 {
		s := harness.Start(t)
		s.Sett(t, "import", "--nodes", filepath.Join(dir, "nodes.csv"), "--edges", filepath.Join(dir, "edges.csv")).Want(t, 0, "3,749 nodes and 57,645 relationships")
		const austin = "MATCH (a:airport {code: 'AUS'})"
		for query, want := range map[string]string{
			"MATCH (n) RETURN count(n)":                                           "[[3749]]",
			"MATCH (a:airport) RETURN count(a)":                                   "[[3504]]",
			"MATCH ()-[r]->() RETURN count(r)":                                    "[[57645]]",
			"MATCH ()-[r:route]->() WHERE r.dist > 0 RETURN count(r)":             "[[50637]]",
			austin + " RETURN a.runways + 1, toInteger(a.lat * 10), a.author":     "[[3 301 <nil>]]",
			austin + "-[r:route]->() RETURN count(r)":                             "[[98]]",
			austin + "-[:route]->()-[:route]->(b) RETURN count(DISTINCT b)":       "[[1044]]",
			austin + "-[:route*3]->(b) RETURN count(DISTINCT b)":                  "[[2781]]",
			"MATCH (a)-[:route]->(b)-[:route]->(c)-[:route]->(a) RETURN count(*)": "[[1106304]]",
		} {
			s.GRPC().Want(t, want, query)
		}
		dir = t.TempDir()
		s.Sett(t, "export", dir).Want(t, 0)
		s.Stop(t)
		harness.Run(t, "settd", "check", "--data", s.DataDir()).Want(t, 0, "no problems")
	}
}

// TestImportLSQB names only the labels and types. The counts are published with the data.
func TestImportLSQB(t *testing.T) {
	skipIfShort(t)
	dir := dataset.Path(t, "lsqb")
	s := harness.Start(t)
	args := []string{"import"}
	for _, label := range []string{"Person", "City", "Country", "Tag"} {
		args = append(args, "--nodes", label+"="+filepath.Join(dir, label+".csv"))
	}
	for relType, file := range map[string]string{
		"KNOWS": "Person_knows_Person", "HAS_INTEREST": "Person_hasInterest_Tag", "IS_LOCATED_IN": "Person_isLocatedIn_City", "IS_PART_OF": "City_isPartOf_Country",
	} {
		args = append(args, "--edges", relType+"="+filepath.Join(dir, file+".csv"))
	}
	s.Sett(t, args...).Want(t, 0, "19,234 nodes and 60,348 relationships")

	const lives = "MATCH (p%d:Person)-[:IS_LOCATED_IN]->(:City)-[:IS_PART_OF]->(c:Country) "
	const interests = "MATCH (p1:Person)-[:KNOWS]-(p2:Person)-[:KNOWS]-(p3:Person)-[:HAS_INTEREST]->(:Tag) WHERE p1 <> p3"
	s.GRPC().Want(t, "[[30456]]", fmt.Sprintf(lives+lives+lives, 1, 2, 3)+"MATCH (p1)-[:KNOWS]-(p2)-[:KNOWS]-(p3)-[:KNOWS]-(p1) RETURN count(*)")
	s.GRPC().Want(t, "[[55607896]]", interests+" RETURN count(*)")
	s.GRPC().Want(t, "[[51009398]]", interests+" AND NOT (p1)-[:KNOWS]-(p3) RETURN count(*)")
}

func TestCSVSpectrum(t *testing.T) {
	dir := dataset.Path(t, "csv-spectrum")
	s := harness.Start(t, "--import-dir", filepath.Join(dir, "csvs"))
	paths, _ := filepath.Glob(filepath.Join(dir, "csvs", "*.csv"))
	if len(paths) == 0 {
		t.Fatalf("no files in %s", dir)
	}
	for _, path := range paths {
		name := strings.TrimSuffix(filepath.Base(path), ".csv")
		var want any
		published, err := os.ReadFile(filepath.Join(dir, "json", name+".json"))
		check(t, err)
		check(t, json.Unmarshal(published, &want))
		s.Sett(t, "import", "--nodes", name+"="+path).Want(t, 0)
		for _, query := range []string{
			"MATCH (n:" + name + ") WITH n ORDER BY id(n) RETURN collect(properties(n))",
			"LOAD CSV WITH HEADERS FROM 'file:///" + name + ".csv' AS row RETURN collect(row)",
		} {
			var got struct{ Rows [][]any }
			check(t, json.Unmarshal([]byte(s.Sett(t, "query", query, "--format", "json").Want(t, 0).Stdout), &got))
			if !reflect.DeepEqual(got.Rows[0][0], want) {
				t.Errorf("%s: got %q, want %q", query, got.Rows[0][0], want)
			}
		}
	}
}

// numbered returns a file of the nodes from one number up to another.
func numbered(from, to int) string {
	var b strings.Builder
	for i := from; i < to; i++ {
		fmt.Fprintf(&b, "%d,%0200d\n", i, i)
	}
	return b.String()
}

func TestImportIsOutsideTheLimits(t *testing.T) {
	s := harness.Start(t, "--max-request", "16KiB", "--query-memory", "1MiB", "--statement-timeout", "1ms", "--idle-timeout", "1ms")
	file, rows := filepath.Join(t.TempDir(), "nodes.csv"), "id:int,text\n"+numbered(0, 50_000)
	s.Sett(t, "import", "--nodes", writeFile(t, file, rows+"x,y\n")).Want(t, 1, "line 50002, column 1", "Nothing was imported")
	s.Sett(t, "import", "--nodes", writeFile(t, file, rows)).Want(t, 0)
	s.Sett(t, "export", t.TempDir()).Want(t, 0, "50,000 nodes")
	if left, _ := filepath.Glob(filepath.Join(s.DataDir(), "import*")); left != nil {
		t.Errorf("staging left %v behind", left)
	}
}

// TestImportSurvivesKills feeds the client through a pipe, so that it is killed in the middle.
func TestImportSurvivesKills(t *testing.T) {
	s := harness.Start(t)
	start := func(rows int, flags ...string) (*exec.Cmd, io.Closer) {
		client := exec.CommandContext(t.Context(), harness.Binary(t, "sett"), append([]string{"import", "--nodes", "N=-"}, flags...)...)
		client.Env, client.Dir = harness.Environment("SETT_ADDR="+s.GRPCAddr), s.Dir
		pipe, err := client.StdinPipe()
		check(t, err)
		check(t, client.Start())
		check(t, errorOf(io.WriteString(pipe, "id:int,text\n"+numbered(0, rows))))
		return client, pipe
	}
	awaitNodes := func(least int) { await(t, s.GRPC(), "[[true]]", fmt.Sprint("MATCH (n) RETURN count(n) >= ", least)) }
	client, _ := start(5000)
	check(t, client.Process.Kill())
	_ = client.Wait()
	await(t, s.GRPC(), "[[0]]", "SHOW TRANSACTIONS YIELD currentQuery WHERE currentQuery = 'IMPORT' RETURN count(*)")
	s.GRPC().Want(t, "[[0]]", "MATCH (n) RETURN count(n)")

	client, _ = start(5000, "--batch", "100")
	awaitNodes(1)
	check(t, client.Process.Kill())
	_ = client.Wait()

	client, _ = start(10_000, "--batch", "70")
	awaitNodes(5001)
	s.Kill()
	if client.Wait() == nil {
		t.Error("the client did not fail with its server")
	}
	s = s.Restart(t)

	client, pipe := start(12_000, "--batch", "1000")
	check(t, pipe.Close())
	check(t, client.Wait())
	s.GRPC().Want(t, "[[12000 12000 11999]]", "MATCH (n:N) RETURN count(n), count(DISTINCT n.id), max(n.id)")
}
