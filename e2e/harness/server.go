package harness

import (
	"bytes"
	"math"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
)

// Server is a running settd.
type Server struct {
	// Dir is its working directory. Unless flags say otherwise, data and import are there.
	Dir string
	// GRPCAddr, HTTPAddr and BoltAddr are the addresses that it logged.
	GRPCAddr, HTTPAddr, BoltAddr string
	// Conn and Client connect at their first use, and are closed with the test.
	Conn   *grpc.ClientConn
	Client *http.Client

	flags  []string
	cmd    *exec.Cmd
	log    *log
	exited chan struct{}
}

// Start starts a server with a new database, and returns when it is serving.
func Start(t testing.TB, flags ...string) *Server {
	t.Helper()
	return StartIn(t, t.TempDir(), flags...)
}

// Restart starts a server with the directory and flags of one that has ended, and any more flags. Its ports are new.
func (s *Server) Restart(t testing.TB, flags ...string) *Server {
	t.Helper()
	return StartIn(t, s.Dir, slices.Concat(s.flags, flags)...)
}

var serving = regexp.MustCompile(`msg=serving grpc=(\S+) http=(\S+) bolt=(\S+) `)

// StartIn starts a server whose working directory is dir.
func StartIn(t testing.TB, dir string, flags ...string) *Server {
	t.Helper()
	s := &Server{Dir: dir, flags: flags, log: &log{grew: make(chan struct{})}, exited: make(chan struct{})}
	s.cmd = exec.Command(Binary(t, "settd"), flags...)
	s.cmd.Dir = dir
	s.cmd.Env = Environment("SETT_GRPC=127.0.0.1:0", "SETT_HTTP=127.0.0.1:0")
	s.cmd.Stderr = s.log
	endWithParent(s.cmd)
	if err := s.cmd.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		_ = s.cmd.Wait()
		close(s.exited)
	}()
	t.Cleanup(func() {
		s.Kill()
		if t.Failed() {
			t.Logf("the log of settd, which ended with %s:\n%s", s.cmd.ProcessState, telling(s.Log()))
		}
	})
	addresses := s.AwaitLog(t, serving)
	s.GRPCAddr = addresses[1]
	s.HTTPAddr = addresses[2]
	s.BoltAddr = addresses[3]
	s.Conn, s.Client = s.Dial(t), &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 64}, Timeout: patience}
	t.Cleanup(s.Client.CloseIdleConnections)
	return s
}

// Dial returns a gRPC connection of its own.
func (s *Server) Dial(t testing.TB) *grpc.ClientConn {
	t.Helper()
	conn, err := grpc.NewClient("passthrough:///"+s.GRPCAddr, grpc.WithNoProxy(),
		grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(math.MaxInt32)))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.Close() })
	return conn
}

// DataDir returns the default directory of the database.
func (s *Server) DataDir() string { return filepath.Join(s.Dir, "data") }

// Kill is kill -9, and returns when the process has gone.
func (s *Server) Kill() {
	_ = s.cmd.Process.Kill()
	<-s.exited
}

// Signal sends the process a signal.
func (s *Server) Signal(signal os.Signal) { _ = s.cmd.Process.Signal(signal) }

// Stop sends SIGTERM, and fails the test unless the server then exits with 0.
func (s *Server) Stop(t testing.TB) {
	t.Helper()
	s.Signal(syscall.SIGTERM)
	s.AwaitExit(t)
}

// AwaitExit fails the test unless the server exits with 0.
func (s *Server) AwaitExit(t testing.TB) {
	t.Helper()
	select {
	case <-s.exited:
	case <-time.After(patience):
		s.Signal(syscall.SIGQUIT) // for its stacks
		<-s.exited
		_, stacks, _ := strings.Cut(s.Log(), "SIGQUIT")
		t.Fatalf("settd did not stop%s", stacks)
	}
	if !s.cmd.ProcessState.Success() {
		t.Fatalf("settd ended with %v", s.cmd.ProcessState)
	}
}

// Sett runs the client against the server.
func (s *Server) Sett(t testing.TB, args ...string) Outcome {
	t.Helper()
	return Run(t, "sett", append([]string{"--addr", s.GRPCAddr}, args...)...)
}

// Log returns what the server has logged.
func (s *Server) Log() string {
	text, _ := s.log.read()
	return text
}

// AwaitLog waits for the log to match a pattern, and returns the match with its groups.
func (s *Server) AwaitLog(t testing.TB, pattern *regexp.Regexp) []string {
	t.Helper()
	for timeout, ended := time.After(patience), false; ; {
		text, grew := s.log.read()
		if match := pattern.FindStringSubmatch(text[:strings.LastIndexByte(text, '\n')+1]); match != nil {
			return match
		}
		if ended {
			t.Fatalf("settd never logged %q", pattern)
		}
		select {
		case <-grew:
		case <-s.exited:
			ended = true
		case <-timeout:
			ended = true
		}
	}
}

// log closes grew, and replaces it, at each write.
type log struct {
	mu   sync.Mutex
	text bytes.Buffer
	grew chan struct{}
}

func (l *log) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	close(l.grew)
	l.grew = make(chan struct{})
	return l.text.Write(p)
}

func (l *log) read() (string, <-chan struct{}) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.String(), l.grew
}

// telling returns the part of a log that is most likely to explain a failure: from the first line that is no entry, such as a
// panic, or else the end.
func telling(log string) string {
	const most = 8000
	start, at := len(log)-most, 0
	for line := range strings.Lines(log) {
		if !strings.HasPrefix(line, "time=") && !strings.HasPrefix(line, "{") {
			start = min(start, at-most/4)
			break
		}
		at += len(line)
	}
	log = log[max(start, 0):]
	return log[:min(len(log), most)]
}
