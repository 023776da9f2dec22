package engine_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
)

type executor interface {
	Execute(context.Context, engine.Request) (*engine.Result, error)
}

func openDB(t testing.TB, options engine.Options) *engine.DB {
	t.Helper()
	return openDir(t, t.TempDir(), options)
}

func openDir(t testing.TB, dir string, options engine.Options) *engine.DB {
	t.Helper()
	if options.CacheSize == 0 {
		options.CacheSize = 16 << 20
	}
	db, err := engine.Open(dir, options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := db.Close(); err != nil {
			t.Error(err)
		}
	})
	return db
}

// request makes a request with parameters given as name, value, name, value.
func request(query string, parameters ...any) engine.Request {
	r := engine.Request{Query: query, Parameters: map[string]value.Value{}}
	for pair := range slices.Chunk(parameters, 2) {
		v, err := value.Of(pair[1])
		if err != nil {
			panic(err)
		}
		r.Parameters[pair[0].(string)] = v
	}
	return r
}

func mustRun(t testing.TB, e executor, query string, parameters ...any) *engine.Result {
	t.Helper()
	result, err := e.Execute(t.Context(), request(query, parameters...))
	if err != nil {
		t.Fatalf("%s: %v", query, err)
	}
	return result
}

func rowTexts(result *engine.Result) []string {
	rows := make([]string, len(result.Rows))
	for i, row := range result.Rows {
		cells := make([]string, len(row))
		for j, v := range row {
			cells[j] = v.String()
		}
		rows[i] = strings.Join(cells, " | ")
	}
	return rows
}

// wantRows checks a query's rows, which want gives with semicolons between them.
func wantRows(t testing.TB, e executor, want, query string, parameters ...any) {
	t.Helper()
	if got := strings.Join(rowTexts(mustRun(t, e, query, parameters...)), "; "); got != want {
		t.Errorf("%s\n got: %s\nwant: %s", query, got, want)
	}
}

func wantCode(t testing.TB, err error, code status.Code, words ...string) {
	t.Helper()
	got, ok := errors.AsType[*engine.Error](err)
	if !ok || got.Code != code || slices.ContainsFunc(words, func(w string) bool { return !strings.Contains(got.Message, w) }) {
		t.Errorf("got the error %v, want %s with %q", err, code, words)
	}
}

func wantFailure(t testing.TB, e executor, code status.Code, words, query string, parameters ...any) {
	t.Helper()
	_, err := e.Execute(t.Context(), request(query, parameters...))
	wantCode(t, err, code, words)
}

func statsText(s engine.Stats) string {
	var parts []string
	for part := range strings.FieldsSeq(strings.Trim(fmt.Sprintf("%+v", s), "{}")) {
		if !strings.HasSuffix(part, ":0") {
			parts = append(parts, part)
		}
	}
	return strings.Join(parts, " ")
}
