package e2e

import (
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/settdb/sett/e2e/harness"
)

// All is sent to one follower and read on the other, and then again when the leader has gone.
func TestFollowersHoldEverything(t *testing.T) {
	t.Parallel()
	c := harness.StartCluster(t)
	leader, follower, other := c.Settle(t)
	in, out := c.Node(follower), c.Node(other)
	migrations := folder(t,
		"V1__indexes.cypher", `CREATE CONSTRAINT doc_k FOR (d:Doc) REQUIRE d.k IS UNIQUE; CREATE TEXT INDEX words ON :Doc(text);
			CREATE VECTOR INDEX places ON :Doc(at) OPTIONS {dimensions: 2, metric: 'euclidean'}`,
		"V2__audit.cypher", "CREATE TRIGGER audit ON :Doc CREATE AFTER COMMIT EXECUTE CREATE (:Entry {k: $after.k})")
	in.Sett(t, "migrate", "up", "--dir", migrations).Want(t, 0)
	content := strings.Repeat("sett", 600_000)
	check(t, errorOf(in.Post("/v1/blobs", content)))

	for k := 1; k <= 2; k++ {
		in.REST().Must(t, "CREATE (:Doc {k: $k, text: 'word' + $k, at: [$k, 0]})", "k", k)
		for query, operator := range map[string]string{
			"MATCH (d:Doc {k: $k}) RETURN d.k":                                               "NodeUniqueIndexSeek",
			"MATCH (d:Doc) WHERE text_match(d.text, 'word' + $k) RETURN d.k":                 "TextIndexSearch",
			"MATCH (d:Doc) RETURN d.k ORDER BY vector_distance(d.at, [$k + 0.1, 0]) LIMIT 1": "VectorIndexSearch",
		} {
			reply := out.GRPC().Must(t, "PROFILE "+query, "k", k)
			if plan := fmt.Sprint(reply.Plan.Operators()); fmt.Sprint(reply.Rows) != fmt.Sprintf("[[%d]]", k) || !strings.Contains(plan, operator) {
				t.Errorf("%s gave %v by %s", query, reply.Rows, plan)
			}
		}
		out.GRPC().Must(t, "CALL db.triggers.await()")
		out.GRPC().Want(t, fmt.Sprintf("[[%d %[1]d]]", k), "MATCH (e:Entry) RETURN count(e), count(DISTINCT e.k)")
		out.GRPC().Want(t, "[[0]]", "SHOW TRIGGERS YIELD pending")
		if _, _, got, err := out.HTTP("GET", fmt.Sprintf("/v1/blobs/%x", sha256.Sum256([]byte(content))), ""); string(got) != content {
			t.Errorf("%d bytes of the blob came: %v", len(got), err)
		}
		if listed := out.Sett(t, "migrate", "status", "--dir", migrations).Want(t, 0).Stdout; strings.Count(listed, "applied ") < 2 || strings.Contains(listed, "pending") {
			t.Errorf("the migrations are\n%s", listed)
		}
		if k == 1 {
			c.Node(leader).Stop(t)
		}
	}
	// This leaves keys to be swept, which must go on all nodes alike.
	in.GRPC().Must(t, "DROP CONSTRAINT doc_k")
	c.Start(t, leader).AwaitReady(t)
	c.Finish(t)
}

func TestLoginsInACluster(t *testing.T) {
	t.Parallel()
	const password = "a password for tests"
	file := filepath.Join(t.TempDir(), "password")
	c := harness.StartCluster(t, "--admin-password-file", writeFile(t, file, password))
	admin, ann := []string{"SETT_USER=admin", "SETT_PASSWORD=" + password}, []string{"SETT_USER=ann", "SETT_PASSWORD=another long one"}
	settWith(t, c.Node(1), admin, "query", "CREATE USER ann SET PASSWORD 'another long one' CHANGE NOT REQUIRED").Want(t, 0)
	settWith(t, c.Node(2), admin, "query", "GRANT ROLE reader TO ann").Want(t, 0)
	for i := range 3 {
		settWith(t, c.Node(i), nil, "query", "RETURN 1").Want(t, 1, "Unauthorized")
		settWith(t, c.Node(i), ann, "query", "MATCH (n) RETURN count(n)").Want(t, 0)
		settWith(t, c.Node(i), ann, "query", "CREATE ()").Want(t, 1, "Forbidden")
	}
	settWith(t, c.Node(1), admin, "query", "DROP USER ann").Want(t, 0)
	settWith(t, c.Node(2), ann, "query", "MATCH (n) RETURN count(n)").Want(t, 1, "Security")

	c.Node(2).Stop(t)
	c.Dirs[2] = t.TempDir()
	c.Start(t, 2, "--admin-password-file", writeFile(t, file+"2", "not the same password")).AwaitLog(t, regexp.MustCompile("different passwords"))
}
