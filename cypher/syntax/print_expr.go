package syntax

import (
	"math"
	"strings"

	"github.com/settdb/sett/cypher/value"
)

func precedenceOf(e Expr) precedence {
	switch e := e.(type) {
	case *Logical:
		return e.Op.precedence()
	case *Binary:
		return e.Op.precedence()
	case *Chain:
		return comparing
	case *TypeTest, *NormalTest:
		return testing
	case *Unary:
		if e.Op == Plus || e.Op == Minus {
			return signing
		}
		return e.Op.precedence()
	case *HasLabels:
		return signing
	case *Subquery:
		if e.Form == PatternPredicate {
			return negating
		}
	}
	return postfixing
}

// expr prints e, in parentheses if it binds less tightly than least.
func (p *printer) expr(e Expr, least precedence) {
	if precedenceOf(e) < least {
		p.write("(", e, ")")
		return
	}
	switch e := e.(type) {
	case *Variable:
		p.variable(e)
	case *Literal:
		p.write(e.Value.String())
	case *Parameter:
		p.write("$", quoteParameter(e.Name))
	case *List:
		p.list(e)
	case *Map:
		p.write("{")
		for i, key := range e.Keys {
			p.when(i > 0, ", ")
			p.write(Quote(key), ": ", e.Values[i])
		}
		p.write("}")
	case *MapProjection:
		p.mapProjection(e)
	case *Call:
		p.call(e)
	case *Case:
		p.caseExpression(e)
	case *Comprehension:
		p.comprehension(e)
	case *Reduce:
		p.write("reduce(", e.Accumulator, " = ", e.Initial, ", ", e.Var, " IN ")
		p.beforeBar(e.List)
		p.write(" | ", e.Step, ")")
	case *Subquery:
		p.subquery(e)
	default:
		p.operation(e)
	}
}

func quoteParameter(name string) string {
	if name != "" && span(name, isDigit) == len(name) {
		return name
	}
	return Quote(name)
}

func (p *printer) operation(e Expr) {
	switch e := e.(type) {
	case *Property:
		p.expr(e.Subject, postfixing)
		p.write(".", Quote(e.Key))
	case *Subscript:
		p.expr(e.Subject, postfixing)
		p.write("[", e.Index, "]")
	case *Slice:
		p.expr(e.Subject, postfixing)
		p.write("[")
		p.when(e.From != nil, e.From)
		p.write("..")
		p.when(e.To != nil, e.To)
		p.write("]")
	case *HasLabels:
		if isCaseSubject(e.Subject) && p.anonymous == nil {
			p.write(" IS ", e.Labels.String())
			return
		}
		p.expr(e.Subject, postfixing)
		p.write(":", e.Labels.String())
	case *Unary:
		p.unary(e)
	case *Binary:
		left := e.Op.precedence()
		if left == comparing {
			left++
		}
		p.expr(e.Left, left)
		p.write(" ", e.Op, " ")
		p.expr(e.Right, e.Op.precedence()+1)
	case *Logical:
		for i, term := range e.Terms {
			p.when(i > 0, " ", e.Op, " ")
			p.expr(term, e.Op.precedence()+1)
		}
	case *Chain:
		p.expr(e.Terms[0], testing)
		for i, op := range e.Ops {
			p.write(" ", op, " ")
			p.expr(e.Terms[i+1], testing)
		}
	case *TypeTest:
		p.is(e.Subject, e.Negated)
		p.write(":: ", formatTypes(e.Type))
	case *NormalTest:
		p.is(e.Subject, e.Negated)
		p.write(e.Form, " NORMALIZED")
	}
}

func isCaseSubject(e Expr) bool {
	v, ok := e.(*Variable)
	return ok && v.Name == ""
}

func (p *printer) is(subject Expr, negated bool) {
	p.expr(subject, testing)
	p.write(" IS ")
	p.when(negated, "NOT ")
}

func (p *printer) unary(e *Unary) {
	switch e.Op {
	case Not:
		p.write("NOT ")
		p.expr(e.Operand, negating)
	case IsNull, IsNotNull:
		p.is(e.Operand, e.Op == IsNotNull)
		p.write("NULL")
	default:
		// A minus straight before digits would become part of the number.
		p.write(e.Op)
		if startsWithDigit(e.Operand) {
			p.write("(", e.Operand, ")")
		} else {
			p.expr(e.Operand, signing)
		}
	}
}

func startsWithDigit(e Expr) bool {
	switch e := e.(type) {
	case *Literal:
		f := e.Value.Float()
		return (e.Value.Kind() == value.KindInt || e.Value.Kind() == value.KindFloat) && !math.Signbit(f) && f <= math.MaxFloat64
	case *Property:
		return startsWithDigit(e.Subject)
	case *Subscript:
		return startsWithDigit(e.Subject)
	case *Slice:
		return startsWithDigit(e.Subject)
	case *HasLabels:
		return startsWithDigit(e.Subject)
	default:
		return false
	}
}

