package ddl

import (
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/temporal"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/ddl/internal/spell"
)

// constructors names the functions that make a temporal value from its ISO 8601 text.
var constructors = map[value.Kind]string{
	value.KindDate: "date", value.KindTime: "time", value.KindLocalTime: "localtime",
	value.KindDateTime: "datetime", value.KindLocalDateTime: "localdatetime", value.KindDuration: "duration",
}

// constant evaluates an option or the value in an index's condition. What it returns, [literal] can
// spell, so that the schema can be dumped.
func (c *command) constant(e syntax.Expr) (value.Value, error) {
	switch e := e.(type) {
	case nil:
		return value.Null(), nil
	case *syntax.Literal:
		return e.Value, nil
	case *syntax.Parameter:
		v, ok := c.params[e.Name]
		if !ok {
			return v, status.Errorf(status.ParameterMissing, "the statement needs the parameter $%s", e.Name).With(status.MissingParameter).At(e.Pos())
		}
		if !spellable(v) {
			return v, status.Errorf(status.TypeError,
				"$%s is %s, but the schema holds only booleans, numbers, strings, times, durations, and lists and maps of them", e.Name, spell.Value(v)).At(e.Pos())
		}
		return v, nil
	case *syntax.List:
		items, err := c.constants(e.Items)
		return value.List(items...), err
	case *syntax.Map:
		values, err := c.constants(e.Values)
		entries := map[string]value.Value{}
		for i, v := range values {
			if _, twice := entries[e.Keys[i]]; twice {
				return v, status.Errorf(status.ArgumentError, "the key `%s` is given twice. Give it once", e.Keys[i]).At(e.Pos())
			}
			entries[e.Keys[i]] = v
		}
		return value.Map(entries), err
	case *syntax.Unary:
		if v, err := c.constant(e.Operand); err != nil || e.Op == syntax.Minus && v.Kind() == value.KindFloat {
			return value.Float(-v.Float()), err
		}
	case *syntax.Call:
		args, err := c.constants(e.Args)
		if err != nil {
			return value.Null(), err
		}
		for kind, name := range constructors {
			if strings.EqualFold(e.Name, name) && len(args) == 1 && args[0].Kind() == value.KindString {
				return temporal.Parse(kind, args[0].Text())
			}
		}
		// Neo4j's clients pass the dimensions of a vector index as toInteger($n).
		if strings.EqualFold(e.Name, "toInteger") && len(args) == 1 {
			n := int64(args[0].Float())
			if args[0].Kind() == value.KindInt {
				return args[0], nil
			} else if args[0].Kind() == value.KindFloat && float64(n) == args[0].Float() {
				return value.Int(n), nil
			}
		}
	}
	return value.Null(), status.Errorf(status.SemanticError,
		"%.60s is not a constant. A schema statement takes literals, parameters, and times such as date('2026-03-15')",
		syntax.Format(e)).With(status.NonConstantExpression).At(e.Pos())
}

func (c *command) constants(exprs []syntax.Expr) (values []value.Value, err error) {
	values = make([]value.Value, len(exprs))
	for i, e := range exprs {
		if values[i], err = c.constant(e); err != nil {
			return nil, err
		}
	}
	return values, nil
}

func spellable(v value.Value) bool {
	unspellable := func(v value.Value) bool { return !spellable(v) }
	switch v.Kind() {
	case value.KindBytes, value.KindPoint, value.KindNode, value.KindRelationship, value.KindPath:
		return false
	default:
		return !slices.ContainsFunc(v.List(), unspellable) && !slices.ContainsFunc(v.Values(), unspellable)
	}
}

// literal returns an expression whose value is v.
func literal(v value.Value) syntax.Expr {
	switch name := constructors[v.Kind()]; {
	case name != "":
		return &syntax.Call{Name: name, Args: []syntax.Expr{literal(value.String(v.String()))}}
	case v.Kind() == value.KindList:
		return &syntax.List{Items: mapped(v.List(), literal)}
	case v.Kind() == value.KindMap:
		return &syntax.Map{Keys: v.Keys(), Values: mapped(v.Values(), literal)}
	default:
		return &syntax.Literal{Value: v}
	}
}
