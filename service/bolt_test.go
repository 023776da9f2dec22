package service

import (
	"bytes"
	"io"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/settdb/sett/service/internal/handler"
)

const (
	endlessRows    = "UNWIND range(1, 99999) AS a UNWIND range(1, 99999) AS b UNWIND range(1, 99999) AS c RETURN c"
	endlessSilence = "UNWIND range(1, 99999) AS a UNWIND range(1, 99999) AS b UNWIND range(1, 99999) AS c WITH a + b + c AS n WHERE n % 7 = 9 RETURN count(*)"
)

// awaitTransactions waits until so many are going on, beside the one that asks.
func (c *boltClient) awaitTransactions(t *testing.T, count string) *boltClient {
	t.Helper()
	for {
		got, err := c.run("SHOW TRANSACTIONS YIELD status RETURN count(*) - 1").pull(-1).await(2)
		if err != nil {
			t.Fatal(err)
		}
		if got == "ok ["+count+"] ok" {
			return c
		}
		runtime.Gosched()
	}
}

func TestBoltVersions(t *testing.T) {
	f := serve(t, nil)
	for want, proposals := range map[string][]byte{
		"5.8": {0, 0, 1, 0xFF, 0, 9, 9, 5}, "5.4": {0, 3, 5, 5}, "5.0": {0, 0, 0, 6, 0, 0, 0, 5}, "4.4": {0, 2, 4, 4, 0, 0, 8, 5}, "0.0": {0, 0, 3, 4, 0, 0, 0, 3},
	} {
		if _, got := handshake(t, f.dialBolt(t), proposals...); got != want {
			t.Errorf("%v gave Bolt %s, want %s", proposals, got, want)
		}
	}
	conn := f.dialBolt(t)
	defer conn.Close() //nolint:errcheck // it was only read
	_, _ = io.WriteString(conn, "GET /abc HTTP/1.1\r\n\r")
	wantPrefix(t, string(must(io.ReadAll(conn))), "HTTP/1.1 400")
}

func TestBolt44(t *testing.T) {
	f := serve(t, nil)
	for want, hello := range map[string]object{"\xB3\x46\xC9\x0E\x10": {}, "\xB3\x49\x00": {"patch_bolt": []any{"utc"}}} {
		c, _ := handshake(t, f.dialBolt(t), 0, 0, 4, 4)
		c.send("HELLO", hello).run("RETURN datetime('1970-01-01T01:00+01:00'), toInt('1')").pull(-1).send("LOGOFF")
		if got := must(io.ReadAll(c.in)); !bytes.Contains(got, []byte(want)) || !bytes.Contains(got, []byte("notifications")) || !bytes.Contains(got, []byte("no request 0x6B")) {
			t.Errorf("after HELLO %v got %q", hello, got)
		}
	}
}

func TestBoltStreamsOnDemand(t *testing.T) {
	c := serve(t, nil).openBolt(t)
	c.run(endlessRows).pull(2).want(t, "ok [1] [2] more").send("DISCARD", object{"n": 3}).pull(1).want(t, "more [6] more").send("RESET").want(t, "ok")
	c.run("UNWIND [1, 2] AS n RETURN n").pull(2).want(t, "ok [1] [2] ok")
	c.run("UNWIND [] AS n RETURN n").want(t, "ok").pull(1).want(t, "ok")
	c.run("UNWIND [1, 0] AS n RETURN 1 / n").pull(1).run("RETURN 1").want(t, "ok [1] ArithmeticError ignored").send("RESET").want(t, "ok")
	c.run("UNWIND [1, 2] AS n CREATE () RETURN n").send("DISCARD", object{"n": -1}).run("MATCH (n) RETURN count(n)").pull(-1).want(t, "ok ok ok [2] ok")

	long := strings.Repeat("x", 200_000)
	_, _ = c.Write([]byte{0, 0}) // an empty chunk between messages
	c.send("RUN", "RETURN $s", object{"s": long}, object{}).pull(-1).want(t, "ok ['"+long+"'] ok")
}

func TestABookmarkOfAnEmptyDatabaseIsAccepted(t *testing.T) {
	c := serve(t, nil).openBolt(t).run("RETURN 1").send("DISCARD", object{"n": -1}).want(t, "ok")
	bookmark := must(c.receive()).Fields[0].Get("bookmark").Text()
	c.send("BEGIN", object{"bookmarks": []any{bookmark}}).want(t, "ok")
}

func TestBoltResultsSideBySide(t *testing.T) {
	c := serve(t, func(c *Config, _ *handler.Set) { c.Limits.QueryMemory = 1 << 20 }).openBolt(t)
	c.send("BEGIN", object{}).run("UNWIND [1, 2, 3] AS n RETURN n").pull(1).run("UNWIND [4, 5] AS n RETURN n").want(t, "ok ok [1] more ok")
	c.send("PULL", object{"n": 1, "qid": 0}).pull(1).send("PULL", object{"n": 5, "qid": 0}).pull(5).want(t, "[2] more [4] more [3] ok [5] ok")
	c.run("UNWIND [1, 2] AS n CREATE () RETURN n").send("COMMIT").run("MATCH (n) RETURN count(n)").pull(1).want(t, "ok ok ok [2] ok")

	c.send("BEGIN", object{}).run(endlessRows).run("RETURN 1").pull(1).want(t, "ok ok LimitExceeded ignored").send("RESET").want(t, "ok")
	c.send("BEGIN", object{}).run(endlessRows).send("ROLLBACK").want(t, "ok ok ok")
}

