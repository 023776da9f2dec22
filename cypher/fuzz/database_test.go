package fuzz_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/fuzz"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
)

const unoptimized = "CYPHER optimizer=off "

// database runs statements.
type database struct {
	*engine.DB
	*tally
	t        *testing.T
	seed     uint64
	shrunk   bool // its sizes are not the usual ones
	failures int

	// answers holds a digest of each answer for the seed so far, and usualAnswers those that it must equal.
	answers, usualAnswers []uint64
}

// tally keeps count of what statements showed, so that a test cannot pass on nothing.
type tally struct {
	t                 *testing.T
	checked, withRows int
	operators         map[string]int
}

func open(t *testing.T) *database { return openWith(t, engine.Options{CacheSize: 8 << 20}) }

func openWith(t *testing.T, options engine.Options) *database {
	db, err := engine.Open(t.TempDir(), options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := db.Close(); err != nil {
			t.Error(err)
		}
	})
	return &database{DB: db, t: t, tally: &tally{t: t}}
}

func (d *database) must(text string, parameters map[string]value.Value) *engine.Result {
	d.t.Helper()
	result, err := d.Execute(d.t.Context(), engine.Request{Query: text, Parameters: parameters})
	if err != nil {
		d.t.Fatalf("seed %d: %s: %v", d.seed, text, err)
	}
	return result
}

// load replaces the graph, and returns the time of that commit.
func (d *database) load(seed uint64, graph fuzz.Query) time.Time {
	d.seed = seed
	d.must("MATCH (n) DETACH DELETE n", nil)
	return d.must(graph.Text, graph.Parameters).Timestamp
}

// answer is the canonical rows of a query, followed by the graph if it writes.
type answer struct {
	lines []string
	rows  int
	err   error
}

// differenceFrom returns "" if both answers are the same rows. No query here may fail.
func (a answer) differenceFrom(other answer) string {
	if err := errors.Join(a.err, other.err); err != nil {
		return err.Error()
	}
	return fuzz.Difference(a.lines, other.lines)
}

// runAlone runs text in place of the read q, outside any explicit transaction.
func (d *database) runAlone(q fuzz.Query, text string) answer {
	result, err := d.Execute(d.t.Context(), engine.Request{Query: text, Parameters: q.Parameters})
	if err != nil {
		return answer{err: err}
	}
	return answer{lines: q.Canonical(result.Rows), rows: len(result.Rows)}
}

// run runs texts in place of q's own, after the updates in before, and rolls all of it back.
func (d *database) run(before []fuzz.Query, q fuzz.Query, texts ...string) (a answer) {
	// Several shortcuts are only for a transaction that cannot write.
	readOnly := d.shrunk && d.checked%2 == 0 && len(before) == 0 && !q.Writes
	tx, err := d.Begin(d.t.Context(), engine.TxOptions{ReadOnly: readOnly})
	if err != nil {
		d.t.Fatal(err)
	}
	defer func() { _ = tx.Rollback() }() // a failed statement has ended it already
	execute := func(text string, parameters map[string]value.Value) [][]value.Value {
		if a.err != nil {
			return nil
		}
		var result *engine.Result
		if result, a.err = tx.Execute(d.t.Context(), engine.Request{Query: text, Parameters: parameters, Timeout: time.Minute}); a.err != nil {
			return nil
		}
		return result.Rows
	}
	for _, update := range before {
		execute(update.Text, update.Parameters)
	}
	var rows [][]value.Value
	for _, text := range texts {
		rows = append(rows, execute(text, q.Parameters)...)
	}
	a.lines, a.rows = q.Canonical(rows), len(rows)
	if q.Writes {
		dump := fuzz.Dump(q)
		a.lines = append(a.lines, dump.Canonical(execute(dump.Text, nil))...)
	}
	return a
}

// agree fails the test, with the smallest query that it can find, unless both ways of running q give one answer.
func (d *database) agree(q fuzz.Query, both func(fuzz.Query) (want, got answer)) {
	d.t.Helper()
	if d.passesOver() {
		return
	}
	var reference answer
	differ := func(q fuzz.Query) string {
		want, got := both(q)
		reference = want
		return want.differenceFrom(got)
	}
	d.checked++
	if differ(q) == "" {
		d.withRows += min(reference.rows, 1)
		d.sameAtAnySize(q.String(), reference.lines)
		return
	}
	q = q.Shrink(func(q fuzz.Query) bool { return differ(q) != "" })
	d.fail("%s\n%s\n%s", q, strings.Join(q.Equivalents, "\n"), differ(q))
}

func (d *database) fail(format string, args ...any) {
	d.t.Helper()
	d.t.Errorf("seed %d:\n%s", d.seed, fmt.Sprintf(format, args...))
	d.failures++
	if d.failures == 10 {
		d.t.FailNow()
	}
}

// note counts the operators in the plan of a query, if the tally is one that expects some.
func (d *database) note(text string, q fuzz.Query) {
	if d.operators == nil {
		return
	}
	var count func(*engine.Plan)
	count = func(p *engine.Plan) {
		d.operators[p.Operator]++
		for _, child := range p.Children {
			count(child)
		}
	}
	// A query that cannot be planned is reported by agree.
	if result, err := d.Execute(d.t.Context(), engine.Request{Query: "EXPLAIN " + text, Parameters: q.Parameters}); err == nil {
		count(result.Plan)
	}
}

// expect fails unless so many queries in a hundred returned rows, and each operator was planned.
func (c *tally) expect(percent int, operators ...string) {
	c.t.Helper()
	c.t.Logf("%d queries, %d with rows; operators: %v", c.checked, c.withRows, c.operators)
	if c.withRows == 0 || c.withRows*100 < c.checked*percent {
		c.t.Errorf("only %d of %d queries returned rows", c.withRows, c.checked)
	}
	for _, name := range operators {
		if c.operators[name] == 0 {
			c.t.Errorf("no plan used %s", name)
		}
	}
}
