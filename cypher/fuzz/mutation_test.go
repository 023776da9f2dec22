package fuzz_test

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/status"
)

var runMutants = flag.Bool("mutants", false, "plant each mutant, and require its test to fail")

// A mutant is a fault that can be planted: text, which occurs once in file, becomes replacement.
type mutant struct {
	file              string // under cypher/
	text, replacement string
}

// A check is an ordinary test, with the mutants that it must catch.
type check struct {
	pkg     string // under cypher/
	test    string
	mutants []mutant
}

// mutantVariable is the environment variable that holds the name of the mutant that is switched on.
const mutantVariable = "SETT_MUTANT"

func (m mutant) String() string { return fmt.Sprintf("%s: %s => %s", m.file, m.text, m.replacement) }

// insertion is code to add to a file.
type insertion struct {
	offset int
	code   string
}

// plant returns what switches the mutant on: a statement for the start of the function that holds its text, which
// runs a changed copy of the body in place of the rest. So any number of mutants can be in one binary.
func (m mutant) plant(source string) (insertion, error) {
	if n := strings.Count(source, m.text); n != 1 {
		return insertion{}, fmt.Errorf("the text occurs %d times", n)
	}
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, m.file, source, parser.SkipObjectResolution)
	if err != nil {
		return insertion{}, err
	}
	offset := files.File(file.Pos()).Offset
	for _, declaration := range file.Decls {
		f, ok := declaration.(*ast.FuncDecl)
		if !ok {
			continue
		}
		start := offset(f.Body.Pos())
		body := source[start:offset(f.Body.End())]
		if !strings.Contains(body, m.text) {
			continue
		}
		results := source[offset(f.Type.Params.End()):start]
		call := "func()" + results + strings.Replace(body, m.text, m.replacement, 1) + "()"
		statements := "return " + call
		if f.Type.Results == nil {
			statements = call + "\nreturn"
		}
		return insertion{start + 1, fmt.Sprintf("\nif activeMutant == %q {\n%s\n}\n", m, statements)}, nil
	}
	return insertion{}, errors.New("the text is in no function")
}

// mutatedSources returns, by path under cypher/, the files that hold all mutants and their switches.
func mutatedSources(t *testing.T) map[string]string {
	sources, insertions := map[string]string{}, map[string][]insertion{}
	for _, c := range checks {
		for _, m := range c.mutants {
			source, err := os.ReadFile(filepath.Join("..", m.file))
			if err != nil {
				t.Fatal(err)
			}
			planted, err := m.plant(string(source))
			if err != nil {
				t.Errorf("%s: %v. Change the mutant to fit the code", m, err)
				continue
			}
			sources[m.file], insertions[m.file] = string(source), append(insertions[m.file], planted)
		}
	}
	for file, all := range insertions {
		slices.SortStableFunc(all, func(a, b insertion) int { return b.offset - a.offset })
		for _, in := range all {
			sources[file] = sources[file][:in.offset] + in.code + sources[file][in.offset:]
		}
		pkg := filepath.Dir(file)
		sources[filepath.Join(pkg, "active_mutant.go")] = fmt.Sprintf("package %s\nimport \"os\"\nvar activeMutant = os.Getenv(%q)\n", pkg, mutantVariable)
	}
	return sources
}

func TestEachMutantFitsTheCode(t *testing.T) {
	for file, source := range mutatedSources(t) {
		if _, err := parser.ParseFile(token.NewFileSet(), file, source, parser.SkipObjectResolution); err != nil {
			t.Error(err)
		}
	}
}

