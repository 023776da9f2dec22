package e2e

import (
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/e2e/harness"
)

// audited changes its own few nodes with each commit: it creates one, updates some and deletes the oldest. So
// after commit n each of the changes 1 to n has been made once, and its entries can be told from the number.
func audited(name string, width int64) *ledger {
	const change = `MATCH (h:Head {name: $name}) SET h.n = $n
		WITH h CALL (h) { MATCH (h)-[:OWNS]->(old:Account) DETACH DELETE old }
		CALL (h) { MATCH (a:Account {owner: $name, kept: true}) SET a.n = $n }
		CREATE (h)-[:OWNS]->(:Account {owner: $name, n: $n})`
	return &ledger{name: name, send: func(door harness.Door, n int64) error {
		return errorOf(door.Execute(harness.Query(change, "name", name, "n", n)))
	}, read: func(t *testing.T, door harness.Door) int64 {
		n := one(t, door, "MATCH (h:Head {name: $name}) RETURN h.n", "name", name)
		for event, want := range map[string][2]int64{"CREATE": {n, 1}, "UPDATE": {n, width}, "DELETE": {max(n-1, 0), 1}} {
			entries := want[0] * want[1]
			door.Want(t, fmt.Sprintf("[[%d %d %d %[1]d]]", entries, entries, want[0]*(want[0]+1)/2*want[1]),
				"MATCH (e:Entry {owner: $name, event: $event}) RETURN count(e), count(DISTINCT [e.node, e.n]), sum(e.n), sum(COUNT { (e)<-[:SEALS]-() })",
				"name", name, "event", event)
		}
		return n
	}}
}

// uploader stores a blob of several pieces with each odd commit, and deletes it with the next.
func uploader(s **harness.Server) *ledger {
	content := func(n int64) (text, id string) {
		text = strings.Repeat(fmt.Sprintf("%09d\n", n), 350_000)
		return text, fmt.Sprintf("%x", sha256.Sum256([]byte(text)))
	}
	l := &ledger{name: "blobs", send: func(_ harness.Door, n int64) error {
		method := "POST"
		path := "/v1/blobs"
		body := ""
		text, id := content((n - 1) | 1)
		if n%2 == 1 {
			body = text
		} else {
			method, path = "DELETE", path+"/"+id
		}
		code, _, reply, err := (*s).HTTP(method, path, body)
		if err == nil && code != 200 {
			return status.Errorf(status.UnknownError, "%s %s gave %s", method, path, reply)
		}
		return err
	}}
	l.read = func(t *testing.T, door harness.Door) int64 {
		text, id := content(l.acknowledged | 1)
		if found := fmt.Sprint(door.Must(t, "SHOW BLOBS YIELD id").Rows); found == "[]" {
			return l.acknowledged + l.acknowledged%2
		} else if _, _, reply, err := (*s).HTTP("GET", "/v1/blobs/"+id, ""); found != "[["+id+"]]" || string(reply) != text {
			t.Fatalf("after %d commits the blobs are %s, and %d bytes can be read: %v", l.acknowledged, found, len(reply), err)
		}
		return l.acknowledged | 1
	}
	return l
}

// TestCrashWithTriggersAndBlobs kills the server while an audit trigger, and another that it fires, are behind its
// writers, and while blobs are uploaded.
func TestCrashWithTriggersAndBlobs(t *testing.T) { crashRepeatedly(t, 10, crashAudited) }

func crashAudited(t *testing.T, random *rand.Rand, rounds int) {
	s := harness.Start(t, "--cache-size", "16MiB", "--history", "0")
	for _, statement := range []string{
		"UNWIND [['a', 1], ['b', 3], ['wide', 50]] AS h CREATE (:Head {name: h[0], n: 0}) FOREACH (i IN range(1, h[1]) | CREATE (:Account {owner: h[0], kept: true}))",
		"CREATE INDEX FOR (a:Account) ON (a.owner)",
		`CREATE TRIGGER audit ON :Account CREATE | UPDATE | DELETE AFTER COMMIT
			EXECUTE WITH coalesce($after, $before) AS a CREATE (:Entry {owner: a.owner, n: a.n, event: $event, node: $node})`,
		"CREATE TRIGGER seal ON :Entry CREATE AFTER COMMIT EXECUTE MATCH (e) WHERE id(e) = $node CREATE (:Seal)-[:SEALS]->(e)",
	} {
		s.GRPC().Must(t, statement)
	}
	ledgers, behind := []*ledger{audited("a", 1), audited("b", 3), audited("wide", 50), uploader(&s)}, 0
	for round := range rounds {
		killUnderLoad(t, s, ledgers, (round+3)%len(ledgers), time.Duration(random.Int64N(int64(150*time.Millisecond))))
		if random.IntN(2) == 0 {
			harness.Run(t, "settd", "check", "--data", s.DataDir()).Want(t, 0, "no problems")
		}
		s = s.Restart(t)
		if one(t, s.GRPC(), "SHOW TRIGGERS YIELD pending RETURN sum(pending)") > 0 {
			behind++
		}
		s.GRPC().Must(t, "CALL db.triggers.await()")
		s.GRPC().Want(t, "[[0 0] [0 0]]", "SHOW TRIGGERS YIELD pending, failures")
		for _, l := range ledgers {
			found := l.read(t, s.GRPC())
			if found != l.acknowledged && found != l.acknowledged+1 {
				t.Fatalf("%s: commit %d was acknowledged, and the last in the database is %d", l.name, l.acknowledged, found)
			}
			l.acknowledged = found
		}
		if t.Failed() {
			return
		}
	}
	entries := one(t, s.GRPC(), "MATCH (e:Entry) RETURN count(e)")
	s.Kill()
	harness.Run(t, "settd", "check", "--data", s.DataDir()).Want(t, 0, "no problems")
	t.Logf("%d audit entries and %d uploads or deletions; events were still waiting after %d of %d restarts", entries, ledgers[3].acknowledged, behind, rounds)
}
