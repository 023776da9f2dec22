package ddl

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/cockroachdb/datadriven"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

// TestScripts runs testdata; -rewrite records the results. Each file starts on an empty database, and
// ends by showing that its schema survives a restart and a dump. The directives are:
//
//	auto    each line is a transaction of its own
//	tx      the lines are the statements of one transaction
//	graph   lists the nodes and relationships
//	dump    lists the schema
//	show    lists a table
//	diff    lists and runs what turns the schema into that of the lines
//
// A line is a schema command or a write: node A:B {map}, edge T {map}, set ID {map}, label ID L.
func TestScripts(t *testing.T) {
	datadriven.Walk(t, "testdata", func(t *testing.T, path string) {
		f := newFixture(t)
		datadriven.RunTest(t, path, func(t *testing.T, d *datadriven.TestData) string {
			return strings.Join(f.directive(d.Cmd, strings.Split(d.Input, "\n")), "\n")
		})
		dump := Dump(f.reader().Schema())
		f.close()
		f.open()
		f.wantSound()
		for name, s := range map[string]*Tx{"a restart": f.reader(), "the dump": newFixture(t, dump...).reader()} {
			if got := Dump(s.Schema()); !slices.Equal(got, dump) || len(Diff(f.reader().Schema(), s.Schema())) > 0 {
				t.Errorf("%s gives\n%q, want\n%q", name, got, dump)
			}
		}
	})
}

var scriptParams = fields{"name": value.String("from a parameter"), "three": value.Float(3), "bytes": value.Bytes(nil)}

func (f *fixture) directive(name string, lines []string) (out []string) {
	switch name {
	case "auto":
		for _, line := range lines {
			if isWrite(line) {
				out = append(out, f.directive("tx", []string{line})...)
			} else {
				changes, _, err := f.Execute(f.t.Context(), parse(line), scriptParams)
				out = append(out, outcome(changes, err))
			}
		}
	case "tx":
		tx := f.writer()
		defer tx.Rollback()
		for _, line := range lines {
			changes, err := f.statement(tx, line)
			out = append(out, outcome(changes, err))
			if err != nil {
				return out
			}
		}
		check(f.commit(tx))
	case "graph":
		return listGraph(f.reader())
	case "dump":
		return Dump(f.reader().Schema())
	case "show":
		table := Tables[lines[0]]
		for _, row := range table.Rows(f.reader()) {
			for i, column := range table.Columns {
				if !row[i].IsNull() && column != "id" {
					out = append(out, fmt.Sprintf("%-18s %s", column, row[i]))
				}
			}
		}
	case "diff":
		goal := newFixture(f.t, lines...).reader().Schema()
		out = Diff(f.reader().Schema(), goal)
		for _, statement := range out {
			must(f.run(statement))
		}
		out = append(out, fmt.Sprint("left: ", Diff(f.reader().Schema(), goal)))
	default:
		f.t.Fatalf("there is no directive %s", name)
	}
	return out
}

var nonZero = regexp.MustCompile(`\w+:[1-9]`)

func outcome(changes Changes, err error) string {
	if err != nil {
		return status.Of(err).Code.Title() + ": " + status.Of(err).Message
	}
	return strings.Join(append([]string{"ok"}, nonZero.FindAllString(fmt.Sprintf("%+v", changes), -1)...), " ")
}

func isWrite(line string) bool { return line[0] >= 'a' }

func (f *fixture) statement(tx *Tx, line string) (Changes, error) {
	if !isWrite(line) {
		return tx.Execute(f.t.Context(), parse(line), scriptParams)
	}
	words := strings.SplitN(line, " ", 3)
	id, _ := strconv.Atoi(words[1])
	argument := func() value.Value {
		options := must(syntax.Parse("CREATE INDEX i ON :L(p) OPTIONS "+words[2], limit.DefaultNesting)).Command.(*syntax.CreateIndex).Options
		return must((&command{}).constant(options))
	}
	switch words[0] {
	case "node":
		createNode(tx, argument(), strings.Split(words[1], ":")...)
	case "edge":
		must(tx.CreateRel(graph.Rel{Type: must(tx.Intern(graph.RelTypes, words[1]))}, propertiesOf(tx, argument())))
	case "set":
		for _, p := range propertiesOf(tx, argument()) {
			must(tx.SetProperty(graph.Node, graph.ID(id), p.Key, p.Value))
		}
	case "label":
		label, removes := strings.CutPrefix(words[2], "-")
		must(tx.SetLabel(graph.ID(id), must(tx.Intern(graph.Labels, label)), !removes))
	}
	return Changes{}, tx.EndStatement(f.t.Context())
}

func listGraph(tx *Tx) (lines []string) {
	for e := range graph.Entity(2) {
		ids := make([]graph.ID, 100)
		for _, id := range ids[:must(tx.Scan(e, graph.NoToken).Next(ids))] {
			state, properties := must(tx.stored.State(e, id)), fields{}
			for _, p := range must(state.Properties()) {
				properties[tx.Name(graph.PropertyKeys, p.Key)] = p.Value
			}
			labels := mapped(state.Labels(), func(t graph.Token) string { return tx.Name(graph.Namespace(e), t) })
			lines = append(lines, fmt.Sprint(e, " ", id, " ", labels, " ", value.Map(properties)))
		}
	}
	return lines
}
