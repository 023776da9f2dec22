package engine_test

import (
	"context"
	"slices"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
)

type importing struct {
	*testing.T
	*engine.DB
}

func openForImport(t *testing.T, statements ...string) importing {
	db, err := engine.Open(t.TempDir(), engine.Options{CacheSize: 16 << 20})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = db.Close() })
	for _, statement := range statements {
		if _, err := db.Execute(t.Context(), engine.Request{Query: statement}); err != nil {
			t.Fatal(err)
		}
	}
	return importing{t, db}
}

func (f importing) wantCount(pattern string, want int64) {
	f.Helper()
	result, err := f.Execute(f.Context(), engine.Request{Query: "MATCH " + pattern + " RETURN count(*)"})
	if err != nil || result.Rows[0][0].Int() != want {
		f.Errorf("%s: got %v, %v; want %d", pattern, result, err, want)
	}
}

// numberedNodes returns a node :N for each number, which is its property n.
func numberedNodes(numbers ...int64) engine.ImportRows {
	rows := engine.ImportRows{Names: [][]string{{"N"}}, Rows: make([]uint32, len(numbers)), Columns: []engine.ImportColumn{{Key: "n"}}}
	for i, n := range numbers {
		c := &rows.Columns[0]
		c.Rows, c.Values = append(c.Rows, uint32(i)), append(c.Values, value.Int(n))
	}
	return rows
}

// commitEach makes a part of each set of rows.
func commitEach(im *engine.Importer, parts ...engine.ImportRows) error {
	for i, rows := range parts {
		if err := im.Add(rows); err != nil {
			return err
		}
		if err := im.Commit(nil, i == len(parts)-1); err != nil {
			return err
		}
	}
	return nil
}

func TestAnImportThatIsTakenOverCommitsNoMore(t *testing.T) {
	f, options := openForImport(t), engine.ImportOptions{Name: "nightly"}
	err := f.Import(t.Context(), options, func(first *engine.Importer) error {
		if err := f.Import(t.Context(), options, func(second *engine.Importer) error { return commitEach(second, numberedNodes(1)) }); err != nil {
			t.Error(err)
		}
		return commitEach(first, numberedNodes(1))
	})
	if !status.Is(err, status.TransactionTerminated) {
		t.Errorf("got %v", err)
	}
	f.wantCount("(n)", 1)

	// The name is each principal's own.
	ada := engine.WithPrincipal(t.Context(), engine.Principal{Name: "ada", Roles: []engine.Role{engine.Editor}})
	if err := f.Import(ada, options, func(im *engine.Importer) error { return commitEach(im, numberedNodes(2)) }); err != nil {
		t.Error(err)
	}
}

// A part is written while the one before it commits, and so does not see it at first.
func TestOverlappingPartsKeepAConstraint(t *testing.T) {
	f := openForImport(t, "CREATE UNIQUE INDEX ON :N(n)")
	var parts []engine.ImportRows
	var bad, want []int64
	for i := range int64(50) {
		parts = append(parts, numberedNodes(i+1, i))
		if i > 0 {
			want = append(want, 2*i+1)
		}
	}
	options := engine.ImportOptions{SkipBadRows: true, Report: func(update engine.ImportNews) error {
		for _, row := range update.BadRows {
			bad = append(bad, row.Row)
		}
		return nil
	}}
	if err := f.Import(t.Context(), options, func(im *engine.Importer) error { return commitEach(im, parts...) }); err != nil || !slices.Equal(bad, want) {
		t.Errorf("got %v and the bad rows %v", err, bad)
	}
	f.wantCount("(n)", 51)
}

func TestImportRefusesMalformedRows(t *testing.T) {
	f := openForImport(t)
	names := [][]string{{"A"}}
	one := []uint32{0}
	for name, rows := range map[string]engine.ImportRows{
		"no names":            {Rows: one},
		"an end is missing":   {Names: names, Rows: one, Starts: []int64{0}},
		"a node to come":      {Names: names, Rows: one, Starts: []int64{0}, Ends: []int64{1}},
		"no such stored node": {Names: names, Rows: one, Starts: []int64{0}, Ends: []int64{-1 << 63}},
		"a version of none":   {Names: names, Rows: one, VersionsOf: []int64{-1}},
		"no type":             {Names: [][]string{{}}, Rows: one, Starts: []int64{0}, Ends: []int64{0}},
		"an empty label":      {Names: [][]string{{""}}, Rows: one},
		"a row too far":       {Names: names, Rows: one, Columns: []engine.ImportColumn{{Key: "k", Rows: []uint32{1}, Values: []value.Value{value.Int(1)}}}},
		"two values":          {Names: names, Rows: one, Columns: []engine.ImportColumn{{Key: "k", Rows: []uint32{0, 0}, Values: []value.Value{value.Int(1), value.Int(2)}}}},
		"a node as a value":   {Names: names, Rows: one, Columns: []engine.ImportColumn{{Key: "k", Rows: one, Values: []value.Value{value.NodeRef(0)}}}},
	} {
		err := f.Import(t.Context(), engine.ImportOptions{}, func(im *engine.Importer) error {
			if err := im.Add(numberedNodes(1)); err != nil {
				t.Fatal(err)
			}
			return commitEach(im, rows)
		})
		if err == nil || status.Is(err, status.UnknownError) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	f.wantCount("(n)", 0)
}

func TestOnlyAnArchitectImportsHistory(t *testing.T) {
	f := openForImport(t, "CREATE NODE TYPE N TEMPORAL WITH (n: INT)")
	rows, then := numberedNodes(1), value.DateTime(time.Unix(0, 0).UTC())
	for _, key := range []string{"valid_from", "__ingestion_ts__"} {
		rows.Columns = append(rows.Columns, engine.ImportColumn{Key: key, Rows: []uint32{0}, Values: []value.Value{then}})
	}
	as := func(role engine.Role) error {
		ctx := engine.WithPrincipal(context.Background(), engine.Principal{Name: "ada", Roles: []engine.Role{role}})
		return f.Import(ctx, engine.ImportOptions{SkipBadRows: true}, func(im *engine.Importer) error { return commitEach(im, rows) })
	}
	if editor, architect := as(engine.Editor), as(engine.Architect); !status.Is(editor, status.Forbidden) || architect != nil {
		t.Errorf("an editor got %v, and an architect %v", editor, architect)
	}
	f.wantCount("(n:N) WHERE n.__ingestion_ts__.year = 1970", 1)
}
