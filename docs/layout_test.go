package docs

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// layered holds the packages whose inner packages the architecture page lists.
var layered = []string{"engine", "ddl", "indexes/host", "storage"}

func sourceFiles(t *testing.T, pkg string) (sources []string) {
	files, err := filepath.Glob(filepath.Join("..", pkg, "*.go"))
	if err != nil {
		t.Fatal(err)
	}
	for _, file := range files {
		if !strings.HasSuffix(file, "_test.go") {
			sources = append(sources, file)
		}
	}
	return sources
}

func packagesBelow(t *testing.T, root string) (packages []string) {
	err := fs.WalkDir(os.DirFS(".."), root, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && path != root && len(sourceFiles(t, path)) > 0 {
			packages = append(packages, path)
		}
		return err
	})
	if err != nil || len(packages) == 0 {
		t.Fatalf("%s has the packages %q: %v", root, packages, err)
	}
	return packages
}

func hasPackageDoc(t *testing.T, pkg string) bool {
	for _, file := range sourceFiles(t, pkg) {
		parsed, err := parser.ParseFile(token.NewFileSet(), file, nil, parser.PackageClauseOnly|parser.ParseComments)
		if err != nil {
			t.Fatal(err)
		}
		if strings.HasPrefix(parsed.Doc.Text(), "Package "+parsed.Name.Name+" ") {
			return true
		}
	}
	return false
}

func TestArchitecturePageMatchesThePackages(t *testing.T) {
	page := read(t, "architecture.md")
	for _, root := range layered {
		for _, pkg := range packagesBelow(t, root) {
			if !strings.Contains(page, "`"+pkg+"`") {
				t.Errorf("the page does not list %s", pkg)
			}
			if !hasPackageDoc(t, pkg) {
				t.Errorf("%s has no doc that says what it is for", pkg)
			}
		}
	}
	for _, named := range regexp.MustCompile("`([a-z]+(?:/[a-z0-9]+)+)`").FindAllStringSubmatch(page, -1) {
		if len(sourceFiles(t, named[1])) == 0 {
			t.Errorf("the page names %s, which is no package", named[1])
		}
	}
}

func TestLayeredPackagesStaySmall(t *testing.T) {
	const most = 30
	for _, root := range layered {
		if n := len(sourceFiles(t, root)); n > most {
			t.Errorf("%s has %d source files, over %d. Give a feature a package of its own", root, n, most)
		}
	}
}
