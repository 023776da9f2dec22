package plan

import (
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

// Constant returns the value of a literal, or of a list of such constants.
func Constant(e Expr) (value.Value, bool) {
	switch e := e.(type) {
	case *syntax.Literal:
		return e.Value, true
	case *syntax.List:
		items := make([]value.Value, len(e.Items))
		for i, item := range e.Items {
			var ok bool
			if items[i], ok = Constant(item); !ok {
				return value.Null(), false
			}
		}
		return value.List(items...), true
	default:
		return value.Null(), false
	}
}
