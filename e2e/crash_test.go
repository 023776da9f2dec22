package e2e

import (
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/e2e/harness"
)

var (
	crashRounds = flag.Int("rounds", 4, "how often TestCrash kills the server")
	crashSeed   = flag.Uint64("seed", 1, "chooses the times at which TestCrash and TestChaos strike")
)

// ledger is what one writer knows. It sends numbered commits one at a time, so after a crash the
// database must hold exactly those that were acknowledged, and perhaps the one more that was sent.
type ledger struct {
	name         string
	send         func(door harness.Door, n int64) error
	read         func(t *testing.T, door harness.Door) int64 // checks the last commit, and returns its number
	acknowledged int64
	unanswered   int // commits that were there after a kill, but had not been acknowledged
}

// ledgerSetup is what chain, bulk and builder need.
var ledgerSetup = []string{
	"CREATE CONSTRAINT FOR (l:Link) REQUIRE l.key IS UNIQUE",
	"CREATE TEXT INDEX link_text ON :Link(text)",
	"CREATE VECTOR INDEX link_at ON :Link(at) OPTIONS {dimensions: 2, metric: 'euclidean'}",
	"UNWIND ['a', 'bb', 'ccc', 'bulk'] AS name CREATE (:Head {name: name, n: 0}), (:Link {key: name + 0, chain: name, n: 0})",
	"UNWIND range(1, 500) AS i CREATE (:Doc {text: 'page number ' + i, at: [i % 23, i % 7, i]})",
}

func one(t *testing.T, door harness.Door, query string, parameters ...any) int64 {
	t.Helper()
	return door.Must(t, query, parameters...).Rows[0][0].(int64)
}

// chain appends a node and an edge with each commit, in one statement or in an explicit transaction.
func chain(name string, explicit bool) *ledger {
	const (
		add  = "MATCH (last:Link {key: $name + ($n - 1)}) CREATE (last)-[:NEXT]->(:Link {key: $name + $n, chain: $name, n: $n, text: 'link word' + $name + $n, at: [$n, size($name)]})"
		tell = "MATCH (h:Head {name: $name}) SET h.n = $n"
	)
	return &ledger{name: name, send: func(door harness.Door, n int64) error {
		if !explicit {
			return errorOf(door.Execute(harness.Query(tell+" WITH h "+add, "name", name, "n", n)))
		}
		for {
			begun, err := door.Begin(harness.Request{})
			for _, query := range []string{add, tell} {
				request := harness.Query(query, "name", name, "n", n)
				if err == nil {
					request.TransactionID = begun.TransactionID
					_, err = door.Execute(request)
				}
			}
			if err == nil {
				_, err = door.Commit(begun.TransactionID)
			}
			if !status.Is(err, status.Conflict) {
				return err
			}
		}
	}, read: func(t *testing.T, door harness.Door) int64 {
		n := one(t, door, "MATCH (h:Head {name: $name}) RETURN h.n", "name", name)
		door.Want(t, fmt.Sprintf("[[%d %d]]", n+1, n*(n+1)/2), "MATCH (l:Link {chain: $name}) RETURN count(l), sum(l.n)", "name", name)
		door.Want(t, fmt.Sprintf("[[%d]]", n), "MATCH (a:Link {chain: $name})-[:NEXT]->(b) WHERE b.n = a.n + 1 RETURN count(*)", "name", name)
		if n > 0 {
			last := fmt.Sprintf("[[%s%d]]", name, n)
			door.Want(t, last, "MATCH (l:Link) WHERE text_match(l.text, $words) RETURN l.key", "words", fmt.Sprintf("word%s%d word%[1]s%[3]d", name, n, n+1))
		}
		return n
	}}
}

// bulk replaces some thousand nodes and edges with each commit, which is too large for one write of the store.
func bulk() *ledger {
	const size = 2000
	return &ledger{name: "bulk", send: func(door harness.Door, n int64) error {
		return errorOf(door.Execute(harness.Query(`MATCH (h:Head {name: 'bulk'}) SET h.n = $n
			WITH h CALL (h) { MATCH (h)-[:HOLDS]->(old) DETACH DELETE old }
			UNWIND range(1, $size) AS i CREATE (h)-[:HOLDS]->(:Bulk {n: $n, i: i, pad: $pad})`, "n", n, "size", size, "pad", strings.Repeat("x", 900))))
	}, read: func(t *testing.T, door harness.Door) int64 {
		n := one(t, door, "MATCH (h:Head {name: 'bulk'}) RETURN h.n")
		want := fmt.Sprintf("[[%d %d]]", min(n, 1)*size, n*size)
		door.Want(t, want, "MATCH (b:Bulk) RETURN count(b), sum(b.n)")
		door.Want(t, want, "MATCH (:Head)-[:HOLDS]->(b) RETURN count(b), sum(b.n)")
		return n
	}}
}

