package peer

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/settdb/sett/bench/internal/neo4j"
	"github.com/settdb/sett/bench/internal/table"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
)

// Settd is Sett's server.
type Settd struct {
	*Bolt
	mu    sync.Mutex
	heaps []Heap
}

// Heap is what one garbage collection found, in MiB: the size that the heap had reached, and what of that was in use.
type Heap struct{ Peak, Live float64 }

// StartSettd starts the server of this checkout, with the memory that the peers get. Later flags override earlier ones.
func StartSettd(ctx context.Context, place Place, flags ...string) (*Settd, error) {
	program, err := BuildSettd()
	if err != nil {
		return nil, err
	}
	tuning := []string{"--cache-size", strconv.Itoa(Memory / 2), "--statement-timeout", "1h"}
	return RunSettd(ctx, program, place, append(tuning, flags...)...)
}

// RunSettd starts a build of the server. Only its directories, its listeners and its log differ from the defaults.
func RunSettd(ctx context.Context, program string, place Place, flags ...string) (*Settd, error) {
	address, err := neo4j.FreeAddress()
	if err != nil {
		return nil, err
	}
	cmd := exec.Command(program, append([]string{
		"--data", place.Data, "--import-dir", place.Import, "--bolt", address, "--grpc", "", "--http", "", "--slow-query", "1h",
	}, flags...)...)
	cmd.Env = append(os.Environ(), "GODEBUG=gctrace=1")
	log, err := cmd.StderrPipe()
	if err != nil {
		return nil, err
	}
	s := &Settd{}
	if s.Bolt, err = connect(address); err != nil {
		return nil, err
	}
	if err := start(cmd); err != nil {
		return nil, err
	}
	go s.follow(bufio.NewScanner(log))
	s.Process = Process(cmd.Process.Pid)
	s.version = "of this checkout"
	s.stop = func() error { return terminate(cmd) }
	if err := await(func() error { return ExecuteAll(ctx, s, "RETURN 1") }); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

var (
	collection = regexp.MustCompile(`\d+->(\d+)->(\d+) MB`)
	complaint  = regexp.MustCompile(`WARN|ERROR|panic|fatal|^settd:`)
)

func (s *Settd) follow(log *bufio.Scanner) {
	for log.Scan() {
		if m := collection.FindStringSubmatch(log.Text()); m != nil {
			peak, _ := strconv.ParseFloat(m[1], 64)
			live, _ := strconv.ParseFloat(m[2], 64)
			s.mu.Lock()
			s.heaps = append(s.heaps, Heap{peak, live})
			s.mu.Unlock()
		} else if complaint.MatchString(log.Text()) {
			fmt.Fprintln(os.Stderr, "settd:", log.Text())
		}
	}
}

// Heaps returns the collections since the last call.
func (s *Settd) Heaps() []Heap {
	s.mu.Lock()
	defer s.mu.Unlock()
	heaps := slices.Clone(s.heaps)
	s.heaps = nil
	return heaps
}

// embedded is Sett in this process.
type embedded struct{ db *engine.DB }

// OpenEngine opens Sett in this process.
func OpenEngine(place Place) (Database, error) {
	db, err := engine.Open(place.Data, engine.Options{CacheSize: Memory / 2, ImportDir: place.Import, Limits: engine.Limits{StatementTime: time.Hour}})
	return embedded{db}, err
}

func (embedded) Version() string { return "of this checkout" }
func (e embedded) Close() error  { return e.db.Close() }

func (e embedded) Load(ctx context.Context, tables []*table.Table) error {
	return loadInBatches(ctx, e, tables)
}

func (e embedded) Execute(ctx context.Context, query string, p Parameters) ([][]any, error) {
	request := engine.Request{Query: query, Parameters: make(map[string]value.Value, len(p))}
	for name, given := range p {
		var err error
		if request.Parameters[name], err = value.Of(given); err != nil {
			return nil, err
		}
	}
	result, err := e.db.Execute(ctx, request)
	if err != nil {
		return nil, err
	}
	rows, cells := make([][]any, len(result.Rows)), make([]any, 0, len(result.Rows)*len(result.Columns))
	for i, row := range result.Rows {
		for _, v := range row {
			cells = append(cells, v.Go())
		}
		rows[i] = cells[len(cells)-len(row):]
	}
	return rows, nil
}

// Time counts the conversion of parameters and rows, as the Python peers' time does.
func (e embedded) Time(ctx context.Context, query string, all []Parameters, budget time.Duration) (time.Duration, error) {
	return timeEach(len(all), budget, func(i int) error {
		_, err := e.Execute(ctx, query, all[i])
		return err
	})
}
