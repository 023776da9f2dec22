package engine_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
	"github.com/settdb/sett/internal/loopback"
)

// trio is three nodes in this process. The first has founded the cluster, and leads it.
type trio struct {
	t     *testing.T
	peers map[string]string
	dirs  [3]string
	nodes [3]*engine.DB
}

func nodeID(i int) string { return string(rune('a' + i)) }

func newTrio(t *testing.T) *trio {
	t.Parallel()
	c := &trio{t: t, peers: map[string]string{}}
	for i := range c.nodes {
		c.peers[nodeID(i)], c.dirs[i] = loopback.Address(t), t.TempDir()
	}
	for i := range c.nodes {
		c.open(i)
	}
	for i := range c.nodes {
		c.awaitReady(i)
	}
	return c
}

func (c *trio) open(i int) {
	c.nodes[i] = openDir(c.t, c.dirs[i], engine.Options{
		Cluster: engine.ClusterOptions{NodeID: nodeID(i), Listen: c.peers[nodeID(i)], Peers: c.peers, LogEntries: 16},
	})
}

func (c *trio) awaitReady(i int) {
	c.t.Helper()
	loopback.Eventually(c.t, nodeID(i)+" is ready", c.nodes[i].Ready)
}

func (c *trio) close(i int) {
	c.nodes[i].Resign(c.t.Context())
	if err := c.nodes[i].Close(); err != nil {
		c.t.Fatal(err)
	}
}

// roles returns the numbers of the leader and of the two others.
func (c *trio) roles() (leader, follower, other int) {
	loopback.Eventually(c.t, "there is a leader", func() bool {
		for leader = range c.nodes {
			if s, _ := c.nodes[leader].ClusterStatus(); s.Role == "leader" {
				return true
			}
		}
		return false
	})
	return leader, (leader + 1) % 3, (leader + 2) % 3
}

// wantEqual compares the nodes' backups byte for byte, and checks their directories.
func (c *trio) wantEqual() {
	c.t.Helper()
	var backups [3]bytes.Buffer
	loopback.Eventually(c.t, "the nodes are equal", func() bool {
		for i, db := range c.nodes {
			backups[i].Reset()
			if _, err := db.Backup(c.t.Context(), &backups[i]); err != nil {
				return false
			}
		}
		return bytes.Equal(backups[0].Bytes(), backups[1].Bytes()) && bytes.Equal(backups[0].Bytes(), backups[2].Bytes())
	})
	for i, db := range c.nodes {
		if err := db.Close(); err != nil {
			c.t.Fatal(err)
		}
		if problems, err := engine.Check(c.t.Context(), c.dirs[i], engine.Options{CacheSize: 16 << 20}); err != nil || len(problems) > 0 {
			c.t.Error(nodeID(i), problems, err)
		}
	}
}

func TestClusterGivesOnAFollowerWhatASingleNodeGives(t *testing.T) {
	c, single := newTrio(t), openDB(t, engine.Options{})
	_, f, other := c.roles()
	parameters := map[string]value.Value{"p": value.List(value.Vector([]float32{1, 2}), value.Null(), value.Bytes(nil), value.Map(nil))}
	for _, query := range []string{
		"CREATE p = (a:A {d: date('2020-01-02'), z: datetime('2020-01-02T03:04[Europe/Paris]')})-[r:R {n: 0.0 / 0}]->(:B) RETURN p, [a, {r: r}], $p, []",
		"CREATE CONSTRAINT one FOR (n:U) REQUIRE n.k IS UNIQUE",
		"UNWIND range(1, 5000) AS k CREATE (n:U {k: k}) RETURN n.k",
		"CREATE (:U {k: 1})",
		"CREATE (n:U {k: 0})\nRETURN 1 / n.k",
		"CREATE (:U {k: $absent})",
		"MERGE (n:U {k: 2}) RETURN n.k",
		"UNWIND range(1, 10) AS i CALL (i) { CREATE (:Batch {i: i}) } IN TRANSACTIONS OF 3 ROWS RETURN i",
		"UNWIND range(1, 3) AS i CREATE (:Large {text: reduce(s = 'x', j IN range(1, 20) | s + s)})",
	} {
		r := engine.Request{Query: query, Parameters: parameters}
		got, gotErr := c.nodes[f].Execute(t.Context(), r)
		want, wantErr := single.Execute(t.Context(), r)
		if fmt.Sprint(gotErr) != fmt.Sprint(wantErr) {
			t.Fatalf("%s: got %v, want %v", query, gotErr, wantErr)
		}
		if wantErr == nil && fmt.Sprint(got.Columns, got.Rows, got.Stats, got.Notifications) != fmt.Sprint(want.Columns, want.Rows, want.Stats, want.Notifications) {
			t.Errorf("%s:\n got %.500s\nwant %.500s", query, fmt.Sprint(got), fmt.Sprint(want))
		}
	}
	wantRows(t, c.nodes[other], "5000", "MATCH (n:U) RETURN count(n)")

	r := request("CREATE (:Late) WITH 1 AS one UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b WITH a, b WHERE a + b < 0 RETURN count(*)")
	r.Timeout = 100 * time.Millisecond
	_, err := c.nodes[f].Execute(t.Context(), r)
	wantCode(t, err, status.TransactionTimedOut)
	c.wantEqual()
}

