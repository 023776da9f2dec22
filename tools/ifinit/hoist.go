package main

import (
	"go/ast"
	"go/format"
	"go/token"
	"slices"
	"strings"
)

// edit replaces the text from one position up to another.
type edit struct {
	from, to token.Pos
	text     string
}

// hoistAll moves one statement at a time and parses again, since each move changes the scopes that the next must respect.
func (s *source) hoistAll() (*source, error) {
	for _, f := range s.findings() {
		edits := s.hoist(f)
		if edits == nil {
			continue
		}
		text := slices.Clone(s.text)
		for _, e := range slices.Backward(edits) {
			text = slices.Replace(text, s.files.Position(e.from).Offset, s.files.Position(e.to).Offset, []byte(e.text)...)
		}
		text, err := format.Source(text)
		if err != nil {
			return nil, err
		}
		next, err := parse(s.path, text)
		if err != nil {
			return nil, err
		}
		return next.hoistAll()
	}
	return s, nil
}

// hoist returns the edits, in order, that put the statement before the keyword, or nil if that is not safe.
// The statement's own text stays where it is, and the keyword moves.
func (s *source) hoist(f finding) []edit {
	start := f.statement.Pos()
	keyword := edit{f.init.End(), f.rest, s.commentsIn(f.init.End(), f.rest) + "\n" + f.keyword + " "}
	switch parent := f.ancestors[len(f.ancestors)-1].(type) {
	case *ast.IfStmt:
		if f.canLeaveElse() {
			return []edit{{parent.Body.End(), f.init.Pos(), "\n" + s.commentsIn(parent.Body.End(), f.init.Pos())}, keyword}
		}
		end := f.statement.End()
		return []edit{{start, f.init.Pos(), "{\n" + s.commentsIn(start, f.init.Pos())}, keyword, {end, end, "\n}"}}
	case *ast.LabeledStmt:
		return nil // A break needs the label on the switch, and a goto needs it before the statement.
	}
	if clashes(declaredBy(f.init), f.statement, f.ancestors) {
		return nil
	}
	return []edit{{start, f.init.Pos(), s.commentsIn(start, f.init.Pos())}, keyword}
}

func (s *source) commentsIn(from, to token.Pos) string {
	var text strings.Builder
	for _, group := range s.file.Comments {
		for _, comment := range group.List {
			if from <= comment.Pos() && comment.End() <= to {
				text.WriteString(" " + comment.Text)
				if strings.HasPrefix(comment.Text, "//") {
					text.WriteString("\n")
				}
			}
		}
	}
	return text.String()
}

// canLeaveElse reports whether an else-if can become a statement after its chain: every earlier branch jumps away,
// and declares nothing that this one uses.
func (f finding) canLeaveElse() bool {
	chain, ancestors := f.statement, f.ancestors
	for {
		earlier, ok := ancestors[len(ancestors)-1].(*ast.IfStmt)
		if !ok {
			return !clashes(declaredBy(f.init), chain, ancestors)
		}
		used := func(name string) bool { return mentions(f.statement, name) }
		if !jumps(earlier.Body) || slices.ContainsFunc(declaredBy(earlier.Init), used) {
			return false
		}
		chain, ancestors = earlier, ancestors[:len(ancestors)-1]
	}
}

func jumps(block *ast.BlockStmt) bool {
	if len(block.List) == 0 {
		return false
	}
	switch block.List[len(block.List)-1].(type) {
	case *ast.ReturnStmt, *ast.BranchStmt:
		return true
	}
	return false
}

func declaredBy(s ast.Stmt) (names []string) {
	if assignment, ok := s.(*ast.AssignStmt); ok && assignment.Tok == token.DEFINE {
		for _, target := range assignment.Lhs {
			names = append(names, target.(*ast.Ident).Name)
		}
	}
	return names
}

// clashes reports whether names that only a statement could see might change anything once its whole block sees them.
// It goes by spelling, so it errs towards yes.
func clashes(names []string, statement ast.Node, ancestors []ast.Node) bool {
	if len(names) == 0 {
		return false
	}
	// The neighbours are what shares the block's scope, or would come within that of the names.
	var neighbours []ast.Node
	for _, ancestor := range ancestors {
		switch ancestor := ancestor.(type) {
		case *ast.FuncDecl:
			neighbours = append(neighbours, ancestor.Type)
			if ancestor.Recv != nil {
				neighbours = append(neighbours, ancestor.Recv)
			}
		case *ast.FuncLit:
			neighbours = append(neighbours, ancestor.Type)
		case *ast.TypeSwitchStmt:
			neighbours = append(neighbours, ancestor.Assign)
		}
	}
	labelled := false
	ast.Inspect(ancestors[len(ancestors)-1], func(n ast.Node) bool {
		if n == ancestors[len(ancestors)-1] {
			return true
		}
		switch n.(type) {
		case nil:
		case *ast.LabeledStmt:
			labelled = true // A goto may not jump over a declaration.
		case *ast.AssignStmt, *ast.DeclStmt:
			neighbours = append(neighbours, n)
		default:
			if n.Pos() > statement.Pos() {
				neighbours = append(neighbours, n)
			}
		}
		return false
	})
	return labelled || slices.ContainsFunc(neighbours, func(n ast.Node) bool {
		return slices.ContainsFunc(names, func(name string) bool { return mentions(n, name) })
	})
}