func TestBoltStopsAStatementForAResetOrAHangUp(t *testing.T) {
	f := serve(t, nil)
	c, observer := f.openBolt(t), f.openBolt(t)
	c.run(endlessSilence).pull(-1).send("RESET").run("RETURN 1").pull(1).want(t, "TransactionTerminated ignored ok ok [1] ok")
	c.run(endlessSilence).pull(-1)
	observer.awaitTransactions(t, "1")
	_ = c.Close()
	observer.awaitTransactions(t, "0")
}

func TestBadBoltInputClosesItsConnectionAndRollsBack(t *testing.T) {
	f := serve(t, func(c *Config, _ *handler.Set) { c.MaxRequest = 100_000 })
	run := func(parameters ...byte) []byte {
		return chunked(slices.Concat([]byte{0xB3, 0x10, 0x80, 0xA1, 0x81, 'p'}, parameters, []byte{0xA0}))
	}
	observer := f.openBolt(t)
	for _, c := range []struct {
		bytes []byte
		want  string
	}{
		{chunked([]byte{1, 2, 3}), "InvalidFormat"},
		{run(0xD6, 0x7F, 0xFF, 0xFF, 0xFF), "InvalidFormat"},
		{run(append(bytes.Repeat([]byte{0x91}, 513), 1)...), "LimitExceeded"},
		{boltMessage("RUN", strings.Repeat(" ", 1<<20), object{}, object{}), "LimitExceeded"},
		{chunked([]byte{0xB0, 0x55}), "Invalid"},
		{boltMessage("RUN", 1, 2, 3), "Invalid"},
		{boltMessage("BEGIN", object{}), "Invalid"},
		{boltMessage("PULL", object{"n": 1}), "Invalid"},
	} {
		client := f.openBolt(t).send("BEGIN", object{}).run("CREATE ()").pull(-1).want(t, "ok ok ok")
		_, _ = client.Write(c.bytes)
		client.want(t, c.want+" closed")
		observer.awaitTransactions(t, "0").run("MATCH (n) RETURN count(n)").pull(-1).want(t, "ok [0] ok")
	}

	// A value that is only not a parameter fails its statement alone.
	_, _ = observer.Write(run(0xB4, 'N', 1, 0x90, 0xA0, 0x80))
	observer.send("RESET").want(t, "InvalidFormat ok")

	early, _ := handshake(t, f.dialBolt(t), 0, 0, 4, 5)
	early.send("HELLO", object{"user_agent": strings.Repeat("x", 40_000)}).want(t, "LimitExceeded closed")
}

func TestAStalledBoltClientIsDropped(t *testing.T) {
	t.Parallel()
	f := serve(t, func(c *Config, _ *handler.Set) { c.StallTimeout = 2 * time.Second })
	observer := f.openBolt(t)
	silent, _ := handshake(t, f.dialBolt(t), 0, 0, 4, 5)
	halfSent := f.openBolt(t).send("BEGIN", object{}).run("CREATE ()").pull(-1).want(t, "ok ok ok")
	_, _ = halfSent.Write([]byte{0, 9, 0xB3})
	notPulling := f.openBolt(t).run(endlessRows).pull(1).want(t, "ok [1] more")
	f.openBolt(t).run(endlessRows).pull(-1).want(t, "ok") // and reads no more
	for _, c := range []*boltClient{silent, halfSent, notPulling} {
		c.want(t, "closed")
	}
	observer.awaitTransactions(t, "0").run("MATCH (n) RETURN count(n)").pull(-1).want(t, "ok [0] ok")
}

func TestBoltCountsTowardsMaxConnections(t *testing.T) {
	f := serve(t, func(c *Config, _ *handler.Set) { c.MaxConnections = 1 })
	f.openBolt(t)
	c, _ := handshake(t, f.dialBolt(t), 0, 0, 4, 5)
	c.send("HELLO", object{}).want(t, "MaximumConnectionLimitReached closed")
}

func TestDrainingLetsABoltTransactionFinish(t *testing.T) {
	f := serve(t, nil)
	idle, busy := f.openBolt(t), f.openBolt(t).send("BEGIN", object{}).want(t, "ok")
	drained := make(chan bool)
	go func() { drained <- f.Drain(t.Context()) }()
	idle.want(t, "closed")
	busy.run("CREATE ()").pull(-1).send("COMMIT").want(t, "ok ok ok closed")
	<-drained
}

func BenchmarkBoltPointQuery(b *testing.B) {
	c := serve(b, nil).openBolt(b)
	c.run("CREATE INDEX FOR (u:User) ON (u.id)").pull(-1).run("CREATE (:User {id: 1, age: 30})").pull(-1).want(b, "ok ok ok ok")
	request := append(boltMessage("RUN", "MATCH (u:User {id: $id}) RETURN u.age", object{"id": 1}, object{}), boltMessage("PULL", object{"n": 1000})...)
	for b.Loop() {
		_, _ = c.Write(request)
		c.want(b, "ok [30] ok")
	}
}
