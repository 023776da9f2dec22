package engine_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/cockroachdb/datadriven"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
)

// TestScripts runs the files in testdata/scripts, each on a database of its own. After a change that
// is meant to alter their output, run it with -rewrite and review the diff. The commands are:
//
//	setup       statements whose results do not matter
//	parameters  a query whose one row gives the parameters from then on
//	run         a statement, with its rows (sorted, unless it has ORDER BY), changes, notices or error
//	try         the same, in a transaction that is rolled back
//	explain     a query's plan
//	profile     that, with rows and database hits
//	suggest     the advice on a query
//
// A query that only reads is also run with the optimizer off, and must give the same rows.
func TestScripts(t *testing.T) {
	datadriven.Walk(t, "testdata/scripts", func(t *testing.T, path string) {
		s := &script{db: openDB(t, engine.Options{ImportDir: "testdata/import"})}
		datadriven.RunTest(t, path, s.command)
	})
}

type script struct {
	db         *engine.DB
	parameters map[string]value.Value
}

func (s *script) execute(t *testing.T, e executor, query string) (*engine.Result, error) {
	return e.Execute(t.Context(), engine.Request{Query: query, Parameters: s.parameters})
}

func (s *script) command(t *testing.T, d *datadriven.TestData) string {
	switch d.Cmd {
	case "setup":
		pieces, err := syntax.Split(d.Input)
		for i := 0; err == nil && i < len(pieces); i++ {
			_, err = s.execute(t, s.db, pieces[i].Text)
		}
		if err != nil {
			d.Fatalf(t, "%v", err)
		}
		return ""
	case "parameters":
		result := mustRun(t, s.db, d.Input)
		s.parameters = map[string]value.Value{}
		for i, name := range result.Columns {
			s.parameters[name] = result.Rows[0][i]
		}
		return ""
	case "run":
		return s.run(t, d, s.db)
	case "try":
		tx, err := s.db.Begin(t.Context(), engine.TxOptions{})
		if err != nil {
			t.Fatal(err)
		}
		defer tx.Rollback() //nolint:errcheck // a statement that failed has ended it already
		return s.run(t, d, tx)
	case "explain", "profile":
		result, err := s.execute(t, s.db, d.Cmd+" "+d.Input)
		if err != nil {
			return errorText(err)
		}
		return planText(result.Plan, "")
	case "suggest":
		return s.suggest(t, d)
	default:
		d.Fatalf(t, "there is no command %s", d.Cmd)
		return ""
	}
}

func errorText(err error) string {
	e := status.Of(err)
	if e.Position.Line == 0 {
		return fmt.Sprintf("%s: %s", e.Code.Title(), e.Message)
	}
	return fmt.Sprintf("%s at %d:%d: %s", e.Code.Title(), e.Position.Line, e.Position.Column, e.Message)
}

func (s *script) run(t *testing.T, d *datadriven.TestData, e executor) string {
	rowsOf := func(result *engine.Result) []string {
		rows := rowTexts(result)
		if !strings.Contains(d.Input, "ORDER BY") {
			slices.Sort(rows)
		}
		return rows
	}
	result, err := s.execute(t, e, d.Input)
	if err != nil {
		return errorText(err)
	}
	lines := rowsOf(result)
	if !result.Writes && !strings.Contains(d.Input, "USING") && !strings.HasPrefix(d.Input, "--") {
		if plain, err := s.execute(t, e, "CYPHER optimizer=off "+d.Input); err != nil || !slices.Equal(rowsOf(plain), lines) {
			d.Fatalf(t, "with the optimizer off the result is %v, %v", plain, err)
		}
	}
	if len(result.Columns) > 0 {
		lines = append([]string{strings.Join(result.Columns, " | ")}, lines...)
	}
	if stats := statsText(result.Stats); stats != "" {
		lines = append(lines, "("+stats+")")
	}
	for _, n := range result.Notifications {
		lines = append(lines, n.Code.Title()+": "+n.Message)
	}
	return strings.Join(lines, "\n")
}

func planText(p *engine.Plan, indent string) string {
	text := indent + strings.TrimSpace(p.Operator+" "+p.Details)
	if p.Profile != nil {
		text += fmt.Sprintf("  [rows %d, db hits %d]", p.Profile.Rows, p.Profile.DBHits)
	}
	text += "\n"
	for _, child := range p.Children {
		text += planText(child, indent+"  ")
	}
	return text
}

func (s *script) suggest(t *testing.T, d *datadriven.TestData) string {
	explanation, err := s.db.Explain(t.Context(), engine.Request{Query: d.Input})
	if err != nil {
		return errorText(err)
	}
	var lines []string
	for _, s := range explanation.Suggestions {
		lines = append(lines, fmt.Sprintf("%s %s (%s): %s", s.Severity, s.Kind, s.Detector, s.Explanation))
		if s.DDL != "" {
			lines = append(lines, "  ddl: "+s.DDL)
		}
		if s.RewrittenQuery != "" {
			lines = append(lines, fmt.Sprintf("  rewrite (equivalent: %t): %s", s.Equivalent, s.RewrittenQuery))
		}
	}
	if lines == nil {
		return "no advice"
	}
	return strings.Join(lines, "\n")
}
