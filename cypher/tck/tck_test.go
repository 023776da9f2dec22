package tck

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	gherkin "github.com/cucumber/gherkin/go/v42"
	messages "github.com/cucumber/messages/go/v34"

	"github.com/settdb/sett/internal/dataset"
)

// The suite has 3,897 scenarios, of which its authors have tagged one @ignore.
const wantPassed, wantSkipped = 3896, 1

func TestTCK(t *testing.T) {
	root := dataset.Path(t, "tck")
	var passed, failed, skipped, features, featuresRun int
	err := filepath.WalkDir(filepath.Join(root, "features"), func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".feature" {
			return err
		}
		feature := strings.TrimSuffix(filepath.Base(path), ".feature")
		features++
		t.Run(feature, func(t *testing.T) {
			featuresRun++
			w := &world{graphs: filepath.Join(root, "graphs"), dir: t.TempDir()}
			defer w.close(t)
			for _, scenario := range scenariosOf(t, path) {
				if slices.ContainsFunc(scenario.Tags, func(tag *messages.PickleTag) bool { return tag.Name == "@ignore" }) {
					skipped++
				} else if err := w.run(scenario); err != nil {
					failed++
					t.Errorf("%s\n%v", scenario.Name, err)
				} else {
					passed++
				}
			}
		})
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	fmt.Printf("%d passed, %d failed, %d skipped\n", passed, failed, skipped)
	if passed == 0 {
		t.Error("no scenario ran")
	}
	if featuresRun < features {
		return // -run or -skip has selected a part
	}
	if passed != wantPassed || failed != 0 || skipped != wantSkipped {
		t.Errorf("the whole suite is %d passed, 0 failed, %d skipped", wantPassed, wantSkipped)
	}
}

func scenariosOf(t *testing.T, path string) []*messages.Pickle {
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return parseFeature(t, string(text))
}

func parseFeature(t *testing.T, text string) []*messages.Pickle {
	ids := &messages.Incrementing{}
	document, err := gherkin.ParseGherkinDocument(strings.NewReader(strings.ReplaceAll(text, "\r\n", "\n")), ids.NewId)
	if err != nil {
		t.Fatal(err)
	}
	return gherkin.Pickles(*document, "", ids.NewId)
}

// TestRunnerCanFail gives the runner scenarios that are each wrong in one way.
func TestRunnerCanFail(t *testing.T) {
	const rows = "Then the result should be, in any order:\n"
	for name, c := range map[string]struct{ query, outcome string }{
		"value":              {"RETURN 1 AS a", rows + "| a |\n| 2 |"},
		"integer for float":  {"RETURN 1 AS a", rows + "| a |\n| 1.0 |"},
		"column":             {"RETURN 1 AS a", rows + "| b |\n| 1 |"},
		"multiplicity":       {"UNWIND [1, 1] AS a RETURN a", rows + "| a |\n| 1 |"},
		"order":              {"UNWIND [1, 2] AS a RETURN a", "Then the result should be, in order:\n| a |\n| 2 |\n| 1 |"},
		"order in a list":    {"RETURN [1, 2] AS a", rows + "| a |\n| [2, 1] |"},
		"direction":          {"CREATE p = ()-[:T]->() RETURN p", rows + "| p |\n| <()<-[:T]-()> |"},
		"not empty":          {"RETURN 1", "Then the result should be empty"},
		"side effect":        {"CREATE ()", "Then the result should be empty\nAnd no side effects"},
		"wrong side effects": {"CREATE ({a: 1})", "Then the result should be empty\nAnd the side effects should be:\n| +nodes | 1 |"},
		"no error":           {"RETURN 1", "Then a SyntaxError should be raised at compile time: UndefinedVariable"},
		"error's type":       {"RETURN x", "Then a TypeError should be raised at compile time: UndefinedVariable"},
		"error's phase":      {"RETURN x", "Then a SyntaxError should be raised at runtime: UndefinedVariable"},
		"error's detail":     {"RETURN x", "Then a SyntaxError should be raised at compile time: UnknownFunction"},
		"unchecked error":    {"RETURN x", ""},
		"unknown step":       {"RETURN 1", "Then the moon should be full"},
	} {
		t.Run(name, func(t *testing.T) {
			w := &world{dir: t.TempDir()}
			defer w.close(t)
			feature := "Feature: f\nScenario: s\nGiven an empty graph\nWhen executing query:\n\"\"\"\n" + c.query + "\n\"\"\"\n" + c.outcome
			if w.run(parseFeature(t, feature)[0]) == nil {
				t.Error("the scenario passed")
			}
		})
	}
}
