package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// released is a module whose supported package, api, exposes a part of inner, and through that a part of deep.
var released = map[string]string{
	"go.mod": "module example.test/m\n\ngo 1.26\n",
	"api/api.go": `package api
import "example.test/m/inner"
type Options struct{ Size int; hidden inner.Private }
func Open(Options) (map[string][]*inner.Result, error) { return nil, nil }
func Close() {}
type Provider interface{ Name() string }`,
	"inner/inner.go": `package inner
import "example.test/m/deep"
type Code string
const NotFound Code = "NotFound"
const Unrelated = 1
type base struct{ Promoted int }
func (base) Inherited() {}
type Result struct{ base; Code Code; Rows int }
func (*Result) Each(func(deep.Row)) {}
func (Result) Len() int { return 0 }
type Private struct{ Field int }
func (*Private) Method() {}
func Helper() {}`,
	"deep/deep.go": `package deep
type Row struct{ Cells []string }
type Other struct{}`,
}

// write writes the module with one piece of text replaced.
func write(t *testing.T, from, to string) string {
	t.Helper()
	dir := t.TempDir()
	for name, text := range released {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(strings.Replace(text, from, to, 1)), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func TestChanges(t *testing.T) {
	before := write(t, "", "")
	for _, c := range []struct{ name, from, to, want string }{
		{"a removed function", "func Close() {}", "", "api: Close: removed"},
		{"a removed field", "Size int;", "", "api: Options.Size: removed"},
		{"a method added to an interface", "Name() string", "Name() string; More()", "api: Provider.More: added"},
		{"a removed exposed field", "; Rows int", "", "inner: Result.Rows: removed"},
		{"a removed promoted field", "Promoted int", "", "inner: Result.Promoted: removed"},
		{"a removed promoted method", "func (base) Inherited() {}", "", "inner: base.Inherited, method set of *Result: removed"},
		{"a removed exposed method", "func (Result) Len() int { return 0 }", "", "inner: Result.Len: removed"},
		{"a changed exposed method", "func(deep.Row))", "func(deep.Row), int)", "inner: (*Result).Each: changed"},
		{"a removed constant", `const NotFound Code = "NotFound"`, "", "inner: NotFound: removed"},
		{"a changed constant", `= "NotFound"`, `= "Gone"`, "inner: NotFound: value changed"},
		{"a field two packages away", "Cells []string", "Cells []int", "deep: Row.Cells: changed"},

		{"an added function", "func Close() {}", "func Close() {}\nfunc More() {}", ""},
		{"an added exposed field", "Rows int", "Rows, More int", ""},
		{"a function that is not exposed", "func Helper() {}", "", ""},
		{"a constant that is not exposed", "const Unrelated = 1", "", ""},
		{"a field behind a private one", "Field int", "", ""},
		{"a method behind a private field", "func (*Private) Method() {}", "", ""},
		{"a type that is not exposed", "type Other struct{}", "", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			var stdout, stderr strings.Builder
			got := run([]string{before, write(t, c.from, c.to), "api"}, &stdout, &stderr)
			want := 1
			if c.want == "" {
				want = 0
			}
			if got != want || !strings.Contains(stdout.String(), c.want) {
				t.Errorf("got exit status %d, want %d and %q\n%s%s", got, want, c.want, &stdout, &stderr)
			}
		})
	}
}

func TestATreeThatDoesNotLoadIsAnError(t *testing.T) {
	sound := write(t, "", "")
	for name, args := range map[string][]string{
		"a missing package": {sound, sound, "api", "absent"},
		"a type error":      {sound, write(t, "Size int", "Size undefined"), "api"},
		"no package":        {sound, sound},
	} {
		var output strings.Builder
		if got := run(args, &output, &output); got != 2 {
			t.Errorf("%s: got exit status %d, want 2\n%s", name, got, &output)
		}
	}
}
