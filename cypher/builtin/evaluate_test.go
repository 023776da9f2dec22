package builtin_test

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
)

// smallGraph is (n:Person:Admin {name: 'Ann', age: 3})-[r:KNOWS {x: 1, y: 2}]->(m), where m is deleted.
type smallGraph struct{ graph.Reader }

var names = map[graph.Namespace][]string{
	graph.Labels: {"Person", "Admin"}, graph.RelTypes: {"KNOWS"}, graph.PropertyKeys: {"name", "age", "x", "y"},
}

var errDeleted = status.Errorf(status.EntityNotFound, "deleted").With(status.DeletedEntityAccess)

func (smallGraph) Name(ns graph.Namespace, t graph.Token) string { return names[ns][t-1] }

func (smallGraph) Token(ns graph.Namespace, name string) graph.Token {
	return graph.Token(slices.Index(names[ns], name) + 1)
}

func (smallGraph) Rel(graph.ID) (graph.Rel, error) { return graph.Rel{Type: 1, Start: 1, End: 2}, nil }

func (smallGraph) Labels(id graph.ID) ([]graph.Token, error) {
	if id != 1 {
		return nil, errDeleted
	}
	return []graph.Token{1, 2}, nil
}

func (smallGraph) Properties(e graph.Entity, id graph.ID) ([]graph.Property, error) {
	switch {
	case e == graph.Relationship:
		return []graph.Property{{Key: 3, Value: value.Int(1)}, {Key: 4, Value: value.Int(2)}}, nil
	case id == 1:
		return []graph.Property{{Key: 1, Value: value.String("Ann")}, {Key: 2, Value: value.Int(3)}}, nil
	default:
		return nil, errDeleted
	}
}

func (g smallGraph) Property(e graph.Entity, id graph.ID, key graph.Token) (value.Value, error) {
	properties, err := g.Properties(e, id)
	for _, p := range properties {
		if p.Key == key {
			return p.Value, nil
		}
	}
	return value.Null(), err
}

func newEnv() *builtin.Env {
	start := time.Date(2024, time.July, 1, 23, 30, 0, 0, time.UTC)
	return &builtin.Env{
		Graph: smallGraph{}, Memory: limit.NewMemory(1 << 16), MaxNesting: 4,
		TransactionTime: start.Add(-24*time.Hour - time.Minute), StatementTime: start,
	}
}

var constants = map[string]value.Value{
	"null": value.Null(), "true": value.Bool(true), "false": value.Bool(false),
	"NaN": value.Float(math.NaN()), "Infinity": value.Float(math.Inf(1)),
	"MAX": value.Int(math.MaxInt64), "MIN": value.Int(math.MinInt64),
	"n": value.NodeRef(1), "m": value.NodeRef(2), "r": value.RelationshipRef(7),
	"p":      value.Path(value.NodeRef(1), value.RelationshipRef(7), value.NodeRef(2)),
	"packed": value.Vector([]float32{3, 4}), "bytes": value.Bytes([]byte{1, 2, 3}),
	"long": value.String(strings.Repeat("a", 40_000)),
}

var operators = map[string]func(*builtin.Env, value.Value, value.Value) (value.Value, error){
	"+": builtin.Add, "-": builtin.Subtract, "*": builtin.Multiply, "/": builtin.Divide, "%": builtin.Modulo,
	"^": builtin.Power, "||": builtin.Concat, "IN": builtin.In, "STARTS": builtin.StartsWith, "ENDS": builtin.EndsWith,
	"CONTAINS": builtin.Contains,
}

var token = regexp.MustCompile(`'[^']*'|-?\d+(?:\.\d+)?(?:[eE]-?\d+)?|\w+(?:\.\w+)*\(|\w+|\.\.|\|\||\S`)

// evaluator runs the expressions of the scripts in testdata: literals, constants, calls, and operators
// from left to right. An aggregate's first argument lists its rows.
type evaluator struct {
	env    *builtin.Env
	tokens []string
	called map[string]bool
	err    error
}

func evaluate(expression string, called map[string]bool) (value.Value, error) {
	e := evaluator{env: newEnv(), tokens: token.FindAllString(expression, -1), called: called}
	v := e.expression()
	if len(e.tokens) > 0 {
		panic(fmt.Sprint("cannot parse ", expression))
	}
	return v, e.err
}

func (e *evaluator) keep(v value.Value, err error) value.Value {
	if e.err == nil {
		e.err = err
	}
	return v
}

func (e *evaluator) next() (t string) {
	t, e.tokens = e.tokens[0], e.tokens[1:]
	return t
}

func (e *evaluator) accept(t string) bool {
	return len(e.tokens) > 0 && e.tokens[0] == t && e.next() == t
}

func (e *evaluator) expression() value.Value {
	v := e.operand()
	for len(e.tokens) > 0 && operators[e.tokens[0]] != nil {
		v = e.keep(operators[e.next()](e.env, v, e.operand()))
	}
	return v
}

func (e *evaluator) operand() value.Value {
	for v := e.atom(); ; {
		switch {
		case e.accept("."):
			v = e.keep(builtin.Field(e.env, v, e.next()))
		case e.accept("["):
			index := e.expression()
			if e.accept("..") {
				v = e.keep(builtin.Slice(e.env, v, index, e.expression()))
			} else {
				v = e.keep(builtin.Subscript(e.env, v, index))
			}
			e.next()
		default:
			return v
		}
	}
}

func (e *evaluator) until(end string) (items []value.Value) {
	for ; !e.accept(end); e.accept(",") {
		items = append(items, e.expression())
	}
	return items
}

func (e *evaluator) atom() value.Value {
	t := e.next()
	if v, ok := constants[t]; ok {
		return v
	}
	if n, err := strconv.ParseInt(t, 10, 64); err == nil {
		return value.Int(n)
	}
	if f, err := strconv.ParseFloat(t, 64); err == nil {
		return value.Float(f)
	}
	switch t[0] {
	case '\'':
		s, _ := strconv.Unquote(`"` + strings.ReplaceAll(t[1:len(t)-1], `"`, `\"`) + `"`)
		return value.String(s)
	case '-':
		return e.keep(builtin.Negate(e.env, e.operand()))
	case '(':
		return e.until(")")[0]
	case '[':
		return value.List(e.until("]")...)
	case '{':
		m := map[string]value.Value{}
		for ; !e.accept("}"); e.accept(",") {
			key, _ := e.next(), e.next()
			m[key] = e.expression()
		}
		return value.Map(m)
	}
	return e.call(builtin.NewRegistry().Lookup(strings.TrimSuffix(t, "(")), e.until(")"))
}

func (e *evaluator) call(f *builtin.Function, args []value.Value) (v value.Value) {
	e.called[f.Name] = true
	if f.Call != nil {
		v = e.keep(f.Call(e.env, args))
	} else {
		group := f.Aggregate()
		for _, row := range args[0].List() {
			e.keep(row, group.Add(e.env, append([]value.Value{row}, args[1:]...)))
		}
		v = e.keep(group.Result(e.env))
	}
	if !f.Result.Has(v.Kind()) {
		e.keep(v, fmt.Errorf("%s returned %s", f.Signature(), v))
	}
	return v
}
