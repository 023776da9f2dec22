package syntax

import (
	"strconv"
	"strings"
)

// printer writes a tree as text.
type printer struct {
	strings.Builder
	// numbered is the highest variable that is printed by its number, not its name.
	numbered Var
	// anonymous, if not nil, names the variables that have no name, where an expression reads one.
	anonymous func(Var) string
}

// write prints strings as they are, and expressions, variables and patterns as Cypher.
func (p *printer) write(parts ...any) {
	for _, part := range parts {
		switch part := part.(type) {
		case string:
			p.WriteString(part)
		case Operator:
			p.WriteString(string(part))
		case int64:
			p.WriteString(strconv.FormatInt(part, 10))
		case Expr:
			p.expr(part, disjunctive)
		case []Expr:
			printList(p, part, func(e Expr) { p.write(e) })
		case []*Variable:
			printList(p, part, p.variable)
		case []*Pattern:
			printList(p, part, p.pattern)
		case []*Assignment:
			printList(p, part, p.assignment)
		default:
			panic("syntax: the printer was given something it cannot print")
		}
	}
}

// when writes parts if condition holds.
func (p *printer) when(condition bool, parts ...any) {
	if condition {
		p.write(parts...)
	}
}

func printList[T any](p *printer, items []T, item func(T)) {
	for i, it := range items {
		p.when(i > 0, ", ")
		item(it)
	}
}

func printed(body func(*printer)) string {
	var p printer
	body(&p)
	return p.String()
}

// Format returns the text of an expression.
func Format(e Expr) string { return printed(func(p *printer) { p.write(e) }) }

// FormatNamed is Format for a checked expression, in which name stands in for anonymous variables.
func FormatNamed(e Expr, name func(Var) string) string {
	p := printer{anonymous: name}
	p.write(e)
	return p.String()
}

// Identity returns a string that two checked expressions share if they are written alike and their
// variables up to lastOuter are the same ones. Later variables are their own, and go by name.
func Identity(e Expr, lastOuter Var) string {
	p := printer{numbered: lastOuter}
	p.write(e)
	return p.String()
}

// Quote returns a label, type or key as a query spells it: in backticks if need be.
func Quote(name string) string {
	for i, r := range name {
		if !isNamePart(r) || i == 0 && !isNameStart(r) {
			return backticked(name)
		}
	}
	if name == "" {
		return backticked(name)
	}
	return name
}

func backticked(name string) string { return "`" + strings.ReplaceAll(name, "`", "``") + "`" }

// QuoteVariable is Quote for a variable, which must also not look like a keyword where it stands.
func QuoteVariable(name string) string {
	if _, isConstant := constant(name); isConstant {
		return backticked(name)
	}
	switch strings.ToLower(name) {
	case "not", "case", "when", "distinct", "where", "is", "as", "in", "contains", "starts", "ends", "and", "or", "xor",
		"exists", "count", "collect", "from", "both", "leading", "trailing", "of", "seek":
		return backticked(name)
	}
	return Quote(name)
}

func quoteDotted(name string) string {
	parts := strings.Split(name, ".")
	for i, part := range parts {
		if part == "" {
			return backticked(name)
		}
		parts[i] = Quote(part)
	}
	return strings.Join(parts, ".")
}

func (p *printer) variable(v *Variable) {
	switch {
	case v.ID != 0 && v.ID <= p.numbered:
		p.write("#", int64(v.ID))
	case v.Name != "":
		p.write(QuoteVariable(v.Name))
	case p.anonymous != nil:
		p.write(p.anonymous(v.ID))
	}
}

// String returns the statement's text.
func (s *Statement) String() string {
	return printed(func(p *printer) {
		o := s.Options
		p.when(s.Mode != Run, string(s.Mode), " ")
		p.when(o.Legacy || o.Updates != "" || o.Unoptimized, "CYPHER ")
		p.when(o.Legacy, "3.3 ")
		p.when(o.Updates != "", "updates=", o.Updates, " ")
		p.when(o.Unoptimized, "optimizer=off ")
		p.when(o.ReadConsistency != "", "/*+ read_consistency('", o.ReadConsistency, "') */ ")
		p.when(o.VectorConsistency != "", "/*+ vector_consistency('", o.VectorConsistency, "') */ ")
		if s.Command != nil {
			p.write(s.Command.String())
			return
		}
		p.query(s.Query)
		p.when(s.AsOf != nil, " AS OF TIMESTAMP ", s.AsOf)
		p.when(s.ValidTime != nil, " AS OF VALID_TIME ", s.ValidTime)
	})
}

func (p *printer) query(q *Query) {
	for i, part := range q.Parts {
		p.when(i > 0, " UNION ")
		p.when(i > 0 && q.All, "ALL ")
		p.clauses(part)
	}
}

func (p *printer) clauses(clauses []Clause) {
	for i, c := range clauses {
		p.when(i > 0, " ")
		c.print(p)
	}
}
