package check

import (
	"maps"
	"slices"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/types"
)

// scope maps names to variables. WITH replaces a scope but keeps its parent, so the parent holds
// what stays visible throughout a subquery.
type scope struct {
	vars   map[string]syntax.Var
	parent *scope
}

func (s *scope) lookup(name string) syntax.Var {
	for ; s != nil; s = s.parent {
		if id := s.vars[name]; id != 0 {
			return id
		}
	}
	return 0
}

func (s *scope) bind(name string, id syntax.Var) {
	if s.vars == nil {
		s.vars = map[string]syntax.Var{}
	}
	s.vars[name] = id
}

// own returns the names of s without its parent's, sorted.
func (s *scope) own() []string { return slices.Sorted(maps.Keys(s.vars)) }

func (s *scope) visible() []string {
	var names []string
	for ; s != nil; s = s.parent {
		names = append(names, s.own()...)
	}
	return names
}

// openSubquery collects the imports of a subquery expression: its uses of variables up to lastOuter.
type openSubquery struct {
	*syntax.Subquery
	lastOuter syntax.Var
}

func (c *checker) lastVar() syntax.Var { return syntax.Var(len(c.query.Vars) - 1) }

func (c *checker) typeOf(id syntax.Var) types.Type { return c.query.Vars[id].Type }

// number makes v a new variable, which no scope has yet.
func (c *checker) number(v *syntax.Variable, t types.Type) *syntax.Variable {
	c.query.Vars = append(c.query.Vars, Variable{v.Name, t})
	v.ID = c.lastVar()
	return v
}

func (c *checker) anonymous(at positioned, t types.Type) *syntax.Variable {
	return c.number(&syntax.Variable{Source: syntax.Source{At: at.Pos()}}, t)
}

// declare adds v to the scope, hiding any variable of its name.
func (c *checker) declare(v *syntax.Variable, t types.Type) { c.scope.bind(v.Name, c.number(v, t).ID) }

// declareNew is declare for a name that must not be in use.
func (c *checker) declareNew(v *syntax.Variable, t types.Type) {
	c.mustBeNew(v)
	c.declare(v, t)
}

func (c *checker) mustBeNew(v *syntax.Variable) {
	if c.scope.lookup(v.Name) != 0 {
		fail(v, status.VariableAlreadyBound, "the variable `%s` is declared already. Choose another name", v.Name)
	}
}

// resolve points v at the variable of its name, and returns that variable's type.
func (c *checker) resolve(v *syntax.Variable) types.Type {
	if v.ID = c.scope.lookup(v.Name); v.ID == 0 {
		fail(v, status.UndefinedVariable, "the variable `%s` is not defined here.%s", v.Name, status.DidYouMean(v.Name, c.scope.visible()))
	}
	c.use(v.ID)
	return c.typeOf(v.ID)
}

func (c *checker) use(id syntax.Var) {
	for _, open := range c.subqueries {
		if id <= open.lastOuter && !slices.Contains(open.Imports, id) {
			open.Imports = append(open.Imports, id)
		}
	}
}

// within runs body in a scope of its own, where nothing can aggregate.
func (c *checker) within(body func()) {
	outer, aggregation := c.scope, c.aggregation
	c.scope, c.aggregation = &scope{parent: outer}, status.InvalidAggregation
	body()
	c.scope, c.aggregation = outer, aggregation
}

func reference(v *syntax.Variable) *syntax.Variable {
	ref := *v
	return &ref
}
