package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
)

// source is a parsed file.
type source struct {
	path  string
	text  []byte
	files *token.FileSet
	file  *ast.File
}

func parse(path string, text []byte) (*source, error) {
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, path, text, parser.ParseComments|parser.SkipObjectResolution)
	return &source{path: path, text: text, files: files, file: file}, err
}

// header is the first line of an if or a switch.
type header struct {
	keyword string
	init    ast.Stmt
	// tests is what is tested: the condition, the tag, or all the cases of a switch that has no tag.
	tests []ast.Node
	// rest is where the header goes on after init.
	rest token.Pos
}

// finding is a header whose statement does not belong there.
type finding struct {
	header
	statement ast.Node
	// ancestors runs from the file to the statement's parent.
	ancestors []ast.Node
	reason    string
}

func (s *source) findings() (found []finding) {
	if ast.IsGenerated(s.file) {
		return nil
	}
	ast.PreorderStack(s.file, nil, func(n ast.Node, ancestors []ast.Node) bool {
		h := headerOf(n)
		if reason := h.fault(); reason != "" {
			found = append(found, finding{header: h, statement: n, ancestors: slices.Clone(ancestors), reason: reason})
		}
		return true
	})
	return found
}

func headerOf(n ast.Node) header {
	switch n := n.(type) {
	case *ast.IfStmt:
		return header{keyword: "if", init: n.Init, tests: []ast.Node{n.Cond}, rest: n.Cond.Pos()}
	case *ast.TypeSwitchStmt:
		return header{keyword: "switch", init: n.Init, tests: []ast.Node{n.Assign}, rest: n.Assign.Pos()}
	case *ast.SwitchStmt:
		h := header{keyword: "switch", init: n.Init, rest: n.Body.Pos()}
		if n.Tag != nil {
			h.tests, h.rest = []ast.Node{n.Tag}, n.Tag.Pos()
		}
		for _, clause := range n.Body.List {
			for _, test := range clause.(*ast.CaseClause).List {
				h.tests = append(h.tests, test)
			}
		}
		return h
	}
	return header{}
}

// fault says what is wrong with the header, or returns "".
func (h header) fault() string {
	if h.init == nil {
		return ""
	}
	assignment, ok := h.init.(*ast.AssignStmt)
	switch {
	case !ok:
		return "holds a statement that is no assignment"
	case assignment.Tok != token.ASSIGN && assignment.Tok != token.DEFINE:
		return "updates a variable"
	case !slices.ContainsFunc(assignment.Lhs, h.reads):
		return "assigns nothing that it tests"
	case assignment.Tok == token.ASSIGN && len(assignment.Rhs) > 1 && slices.ContainsFunc(assignment.Lhs, h.ignores):
		return "also assigns something that it does not test"
	}
	return ""
}

func (h header) ignores(target ast.Expr) bool { return !h.reads(target) }

func (h header) reads(target ast.Expr) bool {
	return slices.ContainsFunc(h.tests, func(test ast.Node) bool { return mentions(test, types.ExprString(target)) })
}

// mentions reports whether an expression with this text is within n. The name of a field or method is no expression.
func mentions(n ast.Node, text string) (found bool) {
	ast.PreorderStack(n, nil, func(n ast.Node, ancestors []ast.Node) bool {
		if len(ancestors) > 0 {
			if selector, ok := ancestors[len(ancestors)-1].(*ast.SelectorExpr); ok && n == selector.Sel {
				return false
			}
		}
		if e, ok := n.(ast.Expr); ok && text != "_" && types.ExprString(e) == text {
			found = true
		}
		return !found
	})
	return found
}
