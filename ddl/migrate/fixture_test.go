package migrate_test

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/ddl/migrate"
	"github.com/settdb/sett/engine"
)

// database is the real engine. before, if set, is called ahead of each statement and commit, and can fail it.
type database struct {
	*engine.DB
	before func(query string) error
}

func (d database) hook(query string) error {
	if d.before == nil {
		return nil
	}
	return d.before(query)
}

func (d database) Run(ctx context.Context, id, query string, parameters map[string]value.Value, row func([]value.Value)) ([]status.Notification, error) {
	if err := d.hook(query); err != nil {
		return nil, err
	}
	execute := d.Execute
	if id != "" {
		tx, err := d.Transaction(ctx, id)
		if err != nil {
			return nil, err
		}
		execute = tx.Execute
	}
	result, err := execute(ctx, engine.Request{Query: query, Parameters: parameters})
	if err != nil {
		return nil, err
	}
	for i := 0; row != nil && i < len(result.Rows); i++ {
		row(result.Rows[i])
	}
	return result.Notifications, nil
}

func (d database) Begin(ctx context.Context) (string, error) {
	tx, err := d.DB.Begin(ctx, engine.TxOptions{})
	if err != nil {
		return "", err
	}
	return tx.ID(), nil
}

func (d database) Commit(ctx context.Context, id string) error {
	tx, err := d.Transaction(ctx, id)
	if err == nil {
		err = d.hook("COMMIT")
	}
	if err == nil {
		_, err = tx.Commit(ctx)
	}
	return err
}

func (d database) Rollback(ctx context.Context, id string) error {
	tx, err := d.Transaction(ctx, id)
	if err != nil {
		return err
	}
	return tx.Rollback()
}

type fixture struct {
	*testing.T
	db  *engine.DB
	dir string
}

func plain(r io.Reader) (string, error) {
	data, err := io.ReadAll(r)
	return string(data), err
}

// newFolder writes files, given as name, content, name, content.
func newFolder(t *testing.T, files ...string) *fixture {
	f := &fixture{T: t, dir: t.TempDir()}
	f.write(files...)
	return f
}

func newFixture(t *testing.T, files ...string) *fixture {
	f := newFolder(t, files...)
	var err error
	f.db, err = engine.Open(t.TempDir(), engine.Options{CacheSize: 16 << 20})
	f.check(err)
	t.Cleanup(func() { f.check(f.db.Close()) })
	return f
}

func (f *fixture) check(err error) {
	f.Helper()
	if err != nil {
		f.Fatal(err)
	}
}

func (f *fixture) write(files ...string) {
	for i := 0; i < len(files); i += 2 {
		path := filepath.Join(f.dir, files[i])
		f.check(os.MkdirAll(filepath.Dir(path), 0o700))
		f.check(os.WriteFile(path, []byte(files[i+1]), 0o600))
	}
}

func (f *fixture) remove(name string) { f.check(os.Remove(filepath.Join(f.dir, name))) }

func (f *fixture) folder() *migrate.Folder {
	folder, err := migrate.Load(f.dir, plain)
	f.check(err)
	return folder
}

func (f *fixture) runner(before func(string) error) *migrate.Runner {
	return &migrate.Runner{Database: database{f.db, before}, Folder: f.folder(), Lease: time.Hour}
}

func (f *fixture) up() (*migrate.Report, error) {
	return f.runner(nil).Up(f.Context(), migrate.Target{})
}

func (f *fixture) status() (*migrate.Report, error) { return f.runner(nil).Status(f.Context()) }

// outcome describes a report and its error in one text.
func outcome(report *migrate.Report, err error) string {
	var parts []string
	for _, e := range report.Migrations {
		parts = append(parts, strings.TrimSpace(fmt.Sprint(e.File, " ", e.State, " ", e.DryRun)))
	}
	text := "[" + strings.Join(parts, ", ") + "]"
	for _, warning := range report.Warnings {
		text += " warning: " + warning
	}
	if err != nil {
		text += " error: " + err.Error()
	}
	return text
}

// want checks that a text has the phrases, and tells of no error or warning unless one of them does.
func (f *fixture) want(got string, phrases ...string) {
	f.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(got, phrase) {
			f.Fatalf("got  %s\nwant %q", got, phrase)
		}
	}
	for _, word := range []string{"error: ", "warning: "} {
		if strings.Contains(got, word) && !strings.Contains(strings.Join(phrases, ""), word) {
			f.Fatalf("got %s", got)
		}
	}
}

func (f *fixture) query(text string) string {
	f.Helper()
	result, err := f.db.Execute(f.Context(), engine.Request{Query: text})
	f.check(err)
	return fmt.Sprint(result.Rows)
}

// wantGraph checks the labels of all nodes, in the order of their making.
func (f *fixture) wantGraph(labels string) {
	f.Helper()
	f.want(f.query("MATCH (n) WITH n ORDER BY id(n) RETURN reduce(s = '', l IN collect(labels(n)[0]) | s + l)"), "'"+labels+"'")
}