// builder creates an index with each odd commit and drops it with the next. Its name tells its number.
func builder(name, kind, on string) *ledger {
	l := &ledger{name: name, send: func(door harness.Door, n int64) error {
		if n%2 == 0 {
			return errorOf(door.Execute(harness.Query(fmt.Sprintf("DROP INDEX %s%d", name, n-1))))
		}
		return errorOf(door.Execute(harness.Query(fmt.Sprintf("CREATE %s INDEX %s%d ON %s", kind, name, n, on))))
	}}
	l.read = func(t *testing.T, door harness.Door) int64 {
		odd := l.acknowledged | 1
		switch found := fmt.Sprint(door.Must(t, "SHOW INDEXES YIELD name, state WHERE name STARTS WITH $name", "name", name).Rows); found {
		case "[]":
			return l.acknowledged + l.acknowledged%2
		case fmt.Sprintf("[[%s%d ONLINE]]", name, odd):
			return odd
		default:
			t.Fatalf("after %d commits the indexes are %s", l.acknowledged, found)
			return 0
		}
	}
	return l
}

// TestCrash kills the server at random times, while it commits small and large transactions and builds
// indexes of each kind.
func TestCrash(t *testing.T) { crashRepeatedly(t, 20, crashOneDatabase) }

// crashRepeatedly starts a new database now and then, so that a round does not grow longer and longer.
func crashRepeatedly(t *testing.T, roundsPerDatabase int, crash func(t *testing.T, random *rand.Rand, rounds int)) {
	random, rounds := rand.New(rand.NewPCG(*crashSeed, 0)), *crashRounds
	if testing.Short() {
		rounds = min(rounds, 2)
	}
	for first := 0; first < rounds && !t.Failed(); first += roundsPerDatabase {
		t.Run(fmt.Sprint("from round ", first+1), func(t *testing.T) { crash(t, random, min(roundsPerDatabase, rounds-first)) })
	}
}

func crashOneDatabase(t *testing.T, random *rand.Rand, rounds int) {
	s := harness.Start(t, "--cache-size", "16MiB", "--history", "0")
	for _, statement := range ledgerSetup {
		s.GRPC().Must(t, statement)
	}
	ledgers := []*ledger{
		chain("a", false), chain("bb", false), chain("ccc", true), bulk(),
		builder("tree", "", ":Bulk(i)"), builder("text", "TEXT", ":Doc(text)"), builder("vector", "VECTOR", ":Doc(at) OPTIONS {dimensions: 3}"),
	}
	undone := 0
	for range rounds {
		killUnderLoad(t, s, ledgers, random.IntN(len(ledgers)), time.Duration(random.Int64N(int64(250*time.Millisecond))))
		// Either the check or the server is the one that recovers.
		if random.IntN(2) == 0 {
			checked := harness.Run(t, "settd", "check", "--data", s.DataDir()).Want(t, 0, "no problems")
			undone += strings.Count(checked.Stderr, "undoing a commit")
		}
		s = s.Restart(t)
		undone += strings.Count(s.Log(), "undoing a commit")
		reconcile(t, s, ledgers)
		if t.Failed() {
			return
		}
	}
	s.Kill()
	harness.Run(t, "settd", "check", "--data", s.DataDir()).Want(t, 0, "no problems")
	for _, l := range ledgers {
		t.Logf("%s: %d commits, %d of them there without an acknowledgement", l.name, l.acknowledged, l.unanswered)
	}
	t.Logf("%d kills fell within the writing of a large commit", undone)
}

// reconcile compares each ledger with what a server has after a kill.
func reconcile(t *testing.T, s *harness.Server, ledgers []*ledger) {
	for _, l := range ledgers {
		found := l.read(t, s.GRPC())
		if found != l.acknowledged && found != l.acknowledged+1 {
			t.Errorf("%s: commit %d was acknowledged, and the last in the database is %d", l.name, l.acknowledged, found)
		}
		l.unanswered, l.acknowledged = l.unanswered+int(found-l.acknowledged), found
	}
}

// killUnderLoad runs all writers, and kills the server a while after one of them has had a commit
// acknowledged. So each kind of work gets done, however slow the machine is.
func killUnderLoad(t *testing.T, s *harness.Server, ledgers []*ledger, awaited int, delay time.Duration) {
	var writers sync.WaitGroup
	ready := make(chan struct{})
	for i, l := range ledgers {
		door, signal := s.Doors()[i%2], func() {}
		if i == awaited {
			signal = sync.OnceFunc(func() { close(ready) })
		}
		writers.Go(func() {
			defer signal()
			for {
				err := l.send(door, l.acknowledged+1)
				if _, refused := errors.AsType[*status.Error](err); refused {
					t.Errorf("%s: commit %d: %v", l.name, l.acknowledged+1, err)
				}
				if err != nil {
					return
				}
				l.acknowledged++
				signal()
			}
		})
	}
	<-ready
	<-time.After(delay)
	s.Kill()
	writers.Wait()
}
