package main

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"strings"

	"golang.org/x/tools/go/packages"
)

// tree is the supported packages of one version of a module, with all that they import.
type tree struct {
	module    string
	supported []*types.Package
	byPath    map[string]*types.Package
	files     *token.FileSet
}

// load checks the declarations from source and skips the bodies of functions, so it compiles nothing.
func load(dir string, supported []string) (*tree, error) {
	var patterns []string
	for _, name := range supported {
		patterns = append(patterns, "./"+name)
	}
	roots, err := packages.Load(&packages.Config{
		Mode: packages.NeedName | packages.NeedFiles | packages.NeedImports | packages.NeedDeps | packages.NeedModule,
		Dir:  dir,
		Env:  append(os.Environ(), "CGO_ENABLED=0"),
	}, patterns...)
	if err != nil {
		return nil, err
	}
	t := &tree{byPath: map[string]*types.Package{"unsafe": types.Unsafe}, files: token.NewFileSet()}
	for p := range packages.Postorder(roots) {
		if err := t.check(p); err != nil {
			return nil, err
		}
	}
	for _, p := range roots {
		t.module = p.Module.Path
		t.supported = append(t.supported, t.byPath[p.PkgPath])
	}
	if len(t.supported) == 0 {
		return nil, errors.New("there is no such package")
	}
	return t, nil
}

// check adds a package whose imports have been added.
func (t *tree) check(p *packages.Package) error {
	if len(p.Errors) > 0 {
		return p.Errors[0]
	}
	if p.PkgPath == "unsafe" {
		return nil
	}
	var files []*ast.File
	for _, name := range p.GoFiles {
		file, err := parser.ParseFile(t.files, name, nil, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		files = append(files, file)
	}
	config := types.Config{IgnoreFuncBodies: true, Importer: importer{t, p}}
	checked, err := config.Check(p.PkgPath, t.files, files, nil)
	t.byPath[p.PkgPath] = checked
	return err
}

// relative returns a package's path within the module, and whether it is in the module.
func (t *tree) relative(p *types.Package) (string, bool) {
	if p == nil {
		return "", false
	}
	return strings.CutPrefix(p.Path(), t.module+"/")
}

type importer struct {
	tree *tree
	from *packages.Package
}

func (i importer) Import(path string) (*types.Package, error) {
	imported := i.from.Imports[path]
	if imported == nil {
		return nil, fmt.Errorf("go list does not know the import %s", path)
	}
	return i.tree.byPath[imported.PkgPath], nil
}
