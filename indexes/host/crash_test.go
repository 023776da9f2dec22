package host_test

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"
	"testing"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes/host"
	"github.com/settdb/sett/indexes/internal/testdb"
	"github.com/settdb/sett/indexes/standard"
)

const victimDir = "SETT_TEST_VICTIM_DIR"

// crashSchema returns a text and a vector index, whose ids are the first two that a store hands out.
func crashSchema(firstID uint64) *schema.Schema {
	text, vectors := describe(schema.Text, "p"), describe(schema.Vector, "v")
	text.ID = firstID
	vectors.ID = firstID + 1
	vectors.Metric = schema.Euclidean
	return &schema.Schema{Indexes: []*schema.Index{text, vectors}}
}

// writeUntilKilled prints each commit's number once it is acknowledged. Every third one rewrites the
// node before it, so that replay meets documents that the index has already.
func writeUntilKilled(t *testing.T, dir string) {
	db := &testdb.DB{TB: t, Dir: dir, Options: host.Options{Registry: standard.NewRegistry()}, Schema: &schema.Schema{}}
	db.Start()
	for _, ix := range crashSchema(0).Indexes {
		db.MustCreate(ix)
	}
	fmt.Println(db.Schema.Indexes[0].ID)
	var last graph.ID
	for i := range 5000 {
		db.Write(func(tx *testdb.Tx) {
			if i%3 == 2 {
				tx.Set(label, last, "p", value.String(fmt.Sprintf("row%d again", i-1)))
			}
			last = tx.Add(label)
			tx.Set(label, last, "p", value.String("row"+strconv.Itoa(i)))
			tx.Set(label, last, "v", vec(float32(i), 1))
		})
		fmt.Println(i)
		if i%40 == 0 {
			db.Await()
		}
	}
	_, _ = io.Copy(io.Discard, os.Stdin)
}

func TestAcknowledgedCommitsAreFoundAfterAKill(t *testing.T) {
	if dir := os.Getenv(victimDir); dir != "" {
		writeUntilKilled(t, dir)
		return
	}
	db := &testdb.DB{TB: t, Dir: t.TempDir(), Options: host.Options{Registry: standard.NewRegistry()}}
	victim := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	victim.Env = append(os.Environ(), victimDir+"="+db.Dir)
	_, err := victim.StdinPipe()
	db.Must(err)
	out, err := victim.StdoutPipe()
	db.Must(err)
	db.Must(victim.Start())
	var printed []int
	for lines := bufio.NewScanner(out); lines.Scan(); {
		n, err := strconv.Atoi(lines.Text())
		db.Must(err)
		if printed = append(printed, n); len(printed) == 200 {
			db.Must(victim.Process.Kill())
		}
	}
	if err := victim.Wait(); err == nil || len(printed) < 200 {
		t.Fatalf("the writer ended by itself after %d lines", len(printed))
	}

	db.Schema = crashSchema(uint64(printed[0]))
	db.Start()
	defer db.Stop()
	db.Read(func(tx *testdb.Tx) {
		for _, i := range printed[1:] {
			hits, err := tx.Indexes.SearchText(t.Context(), db.Schema.Indexes[0], graph.TextQuery{Query: "row" + strconv.Itoa(i)})
			near := nearest(db, db.Schema.Indexes[1], 1, float32(i), 1)
			db.Must(err)
			if len(hits) != 1 || near[0] != (graph.Hit{ID: hits[0].ID}) {
				t.Fatalf("commit %d is found as %v by text and as %v by vector", i, hits, near)
			}
		}
	})
	db.Verify()
}
