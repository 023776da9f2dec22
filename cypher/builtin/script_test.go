package builtin_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/status"
)

// TestScripts checks each line "expression => result" in testdata, and that every function has one.
// A result is a value, or ! with the title of a code and perhaps a detail.
func TestScripts(t *testing.T) {
	paths, err := filepath.Glob("testdata/*.txt")
	if err != nil {
		t.Fatal(err)
	}
	called := map[string]bool{}
	for _, path := range paths {
		script, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for i, line := range strings.Split(string(script), "\n") {
			if line == "" || line[0] == '#' {
				continue
			}
			expression, want, _ := strings.Cut(line, " => ")
			v, err := evaluate(expression, called)
			got := v.String()
			if e := status.Of(err); e != nil {
				got = "!" + e.Code.Title()
				if strings.Contains(want, " ") {
					got += " " + string(e.Detail)
				}
			}
			if got != want {
				t.Errorf("%s:%d: %s = %s, want %s (error: %v)", path, i+1, expression, got, want, err)
			}
		}
	}
	for _, f := range builtin.NewRegistry().All() {
		if !called[f.Name] {
			t.Errorf("%s has no case in testdata", f.Name)
		}
	}
}