func TestClusterTransactionsAreFoundOnEveryNode(t *testing.T) {
	c, ctx := newTrio(t), t.Context()
	leader, f, other := c.roles()
	tx, err := c.nodes[f].Begin(ctx, engine.TxOptions{})
	if err != nil {
		t.Fatal(err)
	}
	mustRun(t, tx, "CREATE (:N)")
	for _, i := range []int{leader, other} {
		same, err := c.nodes[i].Transaction(ctx, tx.ID())
		if err != nil {
			t.Fatal(err)
		}
		wantRows(t, same, "1", "MATCH (n:N) RETURN count(n)")
		wantRows(t, c.nodes[i], "0", "MATCH (n:N) RETURN count(n)")
	}
	if e, err := tx.Explain(ctx, request("MATCH (n:N) RETURN n")); err != nil || !strings.Contains(e.Plan.String(), "NodeByLabelScan") {
		t.Error(e, err)
	}
	at, err := tx.Commit(ctx)
	if err != nil {
		t.Fatal(err)
	}
	local := engine.Request{Query: "MATCH (n:N) RETURN count(n)", Local: true, After: at}
	if result, err := c.nodes[other].Execute(ctx, local); err != nil || result.Rows[0][0].Int() != 1 {
		t.Error(result, err)
	}
	local.After = at.Add(time.Hour)
	_, err = c.nodes[other].Execute(ctx, local)
	wantCode(t, err, status.InvalidBookmark)
	wantRows(t, c.nodes[other], "1", "MATCH (n:N) RETURN count(n) AS OF TIMESTAMP $now", "now", value.DateTime(time.Now()))

	// One that is open when the leader changes is lost whole, with a transient error, and so are its names.
	if tx, err = c.nodes[f].Begin(ctx, engine.TxOptions{}); err != nil {
		t.Fatal(err)
	}
	mustRun(t, tx, "CREATE (:Lost {lost: 1})")
	held, _ := c.nodes[leader].Transaction(ctx, tx.ID())
	c.nodes[leader].Resign(ctx)
	mustRun(t, c.nodes[other], "CREATE (:Kept {kept: 1})")
	_, err = held.Commit(ctx)
	wantCode(t, err, status.NoLeader)
	_, err = tx.Commit(ctx)
	wantCode(t, err, status.NoLeader)
	wantRows(t, c.nodes[leader], "['kept']", "MATCH (n:Kept|Lost) RETURN keys(n)")
	c.wantEqual()
}

