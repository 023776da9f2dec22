// Package neo4j runs a real Neo4j to compare Sett with: a process of its own, on a fresh store, that
// listens on loopback only and reports to no one. It ends when [Server.Stop] is called or its parent dies.
// It needs Maven and JDK 17 or 21.
package neo4j

import (
	"bufio"
	"cmp"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	driver "github.com/neo4j/neo4j-go-driver/v5/neo4j"
	"github.com/neo4j/neo4j-go-driver/v5/neo4j/config"
)

//go:embed Launcher.java
var launcher []byte

const (
	startTime = 3 * time.Minute
	stopTime  = 30 * time.Second
)

// Options configures a [Server].
type Options struct {
	// Heap and PageCache are sizes such as "2g". They default to 2g and 256m.
	Heap, PageCache string
	// Settings are more lines for neo4j.conf. They cannot open a listener or turn reporting on.
	Settings map[string]string
	// JavaFlags go to the virtual machine.
	JavaFlags []string
	// Import, if not nil, holds the arguments with which neo4j-admin fills the store before the start.
	Import []string
	// Progress, if not nil, hears of a download.
	Progress io.Writer
}

// Server is a running Neo4j.
type Server struct {
	// Address is the host and port of its Bolt listener, which asks for no password.
	Address string
	// Driver is connected to it.
	Driver driver.DriverWithContext
	// ImportTime is how long neo4j-admin ran.
	ImportTime time.Duration

	home    string
	process *exec.Cmd
	stdin   io.Closer
}

// Start installs Neo4j if need be, and returns when it takes queries. ctx bounds only that.
func Start(ctx context.Context, options Options) (_ *Server, err error) {
	jars, err := install(ctx, cmp.Or(options.Progress, io.Discard))
	if err != nil {
		return nil, err
	}
	s := &Server{}
	if s.Address, err = FreeAddress(); err != nil {
		return nil, err
	}
	if s.home, err = os.MkdirTemp("", "sett-neo4j-"); err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			_ = s.Stop() // the reason that it did not start says more
		}
	}()
	if err := errors.Join(
		os.WriteFile(filepath.Join(s.home, "neo4j.conf"), configuration(options, s.Address), 0o644),
		os.WriteFile(filepath.Join(s.home, "Launcher.java"), launcher, 0o644),
	); err != nil {
		return nil, err
	}
	if options.Import != nil {
		if err := s.importStore(ctx, jars, options); err != nil {
			return nil, err
		}
	}
	ctx, cancel := context.WithTimeout(ctx, startTime)
	defer cancel()
	if err := s.launch(ctx, jars, options); err != nil {
		return nil, err
	}
	s.Driver, err = driver.NewDriverWithContext("bolt://"+s.Address, driver.NoAuth(), func(c *config.Config) {
		c.TelemetryDisabled = true
		c.NotificationsMinSeverity = "OFF"
	})
	if err != nil {
		return nil, err
	}
	if err := s.Driver.VerifyConnectivity(ctx); err != nil {
		return nil, err
	}
	return s, nil
}

// FreeAddress returns a port on loopback that nothing listens on.
func FreeAddress() (string, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	return listener.Addr().String(), listener.Close()
}

func configuration(options Options, address string) []byte {
	settings := map[string]string{"server.memory.pagecache.size": cmp.Or(options.PageCache, "256m")}
	maps.Copy(settings, options.Settings)
	maps.Copy(settings, map[string]string{
		"server.default_listen_address": "127.0.0.1",
		"server.bolt.enabled":           "true",
		"server.bolt.listen_address":    address,
		"server.bolt.telemetry.enabled": "false",
		"server.http.enabled":           "false",
		"server.https.enabled":          "false",
		"dbms.security.auth_enabled":    "false",
		"dbms.usage_report.enabled":     "false",
	})
	var text []byte
	for key, setting := range settings {
		text = fmt.Appendf(text, "%s=%s\n", key, setting)
	}
	return text
}

// javaArguments returns the arguments of the virtual machine, up to its main class.
func javaArguments(jars string, options Options) []string {
	heap := cmp.Or(options.Heap, "2g")
	args := []string{"-Xms" + heap, "-Xmx" + heap, "-Dfile.encoding=UTF-8", "-Duser.language=en", "-Duser.timezone=UTC"}
	for _, pkg := range []string{"java.nio", "java.io", "sun.nio.ch"} {
		args = append(args, "--add-opens=java.base/"+pkg+"=ALL-UNNAMED")
	}
	return append(append(args, options.JavaFlags...), "-cp", filepath.Join(jars, "*"))
}

// importStore runs neo4j-admin, with the collector that its own script gives it.
func (s *Server) importStore(ctx context.Context, jars string, options Options) error {
	options.JavaFlags = []string{"-XX:+UseParallelGC"}
	args := append(javaArguments(jars, options), "org.neo4j.cli.AdminTool", "database", "import", "full", "neo4j")
	admin := exec.CommandContext(ctx, "java", append(args, options.Import...)...)
	admin.Dir = s.home
	admin.Env = append(os.Environ(), "NEO4J_HOME="+s.home, "NEO4J_CONF="+s.home)
	began := time.Now()
	if output, err := admin.CombinedOutput(); err != nil {
		return fmt.Errorf("neo4j-admin, which needs JDK 17 or 21: %w\n%s", err, output)
	}
	s.ImportTime = time.Since(began)
	return nil
}

// launch starts the process and waits for it to say that it is ready.
func (s *Server) launch(ctx context.Context, jars string, options Options) (err error) {
	process := exec.Command("java", append(javaArguments(jars, options), filepath.Join(s.home, "Launcher.java"), s.home)...)
	if s.stdin, err = process.StdinPipe(); err != nil {
		return err
	}
	output, err := process.StdoutPipe()
	if err != nil {
		return err
	}
	process.Stderr = process.Stdout
	if err := process.Start(); err != nil {
		return fmt.Errorf("starting Neo4j, which needs JDK 17 or 21: %w", err)
	}
	s.process = process
	ready := make(chan error, 1)
	go func() {
		var said strings.Builder
		for lines := bufio.NewScanner(output); lines.Scan(); {
			if lines.Text() == "ready" {
				ready <- nil
				_, _ = io.Copy(io.Discard, output) // a full pipe would block the server
				return
			}
			fmt.Fprintln(&said, lines.Text())
		}
		ready <- fmt.Errorf("the Neo4j process ended as it started:\n%s", &said)
	}()
	select {
	case err := <-ready:
		return err
	case <-ctx.Done():
		return fmt.Errorf("waiting for Neo4j to start: %w", ctx.Err())
	}
}

// Pid returns the id of the process.
func (s *Server) Pid() int { return s.process.Process.Pid }

// Store returns the directory of the database's files, without its transaction logs.
func (s *Server) Store() string { return filepath.Join(s.home, "data", "databases", "neo4j") }

// Stop ends the process and deletes its store.
func (s *Server) Stop() (err error) {
	if s.Driver != nil {
		err = s.Driver.Close(context.Background())
	}
	if s.process != nil {
		timer := time.AfterFunc(stopTime, func() { _ = s.process.Process.Kill() })
		err = errors.Join(err, s.stdin.Close(), s.process.Wait())
		timer.Stop()
	}
	return errors.Join(err, os.RemoveAll(s.home))
}
