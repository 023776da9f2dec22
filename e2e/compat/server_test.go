package compat

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/settdb/sett/e2e/harness"
	"github.com/settdb/sett/internal/loopback"
)

// patience bounds each wait for a process, so that a hang fails its own test.
const patience = 2 * time.Minute

type login struct{ user, password string }

var admin = login{"admin", "the admin's password"}

// server is a running settd of any version. Unlike harness.Server, it is reached only as another program would
// reach it, so no change to the project's own client code can hide a change on the wire.
type server struct {
	version
	// dir is the working directory, and the database is its folder "data".
	dir                string
	log                string // the path of its standard error
	grpcAddr, httpAddr string
	process            *exec.Cmd
	exited             chan struct{}
}

// run runs one of the version's binaries in dir, to its end.
func run(t *testing.T, binary, dir string, environment []string, args ...string) harness.Outcome {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	cmd := exec.CommandContext(ctx, binary, args...)
	cmd.Dir = dir
	cmd.Env = harness.Environment(environment...)
	return harness.Finish(t, cmd)
}

// start returns when the server is ready, and kills it when the test ends.
func (v version) start(t *testing.T, dir string, environment ...string) *server {
	t.Helper()
	s := v.launch(t, dir, environment...)
	s.awaitReady(t)
	return s
}

// launch is start without the wait.
func (v version) launch(t *testing.T, dir string, environment ...string) *server {
	t.Helper()
	s := &server{version: v, dir: dir, grpcAddr: loopback.Address(t), httpAddr: loopback.Address(t), exited: make(chan struct{})}
	log, err := os.Create(filepath.Join(t.TempDir(), "log"))
	check(t, err)
	s.log = log.Name()
	s.process = exec.Command(v.settd)
	s.process.Dir = dir
	s.process.Env = harness.Environment(append(environment, "SETT_GRPC="+s.grpcAddr, "SETT_HTTP="+s.httpAddr)...)
	s.process.Stderr = log
	check(t, s.process.Start())
	go func() {
		_ = s.process.Wait()
		close(s.exited)
	}()
	t.Cleanup(func() {
		s.kill()
		_ = log.Close()
		if t.Failed() {
			t.Logf("the log of settd:\n%.4000s", readFile(t, log.Name()))
		}
	})
	return s
}

func (s *server) awaitReady(t *testing.T) {
	t.Helper()
	loopback.Eventually(t, "settd is ready", func() bool {
		select {
		case <-s.exited:
			t.Fatalf("settd ended with %v", s.process.ProcessState)
		default:
		}
		status, _, _ := s.try(login{}, http.MethodGet, "/readyz", "")
		return status == http.StatusOK
	})
}

func (s *server) kill() {
	_ = s.process.Process.Kill()
	<-s.exited
}

// stop sends SIGTERM, and fails the test unless the server then exits with 0.
func (s *server) stop(t *testing.T) {
	t.Helper()
	check(t, s.process.Process.Signal(syscall.SIGTERM))
	select {
	case <-s.exited:
	case <-time.After(patience):
		t.Fatal("settd did not stop")
	}
	if !s.process.ProcessState.Success() {
		t.Fatalf("settd ended with %v", s.process.ProcessState)
	}
}

// client runs sett as the admin.
func (s *server) client(t *testing.T, args ...string) harness.Outcome {
	t.Helper()
	return run(t, s.sett, s.dir, []string{"SETT_ADDR=" + s.grpcAddr, "SETT_USER=" + admin.user, "SETT_PASSWORD=" + admin.password}, args...)
}

var httpClient = &http.Client{Transport: &http.Transport{}, Timeout: patience}

func (s *server) try(as login, method, path, body string, headers ...string) (status int, reply []byte, err error) {
	request, err := http.NewRequest(method, "http://"+s.httpAddr+path, strings.NewReader(body))
	if err != nil {
		return 0, nil, err
	}
	if as.user != "" {
		request.SetBasicAuth(as.user, as.password)
	}
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	response, err := httpClient.Do(request)
	if err != nil {
		return 0, nil, err
	}
	defer func() { _ = response.Body.Close() }()
	reply, err = io.ReadAll(response.Body)
	return response.StatusCode, reply, err
}

// request sends an HTTP request, with any headers as name, value, name, value.
func (s *server) request(t *testing.T, as login, method, path, body string, headers ...string) (status int, reply []byte) {
	t.Helper()
	status, reply, err := s.try(as, method, path, body, headers...)
	check(t, err)
	return status, reply
}

// result is the reply to a statement. Rows are kept as they were sent, with each value tagged by its type.
type result struct {
	Rows      []json.RawMessage
	Timestamp string
	Plan      *harness.Plan
	// Code and Message are those of an error.
	Code, Message string
}

func (s *server) execute(t *testing.T, as login, query string, parameters map[string]any) result {
	t.Helper()
	body, err := json.Marshal(map[string]any{"query": query, "parameters": parameters, "typed": true})
	check(t, err)
	_, reply := s.request(t, as, http.MethodPost, "/v1/query", string(body))
	return decode[result](t, reply)
}

// must runs a statement that has to succeed, as the admin.
func (s *server) must(t *testing.T, query string) result {
	t.Helper()
	r := s.execute(t, admin, query, nil)
	if r.Code != "" {
		t.Fatalf("%.300s\n%s: %s", query, r.Code, r.Message)
	}
	return r
}

func decode[T any](t *testing.T, data []byte) (into T) {
	t.Helper()
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	if err := decoder.Decode(&into); err != nil {
		t.Fatalf("%v in %.300s", err, data)
	}
	return into
}
