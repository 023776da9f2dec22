package advisor_test

import (
	"slices"
	"testing"

	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
)

// database is a real engine. The advisor is tested through it, as users meet it.
type database struct {
	*engine.DB
	t *testing.T
}

func open(t *testing.T, dir string, options engine.Options) database {
	t.Helper()
	options.CacheSize = 128 << 20
	db, err := engine.Open(dir, options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := db.Close(); err != nil {
			t.Error(err)
		}
	})
	return database{db, t}
}

// parameters takes name, value, name, value.
func parameters(pairs ...any) map[string]value.Value {
	all := map[string]value.Value{}
	for pair := range slices.Chunk(pairs, 2) {
		v, err := value.Of(pair[1])
		if err != nil {
			panic(err)
		}
		all[pair[0].(string)] = v
	}
	return all
}

func (d database) send(request engine.Request) *engine.Result {
	d.t.Helper()
	result, err := d.Execute(d.t.Context(), request)
	if err != nil {
		d.t.Fatalf("%s: %v", request.Query, err)
	}
	return result
}

func (d database) run(query string, pairs ...any) *engine.Result {
	d.t.Helper()
	return d.send(engine.Request{Query: query, Parameters: parameters(pairs...)})
}

// rows returns a query's rows by column name.
func (d database) rows(query string, pairs ...any) []map[string]value.Value {
	d.t.Helper()
	return byColumn(d.run(query, pairs...))
}

func byColumn(result *engine.Result) (rows []map[string]value.Value) {
	for _, row := range result.Rows {
		named := map[string]value.Value{}
		for i, column := range result.Columns {
			named[column] = row[i]
		}
		rows = append(rows, named)
	}
	return rows
}

func (d database) explain(query string) *engine.Explanation {
	d.t.Helper()
	explanation, err := d.Explain(d.t.Context(), engine.Request{Query: query})
	if err != nil {
		d.t.Fatalf("%s: %v", query, err)
	}
	return explanation
}

const people = `UNWIND range(0, 1999) AS i
CREATE (:User {id: i, email: 'u' + i, team: i % 40, age: i % 50, seen: 0, at: [i % 45 * 1.0, i / 45 * 1.01]})`