// writeOverlay writes the mutated sources, and returns the file that has the go command read them in place of the real ones.
func writeOverlay(t *testing.T) string {
	dir := t.TempDir()
	write := func(name string, content []byte) string {
		path := filepath.Join(dir, name)
		if err := os.WriteFile(path, content, 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	replaced := map[string]string{}
	for file, source := range mutatedSources(t) {
		original, err := filepath.Abs(filepath.Join("..", file))
		if err != nil {
			t.Fatal(err)
		}
		replaced[original] = write(strings.ReplaceAll(file, "/", "_"), []byte(source))
	}
	overlay, err := json.Marshal(map[string]any{"Replace": replaced})
	if err != nil {
		t.Fatal(err)
	}
	return write("overlay.json", overlay)
}

// run runs the test as CI does, with the named mutant or with none.
func (c check) run(t *testing.T, binary, mutant string) (output string, err error) {
	cmd := exec.CommandContext(t.Context(), binary, "-test.run=^"+c.test+"$", "-test.failfast", "-test.v", "-test.timeout=3m")
	cmd.Dir = filepath.Join("..", c.pkg)
	// A test that is cut short leaves its databases behind.
	cmd.Env = append(os.Environ(), mutantVariable+"="+mutant, "TMPDIR="+t.TempDir())
	combined, err := cmd.CombinedOutput()
	return string(combined), err
}

var (
	timedOut = regexp.MustCompile("test timed out|" + string(status.TransactionTimedOut))
	// firstFailure finds what a test says of a wrong answer, an error or a violation, to show how a mutant was caught.
	firstFailure = regexp.MustCompile(`(gives|differs|violations|Neo\.\w+Error|want) ?.*`)
)

// catches reports whether output shows that the test failed by itself: neither by a timeout, nor by being killed.
func (c check) catches(output string) bool {
	return strings.Contains(output, "--- FAIL: "+c.test+" ") && !timedOut.MatchString(output)
}

func TestOnlyAFailedTestCatchesAMutant(t *testing.T) {
	for output, want := range map[string]bool{
		"--- FAIL: TestA (0.1s)":         true,
		"--- PASS: TestA (0.1s)":         false,
		"--- FAIL: TestAB (0.1s)":        false,
		"signal: killed":                 false,
		"panic: test timed out after 3m": false,
		"--- FAIL: TestA (60s)\n" + string(status.TransactionTimedOut): false,
	} {
		if got := (check{test: "TestA"}).catches(output); got != want {
			t.Errorf("%q: got %t", output, got)
		}
	}
}

// TestMutants builds the tests of each package once, with all mutants switched off, and runs one test for each mutant.
func TestMutants(t *testing.T) {
	if !*runMutants {
		t.Skip("it builds the tests again, so it runs only with -mutants")
	}
	overlay, dir := writeOverlay(t), t.TempDir()
	if t.Failed() {
		return
	}
	build := []string{"test", "-c", "-tags=invariants", "-vet=off", "-ldflags=-w", "-overlay", overlay, "-o", dir}
	for _, c := range checks {
		if pkg := "../" + c.pkg; !slices.Contains(build, pkg) {
			build = append(build, pkg)
		}
	}
	if output, err := exec.CommandContext(t.Context(), "go", build...).CombinedOutput(); err != nil {
		t.Fatalf("the mutants do not compile: %v\n%s", err, output)
	}
	for _, c := range checks {
		t.Run(c.test, func(t *testing.T) {
			binary := filepath.Join(dir, c.pkg+".test")
			if output, err := c.run(t, binary, ""); err != nil || !strings.Contains(output, "--- PASS: "+c.test+" ") {
				t.Fatalf("the test does not pass without a mutant: %v\n%s", err, output)
			}
			for _, m := range c.mutants {
				t.Run(filepath.Base(m.file), func(t *testing.T) {
					switch output, err := c.run(t, binary, m.String()); {
					case err == nil:
						t.Errorf("survived: %s", m)
					case !c.catches(output):
						t.Errorf("no test failed by itself: %s\n%v\n%.3000s", m, err, output)
					default:
						t.Logf("caught: %s\n%.400s", m, firstFailure.FindString(output))
					}
				})
			}
		})
	}
}
