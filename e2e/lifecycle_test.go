package e2e

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/e2e/harness"
	"github.com/settdb/sett/internal/dataset"
)

var anyPorts = []string{"--grpc", "127.0.0.1:0", "--http", "127.0.0.1:0"}

// await asks until the rows of a query are as wanted, for a state that the server reaches by itself.
func await(t *testing.T, door harness.Door, rows, query string) {
	t.Helper()
	for range 100_000 {
		if fmt.Sprint(door.Must(t, query).Rows) == rows {
			return
		}
	}
	t.Fatalf("%s never gave %s", query, rows)
}

func TestSIGTERMCancelsWhatOutlastsTheGrace(t *testing.T) {
	s := harness.Start(t, "--shutdown-grace", "0s")
	s.GRPC().Must(t, "CREATE (:Kept)")
	id := begin(t, s.REST(), harness.Request{})
	check(t, errorOf(s.REST().Execute(harness.Request{Query: "CREATE (:Lost)", TransactionID: id})))
	ended := make(chan error, 2)
	for _, door := range s.Doors() {
		go func() { ended <- errorOf(door.Execute(harness.Query(endless))) }()
	}
	awaitRunning(t, s, 2)
	// A connection that never speaks must not hold the server up.
	silent, err := net.Dial("tcp", s.GRPCAddr)
	check(t, err)
	defer func() { _ = silent.Close() }()

	s.Stop(t)
	for range s.Doors() {
		harness.WantError(t, <-ended, status.DatabaseUnavailable)
	}
	if !strings.Contains(s.Log(), "msg=stopped") {
		t.Error("the log does not say that the server stopped")
	}
	harness.Run(t, "settd", "check", "--data", s.DataDir()).Want(t, 0)
	s.Restart(t).REST().Want(t, "[[[Kept]]]", "MATCH (n) RETURN labels(n)")
}

// awaitRunning returns when so many endless statements are running.
func awaitRunning(t *testing.T, s *harness.Server, n int) {
	t.Helper()
	await(t, s.GRPC(), fmt.Sprintf("[[%d]]", n), "SHOW TRANSACTIONS YIELD currentQuery WHERE currentQuery STARTS WITH 'UNWIND' RETURN count(*)")
}

func TestHangingUpCancelsAStatement(t *testing.T) {
	s := harness.Start(t)
	overGRPC := s.Dial(t)
	go func() { _, _ = harness.GRPCDoor(overGRPC).Stream(harness.Query(endless)) }()
	overHTTP, err := net.Dial("tcp", s.HTTPAddr)
	check(t, err)
	body := fmt.Sprintf(`{"query": %q}`, endless)
	fmt.Fprintf(overHTTP, "POST /v1/query HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n%s", len(body), body)
	awaitRunning(t, s, 2)
	check(t, overGRPC.Close())
	check(t, overHTTP.Close())
	awaitRunning(t, s, 0)
}

func TestSIGTERMLetsARequestFinish(t *testing.T) {
	s := harness.Start(t, "--shutdown-grace", "1m")
	conn, err := net.Dial("tcp", s.HTTPAddr)
	check(t, err)
	defer func() { _ = conn.Close() }()
	const body = `{"query": "CREATE (:Late)"}`
	fmt.Fprintf(conn, "POST /v1/query HTTP/1.1\r\nHost: localhost\r\nExpect: 100-continue\r\nContent-Length: %d\r\n\r\n", len(body))
	replies := bufio.NewReader(conn)
	wantReply := func(code int) {
		t.Helper()
		reply, err := http.ReadResponse(replies, nil)
		check(t, err)
		text, _ := io.ReadAll(reply.Body)
		check(t, reply.Body.Close())
		if reply.StatusCode != code {
			t.Fatalf("got %s %s, want %d", reply.Status, text, code)
		}
	}
	wantReply(http.StatusContinue)

	s.Signal(syscall.SIGTERM)
	s.AwaitLog(t, regexp.MustCompile("msg=stopping"))
	fmt.Fprint(conn, body)
	wantReply(http.StatusOK)
	s.AwaitExit(t)
	s.Restart(t).GRPC().Want(t, "[[1]]", "MATCH (n:Late) RETURN count(n)")
}

func TestASecondServerIsRefused(t *testing.T) {
	s := harness.Start(t)
	s.GRPC().Must(t, "CREATE (:First)")
	harness.Run(t, "settd", append(anyPorts, "--data", s.DataDir())...).Want(t, 1, s.DataDir(), "another")
	harness.Run(t, "settd", "check", "--data", s.DataDir()).Want(t, 1, "another")
	harness.Run(t, "settd", "--grpc", "127.0.0.1:0", "--http", s.HTTPAddr).Want(t, 1, "in use", "--http")
	s.REST().Want(t, "[[1]]", "MATCH (n:First) RETURN count(n)")
}

func TestADoorCanBeOff(t *testing.T) {
	s := harness.Start(t, "--grpc", "")
	s.REST().Want(t, "[[1]]", "RETURN 1")
	if s.GRPCAddr != "off" {
		t.Errorf("gRPC is on %s", s.GRPCAddr)
	}
}

func TestAnUnknownFormatIsLeftAlone(t *testing.T) {
	s := harness.Start(t)
	s.Stop(t)
	format := filepath.Join(s.DataDir(), "FORMAT")
	known, err := os.ReadFile(format)
	check(t, err)
	later := regexp.MustCompile(`\d+`).ReplaceAllString(string(known), "9999")
	writeFile(t, format, later)
	harness.Run(t, "settd", append(anyPorts, "--data", s.DataDir())...).Want(t, 1, "9999")
	if after, _ := os.ReadFile(format); string(after) != later {
		t.Errorf("the format file became %q", after)
	}
}

func TestUpdatesFlag(t *testing.T) {
	s := harness.Start(t, "--updates", "atomic")
	if err := errorOf(s.GRPC().Execute(harness.Query("MERGE (:A)"))); err == nil || !strings.Contains(err.Error(), "MERGE SAME") {
		t.Errorf("plain MERGE gave %v, want a pointer to its replacements", err)
	}
	s.GRPC().Must(t, "CYPHER updates=classic MERGE (:A)")
}

func TestTheClientLinksNoDatabase(t *testing.T) {
	cmd := exec.Command("go", "list", "-deps", "./cmd/sett")
	cmd.Dir = dataset.Root()
	packages := harness.Finish(t, cmd).Want(t, 0, "sett/service/wire").Stdout
	if heavy := regexp.MustCompile(`.*(dgraph-io|blevesearch|sett/(engine|storage|indexes)).*`).FindAllString(packages, -1); heavy != nil {
		t.Errorf("sett imports %v", heavy)
	}
}