func TestClusterKeepsTheCallersRights(t *testing.T) {
	c := newTrio(t)
	_, f, other := c.roles()
	mustRun(t, c.nodes[f], "CREATE USER ann SET PASSWORD 'a long password' CHANGE NOT REQUIRED")
	mustRun(t, c.nodes[f], "GRANT ROLE reader TO ann")
	ann, err := c.nodes[other].Authenticate(t.Context(), "ann", "a long password")
	if err != nil {
		t.Fatal(err)
	}
	ctx, db := engine.WithPrincipal(t.Context(), ann), c.nodes[other]
	_, err = db.Execute(ctx, request("CREATE ()"))
	wantCode(t, err, status.Forbidden, "`ann` may not write")
	_, err = db.PutBlob(ctx, strings.NewReader("x"), engine.BlobOptions{})
	wantCode(t, err, status.Forbidden)
	wantCode(t, db.Import(ctx, engine.ImportOptions{}, func(*engine.Importer) error { return errors.New("let in") }), status.Forbidden)
	wantCode(t, db.RemoveMember(ctx, "a"), status.Forbidden)
	_, err = db.Execute(engine.WithPrincipal(t.Context(), engine.Principal{Roles: []engine.Role{engine.Admin}}), request("RETURN 1"))
	wantCode(t, err, status.Unauthorized)

	tx, err := c.nodes[f].Begin(t.Context(), engine.TxOptions{})
	if err == nil {
		tx, err = db.Transaction(ctx, tx.ID())
	}
	if err == nil {
		_, err = tx.Commit(ctx)
	}
	wantCode(t, err, status.TransactionNotFound)

	mustRun(t, c.nodes[f], "GRANT ROLE editor TO ann")
	for _, query := range []string{"CREATE ()", "ALTER CURRENT USER SET PASSWORD FROM 'a long password' TO 'another long one'"} {
		if _, err := db.Execute(ctx, request(query)); err != nil {
			t.Error(err)
		}
	}
}

func TestClusterTakesBlobsAndImportsOnAFollower(t *testing.T) {
	c, ctx := newTrio(t), t.Context()
	_, f, other := c.roles()
	content := bytes.Repeat([]byte("sett"), 700_000)
	_, err := c.nodes[f].PutBlob(ctx, io.MultiReader(bytes.NewReader(content), iotest.ErrReader(io.ErrUnexpectedEOF)), engine.BlobOptions{})
	if !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Error(err)
	}
	_, err = c.nodes[f].PutBlob(ctx, bytes.NewReader(content), engine.BlobOptions{Accept: func(string) error { return status.Errorf(status.RequestInvalid, "no") }})
	wantCode(t, err, status.RequestInvalid)
	wantRows(t, c.nodes[other], "", "SHOW BLOBS")
	stored, err := c.nodes[f].PutBlob(ctx, bytes.NewReader(content), engine.BlobOptions{ContentType: "text/plain"})
	if err != nil {
		t.Fatal(err)
	}
	if err := c.nodes[other].ReadBlob(ctx, stored.ID, func(b engine.Blob, r io.ReadSeeker) error {
		if got, err := io.ReadAll(r); err != nil || !bytes.Equal(got, content) || b.ContentType != "text/plain" {
			return fmt.Errorf("got %d bytes of %v: %w", len(got), b, err)
		}
		return nil
	}); err != nil {
		t.Error(err)
	}
	if err := c.nodes[other].DeleteBlob(ctx, stored.ID); err != nil {
		t.Error(err)
	}
	wantCode(t, c.nodes[f].DeleteBlob(ctx, stored.ID), status.BlobNotFound)

	var last engine.ImportProgress
	options := engine.ImportOptions{Name: "i", Report: func(update engine.ImportNews) error {
		if update.Committed != nil {
			last = *update.Committed
		}
		return nil
	}}
	err = c.nodes[f].Import(ctx, options, func(im *engine.Importer) error {
		keys := engine.ImportColumn{Key: "k", Rows: []uint32{0, 1}, Values: []value.Value{value.Int(1), value.String("two")}}
		return errors.Join(
			im.Add(engine.ImportRows{Names: [][]string{{"I"}}, Rows: []uint32{0, 0}, Columns: []engine.ImportColumn{keys}}), im.Commit([]byte("one"), false),
			im.Add(engine.ImportRows{Names: [][]string{{"TO"}}, Rows: []uint32{0}, Starts: []int64{0}, Ends: []int64{1}}), im.Commit([]byte("two"), true),
			im.Acknowledge())
	})
	if want := (engine.ImportProgress{Rows: 3, Nodes: 2, Relationships: 1, Checkpoint: []byte("two"), Finished: true}); err != nil || !reflect.DeepEqual(last, want) {
		t.Error(last, err)
	}
	wantRows(t, c.nodes[other], "[1, 'two']", "MATCH (a:I)-[:TO]->(b:I) RETURN [a.k, b.k]")
	wantCode(t, c.nodes[f].Import(ctx, engine.ImportOptions{}, func(im *engine.Importer) error {
		return im.Add(engine.ImportRows{Rows: []uint32{7}})
	}), status.RequestInvalidFormat)
	c.wantEqual()
}

