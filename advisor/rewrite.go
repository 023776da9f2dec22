package advisor

import (
	"github.com/settdb/sett/cypher/check"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/syntax"
)

// rewrite applies edit to a fresh tree of the query, whose positions are those of the plan's
// expressions. It returns the text of the result and its plan against s, or a nil plan if edit
// reports no change or the result is not a valid query.
func (a *analysis) rewrite(s *schema.Schema, edit func(*syntax.Statement) bool) (string, *plan.Plan) {
	stmt, err := syntax.Parse(a.Text, a.MaxNesting)
	if err != nil || !edit(stmt) {
		return "", nil
	}
	stmt.Mode = syntax.Run
	text := stmt.String()
	if p := a.planOf(text, s); p != nil {
		return text, p
	}
	return "", nil
}

// planOf returns the plan of a text against s, or nil if it is not a valid query.
func (a *analysis) planOf(text string, s *schema.Schema) *plan.Plan {
	stmt, err := syntax.Parse(text, a.MaxNesting)
	if err != nil || stmt.Query == nil {
		return nil
	}
	q, err := check.Statement(stmt, a.Env)
	if err != nil {
		return nil
	}
	p, _ := plan.Build(a.ctx, q, s, a.Data)
	return p
}

// withRewrite returns s with the result of edit, if that is a valid query.
func (a *analysis) withRewrite(s Suggestion, edit func(*syntax.Statement) bool) Suggestion {
	if text, p := a.rewrite(a.Plan.Schema, edit); p != nil {
		s.Rewrite, s.CostAfter = text, p.Root.Cost
	}
	return s
}

// replacing returns the edit that puts what with makes of it in place of the predicate like, which is from the plan.
func replacing(like plan.Expr, with func(syntax.Expr) syntax.Expr) func(*syntax.Statement) bool {
	return func(stmt *syntax.Statement) (changed bool) {
		syntax.Inspector{Expr: func(e *syntax.Expr) {
			if !changed && (*e).Pos() == like.Pos() && syntax.Format(*e) == syntax.Format(like) {
				*e, changed = with(*e), true
			}
		}}.Query(stmt.Query)
		return changed
	}
}

// editing returns the edit that replaces each clause with what change makes of it, where that is not nil.
func editing(change func(syntax.Clause) []syntax.Clause) func(*syntax.Statement) bool {
	return func(stmt *syntax.Statement) (changed bool) {
		edit := func(clauses []syntax.Clause) (edited []syntax.Clause) {
			for _, c := range clauses {
				if with := change(c); with != nil {
					edited, changed = append(edited, with...), true
				} else {
					edited = append(edited, c)
				}
			}
			return edited
		}
		editQuery := func(q *syntax.Query) {
			for i := range q.Parts {
				q.Parts[i] = edit(q.Parts[i])
			}
		}
		editQuery(stmt.Query)
		syntax.Inspector{Clause: func(c syntax.Clause) {
			switch c := c.(type) {
			case *syntax.CallSubquery:
				editQuery(c.Query)
			case *syntax.Foreach:
				c.Body = edit(c.Body)
			}
		}}.Query(stmt.Query)
		return changed
	}
}

// forgetTexts makes the printer print each column from its expression, and not as it was written.
func forgetTexts(q *syntax.Query) {
	syntax.Inspector{Clause: func(c syntax.Clause) {
		if p, ok := c.(*syntax.Projection); ok {
			for _, item := range p.Items {
				item.Text = ""
			}
		}
	}}.Query(q)
}
