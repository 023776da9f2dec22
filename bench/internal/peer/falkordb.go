package peer

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/gomodule/redigo/redis"

	"github.com/settdb/sett/bench/internal/neo4j"
	"github.com/settdb/sett/bench/internal/table"
)

// falkor is FalkorDB, reached through its own protocol.
type falkor struct {
	server *exec.Cmd
	conn   redis.Conn
}

// StartFalkorDB starts Redis with FalkorDB's module. It syncs its log at every write.
func StartFalkorDB(place Place) (Database, error) {
	venv, err := install("falkordb-bin==1.4.1")
	if err != nil {
		return nil, err
	}
	bins, _ := filepath.Glob(filepath.Join(venv, "lib", "*", "site-packages", "falkordb_bin", "bin"))
	if len(bins) == 0 {
		return nil, errors.New("the package of FalkorDB has no binaries")
	}
	address, err := neo4j.FreeAddress()
	if err != nil {
		return nil, err
	}
	host, port, _ := net.SplitHostPort(address)
	f := &falkor{server: exec.Command(filepath.Join(bins[0], "redis-server"), "--bind", host, "--port", port, "--dir", place.Data,
		"--save", "", "--appendonly", "yes", "--appendfsync", "always", "--auto-aof-rewrite-percentage", "0",
		"--loadmodule", filepath.Join(bins[0], "falkordb.so"), "IMPORT_FOLDER", place.Import+"/",
		"RESULTSET_SIZE", "-1", "TIMEOUT_MAX", "3600000", "QUERY_MEM_CAPACITY", fmt.Sprint(Memory))}
	if err := start(f.server); err != nil {
		return nil, err
	}
	if err := await(func() (err error) { f.conn, err = redis.Dial("tcp", address); return err }); err != nil {
		return nil, errors.Join(err, terminate(f.server))
	}
	return f, nil
}

func (f *falkor) Version() string {
	modules, _ := redis.Values(f.conn.Do("MODULE", "LIST"))
	for _, module := range modules {
		if fields, _ := module.([]any); len(fields) > 3 && fmt.Sprintf("%s", fields[1]) == "graph" {
			n, _ := fields[3].(int64)
			return fmt.Sprintf("%d.%d.%d", n/10000, n/100%100, n%100)
		}
	}
	return "of an unknown version"
}

func (f *falkor) Close() error { return errors.Join(f.conn.Close(), terminate(f.server)) }

func (f *falkor) Load(ctx context.Context, tables []*table.Table) error {
	field := func(c table.Column) string {
		if c.Type == table.Vector {
			return "vecf32(" + parsed(c) + ")"
		}
		return parsed(c)
	}
	for _, t := range tables {
		statements := []string{loadCSV(t) + creation(t, field)}
		if t.From == nil {
			statements = []string{fmt.Sprintf("CREATE INDEX FOR (n:%s) ON (n.%s)", t.Name, t.Key().Name), statements[0]}
		}
		if err := ExecuteAll(ctx, f, statements...); err != nil {
			return err
		}
	}
	return nil
}

func (f *falkor) Execute(ctx context.Context, query string, p Parameters) ([][]any, error) {
	var text strings.Builder
	for name, v := range p {
		if text.Len() == 0 {
			text.WriteString("CYPHER ")
		}
		literal, err := json.Marshal(v)
		if err != nil {
			return nil, err
		}
		fmt.Fprintf(&text, "%s=%s ", name, literal)
	}
	args := []any{"bench", text.String() + query}
	if deadline, ok := ctx.Deadline(); ok {
		args = append(args, "TIMEOUT", max(time.Until(deadline).Milliseconds(), 1))
	}
	// A reply is the columns, the rows and statistics, or the last alone.
	reply, err := redis.Values(f.conn.Do("GRAPH.QUERY", args...))
	if err != nil || len(reply) < 3 {
		return nil, err
	}
	if failure, failed := reply[len(reply)-1].(redis.Error); failed {
		return nil, failure
	}
	var rows [][]any
	for _, r := range reply[1].([]any) {
		row := r.([]any)
		for i, v := range row {
			if text, ok := v.([]byte); ok {
				row[i] = string(text)
			}
		}
		rows = append(rows, row)
	}
	return rows, nil
}

func (f *falkor) Time(ctx context.Context, query string, all []Parameters, budget time.Duration) (time.Duration, error) {
	return timeEach(len(all), budget, func(i int) error {
		_, err := f.Execute(ctx, query, all[i])
		return err
	})
}
