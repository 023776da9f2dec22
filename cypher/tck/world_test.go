package tck

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	messages "github.com/cucumber/messages/go/v34"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
)

// world runs the scenarios of one feature. They share a database, which each empties first, unless
// one registers procedures. Every query commits by itself.
type world struct {
	graphs, dir string
	db          *engine.DB
	extended    bool

	parameters    map[string]value.Value
	query         string
	result        *engine.Result
	failure       error // of the query, until a step has checked it
	before, after graphState
}

func (w *world) close(t *testing.T) {
	if w.db != nil {
		if err := w.db.Close(); err != nil {
			t.Error(err)
		}
	}
}

func (w *world) reset() (err error) {
	if w.extended {
		if err := w.db.Close(); err != nil {
			return err
		}
		w.db = nil
	}
	if w.db == nil {
		if w.db, err = engine.Open(w.dir, engine.Options{CacheSize: 8 << 20}); err != nil {
			return err
		}
	}
	*w = world{graphs: w.graphs, dir: w.dir, db: w.db, parameters: map[string]value.Value{}}
	_, err = w.execute("MATCH (n) DETACH DELETE n")
	return err
}

func (w *world) execute(query string) (*engine.Result, error) {
	return w.db.Execute(context.Background(), engine.Request{Query: query, Parameters: w.parameters})
}

func (w *world) run(scenario *messages.Pickle) error {
	if err := w.reset(); err != nil {
		return err
	}
	for _, step := range scenario.Steps {
		if err := w.step(step); err != nil {
			return fmt.Errorf("%s\n%s: %w", w.query, step.Text, err)
		}
	}
	return w.failure
}

var (
	namedGraph    = regexp.MustCompile(`^the ([\w-]+) graph$`)
	resultIs      = regexp.MustCompile(`^the result should be(, in any order|, in order)?( \(ignoring element order for lists\))?:$`)
	errorIs       = regexp.MustCompile(`^an? (\w+) should be raised at (compile time|runtime|any time): (\S+)$`)
	procedureStep = regexp.MustCompile(`^there exists a procedure ([\w.]+)\((.*)\) :: \((.*)\) ?:$`)
)

func (w *world) step(step *messages.PickleStep) (err error) {
	text, table := argumentsOf(step)
	switch step.Text {
	case "an empty graph", "any graph":
		return nil
	case "having executed:", "after having executed:":
		_, err = w.execute(text)
		return err
	case "parameters are:", "parameter values are:":
		for i := 0; err == nil && i < len(table); i++ {
			w.parameters[table[i][0]], err = parseValue(table[i][1])
		}
		return err
	case "executing query:":
		return w.observe(text)
	case "executing control query:":
		w.result, w.failure = w.execute(text)
		return nil
	case "the result should be empty":
		if w.failure == nil && len(w.result.Rows) > 0 {
			return fmt.Errorf("got %v", w.result.Rows)
		}
		return w.failure
	case "no side effects", "the side effects should be:":
		return w.before.expectChanges(w.after, table)
	}
	if m := namedGraph.FindStringSubmatch(step.Text); m != nil {
		return w.load(m[1])
	}
	if m := resultIs.FindStringSubmatch(step.Text); m != nil {
		return w.expectRows(table, m[1] == ", in order", m[2] != "")
	}
	if m := errorIs.FindStringSubmatch(step.Text); m != nil {
		return w.expectError(m[1], m[2], m[3])
	}
	if m := procedureStep.FindStringSubmatch(step.Text); m != nil {
		w.extended = true
		return registerProcedure(w.db, m[1], m[2], m[3], table)
	}
	return errors.New("the runner does not know this step")
}

func argumentsOf(step *messages.PickleStep) (text string, table [][]string) {
	switch {
	case step.Argument == nil:
	case step.Argument.DocString != nil:
		text = step.Argument.DocString.Content
	default:
		for _, row := range step.Argument.DataTable.Rows {
			var cells []string
			for _, cell := range row.Cells {
				cells = append(cells, cell.Value)
			}
			table = append(table, cells)
		}
	}
	return text, table
}

func (w *world) load(name string) error {
	script, err := os.ReadFile(filepath.Join(w.graphs, name, name+".cypher"))
	if err != nil {
		return err
	}
	pieces, err := syntax.Split(string(script))
	for i := 0; err == nil && i < len(pieces); i++ {
		_, err = w.execute(pieces[i].Text)
	}
	return err
}

func (w *world) observe(query string) (err error) {
	if w.before, err = stateOf(w); err != nil {
		return err
	}
	w.query = query
	w.result, w.failure = w.execute(query)
	w.after, err = stateOf(w)
	return err
}

func (w *world) expectRows(table [][]string, ordered, anyListOrder bool) error {
	if w.failure != nil {
		return w.failure
	}
	if !slices.Equal(w.result.Columns, table[0]) {
		return fmt.Errorf("the columns are %q, want %q", w.result.Columns, table[0])
	}
	var got, want []string
	for _, row := range w.result.Rows {
		got = append(got, canonicalRow(row, anyListOrder))
	}
	for _, cells := range table[1:] {
		row, err := parseRow(cells)
		if err != nil {
			return err
		}
		want = append(want, canonicalRow(row, anyListOrder))
	}
	if !ordered {
		slices.Sort(got)
		slices.Sort(want)
	}
	if !slices.Equal(got, want) {
		return fmt.Errorf("got\n\t%s\nwant\n\t%s", strings.Join(got, "\n\t"), strings.Join(want, "\n\t"))
	}
	return nil
}

func (w *world) expectError(kind, phase, detail string) error {
	got, ok := errors.AsType[*engine.Error](w.failure)
	if !ok {
		return fmt.Errorf("got the error %v", w.failure) //nolint:errorlint // it may be nil
	}
	gotKind, gotPhase := got.Code.Title(), "compile time"
	if got.Code == status.ProcedureNotFound {
		gotKind = "ProcedureError"
	}
	if got.Runtime {
		gotPhase = "runtime"
	}
	if gotKind != kind || phase != "any time" && phase != gotPhase || detail != "*" && detail != string(got.Detail) {
		return fmt.Errorf("got %s at %s: %s: %w", gotKind, gotPhase, got.Detail, got)
	}
	w.failure = nil
	return w.before.expectChanges(w.after, nil)
}