func formatTypes(union []TypeName) string {
	names := make([]string, len(union))
	for i, t := range union {
		names[i] = t.Name
		if t.Items != nil {
			names[i] += "<" + formatTypes(t.Items) + ">"
		}
		if t.NotNull && t.Name != "NOTHING" {
			names[i] += " NOT NULL"
		}
	}
	return strings.Join(names, " | ")
}

// list guards its first item where that would read as the start of a comprehension.
func (p *printer) list(e *List) {
	p.write("[")
	for i, item := range e.Items {
		p.when(i > 0, ", ")
		if len(e.Items) == 1 && hasAtTop(item, func(e Expr) bool { b, ok := e.(*Binary); return ok && b.Op == In }) {
			p.write("(", item, ")")
		} else {
			p.beforeBar(item)
		}
	}
	p.write("]")
}

// beforeBar guards an expression whose own | could be taken for that of a comprehension, or that
// could take the comprehension's for its own.
func (p *printer) beforeBar(e Expr) {
	if hasAtTop(e, takesBar) {
		p.write("(", e, ")")
	} else {
		p.write(e)
	}
}

func takesBar(e Expr) bool {
	switch e.(type) {
	case *HasLabels, *TypeTest:
		return true
	default:
		return false
	}
}

// hasAtTop is Has, without looking into the expressions that have brackets of their own.
func hasAtTop(e Expr, test func(Expr) bool) bool {
	found := false
	Walk(e, func(e Expr) bool {
		found = found || test(e)
		switch e.(type) {
		case *List, *Map, *Call, *Comprehension, *Reduce, *MapProjection:
			return false
		default:
			return !found
		}
	})
	return found
}

func (p *printer) mapProjection(e *MapProjection) {
	p.write(e.Subject, " {")
	p.when(e.All, ".*")
	for i, key := range e.Keys {
		p.when(i > 0 || e.All, ", ")
		if e.Values[i] == nil {
			p.write(".", Quote(key))
		} else {
			p.write(Quote(key), ": ", e.Values[i])
		}
	}
	p.write("}")
}

func (p *printer) call(e *Call) {
	name := quoteDotted(e.Name)
	if p.numbered > 0 {
		name = strings.ToLower(name)
	}
	first, _, _ := strings.Cut(e.Name, ".")
	_, isConstant := constant(first)
	switch strings.ToLower(e.Name) {
	case "not", "case", "distinct", "all", "any", "none", "single", "reduce", "shortestpath", "allshortestpaths":
		name = backticked(e.Name)
	case "trim", "normalize":
		if e.Distinct || len(e.Args) == 0 || e.Name != strings.ToLower(e.Name) {
			name = backticked(e.Name)
		}
	}
	if isConstant {
		name = backticked(e.Name)
	}
	p.write(name, "(")
	p.when(e.Distinct, "DISTINCT ")
	p.when(e.Star, "*")
	p.write(e.Args, ")")
}

func (p *printer) caseExpression(e *Case) {
	p.write("CASE")
	p.when(e.Subject != nil, " ", e.Subject)
	for _, when := range e.Whens {
		p.write(" WHEN")
		for i, test := range when.Tests {
			p.when(i > 0, ",")
			if b, ok := test.(*Binary); ok && b.Op == Equal && isCaseSubject(b.Left) {
				p.write(" ", b.Right)
			} else {
				p.when(e.Subject == nil, " ")
				p.write(test)
			}
		}
		p.write(" THEN ", when.Then)
	}
	p.when(e.Else != nil, " ELSE ", e.Else)
	p.write(" END")
}

func (p *printer) comprehension(e *Comprehension) {
	if e.Quantifier != Each {
		p.write(string(e.Quantifier), "(", e.Var, " IN ", e.List, " WHERE ", e.Where, ")")
		return
	}
	p.write("[", e.Var, " IN ")
	p.beforeBar(e.List)
	p.comprehensionTail(e.Where, e.Result)
}

func (p *printer) comprehensionTail(where, result Expr) {
	if where != nil {
		p.write(" WHERE ")
		p.beforeBar(where)
	}
	if result != nil {
		p.write(" | ")
		p.beforeBar(result)
	}
	p.write("]")
}

func (p *printer) subquery(e *Subquery) {
	if e.Form <= CollectBlock {
		p.write([...]string{"EXISTS", "COUNT", "COLLECT"}[e.Form], " { ")
		p.query(e.Query)
		p.write(" }")
		return
	}
	clauses := e.Query.Parts[0]
	match := clauses[0].(*Match)
	if e.Form != PatternComprehension {
		p.write(match.Patterns)
		return
	}
	p.write("[", match.Patterns)
	p.comprehensionTail(match.Where, clauses[1].(*Projection).Items[0].Expr)
}
