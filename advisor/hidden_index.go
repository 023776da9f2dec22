package advisor

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/settdb/sett/cypher/compare"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

// hiddenIndex finds a condition that an index could serve, were its property not inside a function or a calculation.
func hiddenIndex(a *analysis) (found []Suggestion) {
	for _, filter := range opsOf[*plan.Filter](a.nodes) {
		for _, e := range filter.Predicates {
			if s, ok := a.uncover(e); ok {
				found = append(found, s)
			}
		}
	}
	return found
}

// unwrapping turns a condition into one on the bare property.
type unwrapping struct {
	with       func(syntax.Expr) syntax.Expr
	equivalent bool
	safe       bool // the result is worth offering, and not only a probe for whether an index would help
}

func (a *analysis) uncover(e plan.Expr) (Suggestion, bool) {
	test, ok := e.(*syntax.Binary)
	if !ok || len(plan.Comparisons(e)) > 0 {
		return Suggestion{}, false
	}
	property, u := unwrap(test)
	v, path := plan.PropertyPath(property)
	if v == 0 {
		return Suggestion{}, false
	}
	text, p := a.rewrite(a.Plan.Schema, replacing(e, u.with))
	if p == nil {
		return Suggestion{}, false
	}
	s := Suggestion{Kind: Rewrite, Severity: Warning}
	for _, target := range a.Plan.Targets[v] {
		ix := (&schema.Index{Kind: schema.BTree, Target: target, Properties: []schema.Path{path}})
		if !seeks(p, path) {
			if imagined := a.whatIf(p, ix); imagined != nil && a.paysOff(p, imagined, ix) {
				p, s.DDL = imagined, ddlOf(ix)
			}
		}
	}
	if !seeks(p, path) || seeks(a.Plan, path) || !saves(a.Plan, p) {
		return Suggestion{}, false
	}
	s.Explanation = fmt.Sprintf("No index can serve %s, because it does not compare %s itself. ", syntax.Format(e), syntax.Format(property))
	if !u.safe {
		s.DDL = ""
		s.Explanation += "Move the calculation to the other side, or store its result in a property of its own and index that."
		return s, true
	}
	s.Rewrite = text
	s.CostAfter = p.Root.Cost
	s.Equivalent = u.equivalent
	s.Explanation += "The rewrite does."
	if !u.equivalent {
		s.Explanation += " It finds the same only if the property holds values of one type, in their plain form."
	}
	return s, true
}

func seeks(p *plan.Plan, path schema.Path) bool {
	return slices.ContainsFunc(opsOf[*plan.IndexSeek](nodesOf(p)), func(seek *plan.IndexSeek) bool {
		return !seek.NotNull && containsPath(seek.Index.Properties, path)
	})
}

// literalPrefix matches the plain characters that every match of a regular expression begins with.
var literalPrefix = regexp.MustCompile(`^([\pL\pN _@-]+)([.(\[]|$)`)

// unwrap returns the one property that one side of test is computed from, and how to do without the computation.
func unwrap(test *syntax.Binary) (syntax.Expr, unwrapping) {
	if test.Op == syntax.Matches {
		pattern, _ := plan.Constant(test.Right)
		// A group of flags, or an alternative, may make the prefix optional.
		if m := literalPrefix.FindStringSubmatch(pattern.Text()); m != nil && !strings.Contains(pattern.Text(), "|") && !strings.Contains(pattern.Text(), "(?") {
			return test.Left, unwrapping{equivalent: true, safe: true, with: func(e syntax.Expr) syntax.Expr {
				return syntax.Conjoin([]syntax.Expr{&syntax.Binary{Op: syntax.StartsWith, Left: e.(*syntax.Binary).Left, Right: literal(value.String(m[1]))}, e})
			}}
		}
		return nil, unwrapping{}
	}
	if !slices.Contains([]syntax.Operator{syntax.Equal, syntax.Less, syntax.LessOrEqual, syntax.Greater, syntax.GreaterOrEqual, syntax.In, syntax.StartsWith}, test.Op) {
		return nil, unwrapping{}
	}
	for _, sides := range [][2]syntax.Expr{{test.Left, test.Right}, {test.Right, test.Left}} {
		property := onlyProperty(sides[0])
		if v, _ := plan.PropertyPath(property); v != 0 && !slices.Contains(syntax.FreeVars(sides[1]), v) {
			return property, unwrapSide(test.Op, sides[0], property, sides[1])
		}
	}
	return nil, unwrapping{}
}

// onlyProperty returns the property that e is computed from, if it uses no other variable and is no search function.
func onlyProperty(e syntax.Expr) syntax.Expr {
	var found []syntax.Expr
	syntax.Walk(e, func(e syntax.Expr) bool {
		v, _ := plan.PropertyPath(e)
		call, isCall := e.(*syntax.Call)
		_, isNearness := plan.NearnessOf(e)
		if v != 0 {
			found = append(found, e)
		}
		return v == 0 && !isNearness && (!isCall || !strings.HasPrefix(strings.ToLower(call.Name), "text_"))
	})
	if len(found) != 1 || len(syntax.FreeVars(e)) != 1 {
		return nil
	}
	return found[0]
}

func literal(v value.Value) syntax.Expr { return &syntax.Literal{Value: v} }

func unwrapSide(op syntax.Operator, wrapped, property, other syntax.Expr) unwrapping {
	to := func(op syntax.Operator, operand syntax.Expr) func(syntax.Expr) syntax.Expr {
		return func(syntax.Expr) syntax.Expr { return &syntax.Binary{Op: op, Left: property, Right: operand} }
	}
	call, _ := wrapped.(*syntax.Call)
	if call == nil || op != syntax.Equal || call.Args[0] != property {
		return unwrapping{with: to(op, other)}
	}
	wanted, known := plan.Constant(other)
	args, _ := plan.Constant(&syntax.List{Items: call.Args[1:]})
	length := value.Int(int64(utf8.RuneCountInString(wanted.Text())))
	switch name := strings.ToLower(call.Name); {
	case wanted.Kind() == value.KindString && (name == "left" && identical(args, length) || name == "substring" && identical(args, value.Int(0), length)):
		return unwrapping{to(syntax.StartsWith, other), true, true}
	case name == "coalesce" && known && args.Len() == 1 && !compare.Equal(args.At(0), wanted).Bool():
		return unwrapping{to(op, other), true, true}
	case name == "tostring":
		either := &syntax.List{Items: []syntax.Expr{other, &syntax.Call{Name: "toFloatOrNull", Args: []syntax.Expr{other}}, &syntax.Call{Name: "toIntegerOrNull", Args: []syntax.Expr{other}}}}
		return unwrapping{with: narrowedBy(to(syntax.In, either)), safe: true}
	case name == "tointeger":
		either := &syntax.List{Items: []syntax.Expr{other, &syntax.Call{Name: "toStringOrNull", Args: []syntax.Expr{other}}}}
		return unwrapping{with: narrowedBy(to(syntax.In, either)), safe: true}
	default:
		return unwrapping{with: to(op, other)}
	}
}

// narrowedBy keeps a condition, and puts another before it.
func narrowedBy(first func(syntax.Expr) syntax.Expr) func(syntax.Expr) syntax.Expr {
	return func(e syntax.Expr) syntax.Expr { return syntax.Conjoin([]syntax.Expr{first(e), e}) }
}

func identical(list value.Value, items ...value.Value) bool {
	return list.String() == value.List(items...).String()
}
