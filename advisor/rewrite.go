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
	if stmt, err = syntax.Parse(text, a.MaxNesting); err != nil {
		return "", nil
	}
	q, err := check.Statement(stmt, a.Env)
	if err != nil {
		return "", nil
	}
	p, err := plan.Build(a.ctx, q, s, a.Data)
	if err != nil {
		return "", nil
	}
	return text, p
}