// fillLog writes until the log has been compacted beyond where a stopped node is.
func (c *trio) fillLog(i int) {
	marks := map[string]bool{}
	loopback.Eventually(c.t, "the log is compacted", func() bool {
		mustRun(c.t, c.nodes[i], "CREATE (:Filler)")
		entries, _ := os.ReadDir(filepath.Join(c.dirs[i], "cluster", "snapshots"))
		for _, e := range entries {
			marks[strings.TrimSuffix(e.Name(), ".tmp")] = true
		}
		return len(marks) > 4
	})
}

func TestClusterBringsANodeBackFromASnapshot(t *testing.T) {
	c := newTrio(t)
	leader, behind, wiped := c.roles()
	db := c.nodes[leader]
	for _, query := range []string{
		"CREATE INDEX by_key FOR (d:Doc) ON (d.k)",
		"CREATE TEXT INDEX words ON :Doc(text)",
		"CREATE (:Doc {k: 1, text: 'old words'}), (:Doc {k: 2, text: 'gone words'})",
	} {
		mustRun(t, db, query)
	}
	const search = "MATCH (d:Doc) WHERE text_match(d.text, $word) RETURN d.k ORDER BY d.k"
	wantRows(t, c.nodes[behind], "1", search, "word", "old")
	c.close(behind)
	missed := mustRun(t, db, "MATCH (d:Doc {k: 1}) SET d.k = 3, d.text = 'between'").Timestamp
	mustRun(t, db, "MATCH (d:Doc {k: 3}) SET d.text = 'new words'")
	mustRun(t, db, "MATCH (d:Doc {k: 2}) DELETE d")
	c.fillLog(leader)

	c.open(behind)
	c.awaitReady(behind)
	c.close(wiped)
	c.dirs[wiped] = t.TempDir()
	c.open(wiped)
	c.awaitReady(wiped)
	for _, i := range []int{behind, wiped} {
		wantRows(t, c.nodes[i], "3", search, "word", "words")
		wantRows(t, c.nodes[i], "", search, "word", "old")
		wantRows(t, c.nodes[i], "1", "MATCH (d:Doc {k: 3}) RETURN count(d)")
		wantFailure(t, c.nodes[i], status.TimestampOutOfRange, "before the history", "MATCH (d:Doc) RETURN d.text AS OF TIMESTAMP $t", "t", value.DateTime(missed))
		loopback.Eventually(t, "it has its own text index", func() bool {
			folders, _ := os.ReadDir(filepath.Join(c.dirs[i], "indexes"))
			return len(folders) == 1
		})
	}
	if s, _ := c.nodes[wiped].ClusterStatus(); s.Role == "replica" {
		t.Error("the wiped node has not got its vote back")
	}
	c.wantEqual()
}

func TestClusterWithoutAQuorum(t *testing.T) {
	c := newTrio(t)
	leader, f, other := c.roles()
	mustRun(t, c.nodes[leader], "CREATE (:N)")
	c.close(f)
	wantCode(t, c.nodes[leader].RemoveMember(t.Context(), nodeID(other)), status.MembershipRefused, "no majority")
	c.close(other)
	db := c.nodes[leader]
	wantFailure(t, db, status.NoLeader, "majority", "MATCH (n) RETURN n")
	ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
	defer cancel()
	_, err := db.Execute(ctx, request("CREATE (:N)"))
	wantCode(t, err, status.NoLeader)
	if result, err := db.Execute(t.Context(), engine.Request{Query: "MATCH (n) RETURN n", Local: true}); err != nil || len(result.Rows) != 1 {
		t.Error(result, err)
	}
	loopback.Eventually(t, "it is not ready", func() bool { return !db.Ready() })

	_, err = engine.Open(c.dirs[f], engine.Options{})
	wantCode(t, err, status.RequestInvalid, "of a cluster")
	_, err = engine.Open(c.dirs[f], engine.Options{Cluster: engine.ClusterOptions{NodeID: "z", Listen: c.peers[nodeID(f)]}})
	wantCode(t, err, status.RequestInvalid, "holds the data of the node")
}
