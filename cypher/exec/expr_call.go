package exec

import (
	"strings"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/check"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

func (c *compiler) call(e *syntax.Call) eval {
	f := c.Query.Functions[e]
	if f == check.TextMatch || f == check.TextScore {
		return c.textFunction(e, e.Args[0], c.expr(e.Args[1]), f == check.TextScore)
	}
	args := c.exprs(e.Args)
	if strings.EqualFold(f.Name, "coalesce") {
		return coalesce(args)
	}
	general := calling(e, f, args)
	if len(e.Args) != 1 || !c.shortcuts() {
		return general
	}
	switch v, ok := e.Args[0].(*syntax.Variable); {
	case ok && f.Name == "type":
		return c.typeOf(v, general)
	case ok && f.Name == "labels":
		return c.labelsOf(v, general)
	default:
		return general
	}
}

func calling(e *syntax.Call, f *builtin.Function, args []eval) eval {
	return func(r *run) (value.Value, error) {
		base := len(r.arguments)
		for _, arg := range args {
			v, err := arg(r)
			if err != nil {
				r.arguments = r.arguments[:base]
				return null, err
			}
			r.arguments = append(r.arguments, v)
		}
		v, err := f.Call(&r.Env, r.arguments[base:])
		r.arguments, r.work = r.arguments[:base], r.work-v.Len()
		if err != nil {
			return null, located(err, e)
		}
		return v, nil
	}
}

// coalesce evaluates no argument after the first that is not null.
func coalesce(args []eval) eval {
	return func(r *run) (value.Value, error) {
		for _, arg := range args {
			if v, err := arg(r); err != nil || !v.IsNull() {
				return v, err
			}
		}
		return null, nil
	}
}
