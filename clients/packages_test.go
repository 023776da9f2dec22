package clients

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/settdb/sett/clients/internal/fixture"
	"github.com/settdb/sett/e2e/harness"
)

func TestGoInAnotherModule(t *testing.T) {
	needsMake(t)
	s := outside(t)
	s.run("go", "mod", "init", "example.com/program")
	s.run("go", "mod", "edit", "-require", "github.com/settdb/sett@v0.0.0", "-replace", "github.com/settdb/sett="+inRepository(""))
	runExamples(s, "go", "main.go", func() string {
		s.run("go", "mod", "tidy")
		return s.run("go", "run", ".")
	})
}

func TestTheGoClientLinksNoneOfTheServer(t *testing.T) {
	packages := shell{t: t, dir: "go"}.run("go", "list", "-deps", ".")
	if !strings.Contains(packages, "google.golang.org/grpc\n") {
		t.Fatalf("these are not the client's packages:\n%s", packages)
	}
	if heavy := regexp.MustCompile(`.*(badger|bleve|sett/(engine|storage|indexes)).*`).FindAllString(packages, -1); heavy != nil {
		t.Errorf("the client imports %q", heavy)
	}
}

func TestPythonWheel(t *testing.T) {
	needsMake(t)
	s := outside(t)
	python := filepath.Join(s.dir, "venv", "bin", "python")
	s.run("python3", "-m", "venv", "--without-pip", "venv")
	// The pins only constrain, so the wheel must name all that it needs.
	s.run(filepath.Join(*built, "venv", "bin", "pip"), "--python", python, "install", "--quiet", "--no-compile",
		"--constraint", inRepository("clients/python/requirements.txt"), builtPackage(t, "*.whl"), "pytest")
	runExamples(s, "python", "example.py", func() string { return s.run(python, "example.py") })
	s = s.with(append(fixture.Environment(t), "PYTHONPYCACHEPREFIX="+t.TempDir())...)
	t.Log("\n" + s.run(python, "-m", "pytest", "-q", "-p", "no:cacheprovider", inRepository("clients/python/tests")))
}

func TestNpmPackage(t *testing.T) {
	needsMake(t)
	s := outside(t)
	s.write("package.json", `{"private": true, "type": "module"}`)
	s.run("npm", "install", "--ignore-scripts", "--prefer-offline", "--no-audit", "--no-fund", builtPackage(t, "*.tgz"))
	runExamples(s, "ts", "example.ts", func() string {
		tools := inRepository("clients/typescript/node_modules")
		s.run(tools+"/.bin/tsc", "--strict", "--module", "nodenext", "--lib", "es2023", "--types", "node", "--typeRoots", tools+"/@types", "example.ts")
		return s.run("node", "example.js")
	})
	check(t, os.CopyFS(s.dir, os.DirFS("typescript/test")))
	s = s.with(append(fixture.Environment(t), "SETT_TEST_VECTORS="+inRepository("clients/testdata"))...)
	t.Log("\n" + s.run("node", "--test", "--test-concurrency=1", "--test-timeout=120000", "--test-reporter=spec"))
}

func builtPackage(t *testing.T, pattern string) string {
	found, _ := filepath.Glob(filepath.Join(*built, "packages", pattern))
	if len(found) != 1 {
		t.Fatalf("make clients has built %q, and not one %s", found, pattern)
	}
	return found[0]
}

// runExamples runs each of the manual's programs in a language on an empty database. It must print what follows it there.
func runExamples(s shell, language, file string, run func() string) {
	page, err := os.ReadFile(inRepository("docs/clients.md"))
	check(s.t, err)
	examples := regexp.MustCompile("(?s)```"+language+"\n(.*?)```\\s*(?:```text\n(.*?)```)?").FindAllStringSubmatch(string(page), -1)
	if len(examples) == 0 {
		s.t.Errorf("the manual has no example in %s", language)
	}
	for _, example := range examples {
		s.write(file, strings.ReplaceAll(example[1], "127.0.0.1:7080", harness.Start(s.t).GRPCAddr))
		if got := run(); got != example[2] {
			s.t.Errorf("%s\nprinted\n%s\nbut the page shows\n%s", example[1], got, example[2])
		}
	}
}
