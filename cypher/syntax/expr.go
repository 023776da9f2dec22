package syntax

import (
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
)

// Source is where a part of the tree begins in the text.
type Source struct{ At status.Position }

// Pos returns the position.
func (s Source) Pos() status.Position { return s.At }

// Expr is an expression.
type Expr interface {
	Pos() status.Position
	// Operands calls visit with the address of each expression directly inside, absent ones left out.
	// It does not look into the query of a [Subquery].
	Operands(visit func(*Expr))
}

// Var numbers a variable within a statement. Each declaration has its own number, whatever its name.
// Numbers start at 1.
type Var int

// Variable declares or refers to a variable.
type Variable struct {
	Source
	Name string
	ID   Var // set by the checker
}

// Literal is a number, string, boolean or null.
type Literal struct {
	Source
	Value value.Value
}

// Parameter is $Name.
type Parameter struct {
	Source
	Name string
}

// Property is Subject.Key.
type Property struct {
	Source
	Subject Expr
	Key     string
}

// Subscript is Subject[Index].
type Subscript struct {
	Source
	Subject, Index Expr
}

// Slice is Subject[From..To]. Either end may be nil.
type Slice struct {
	Source
	Subject, From, To Expr
}

// List is [Items].
type List struct {
	Source
	Items []Expr
}

// Map is {Keys: Values}, in the order written.
type Map struct {
	Source
	Keys   []string
	Values []Expr
}

// MapProjection is Subject {.key, key: value, variable, .*}.
type MapProjection struct {
	Source
	Subject Expr
	All     bool
	Keys    []string
	Values  []Expr // nil where the key is a property of Subject
}

// Operator is a unary, binary or logical operator, spelt as it is printed.
type Operator string

// The operators.
const (
	Or  Operator = "OR"
	Xor Operator = "XOR"
	And Operator = "AND"
	Not Operator = "NOT"

	Equal          Operator = "="
	NotEqual       Operator = "<>"
	Less           Operator = "<"
	LessOrEqual    Operator = "<="
	Greater        Operator = ">"
	GreaterOrEqual Operator = ">="

	In         Operator = "IN"
	StartsWith Operator = "STARTS WITH"
	EndsWith   Operator = "ENDS WITH"
	Contains   Operator = "CONTAINS"
	Matches    Operator = "=~"
	IsNull     Operator = "IS NULL"
	IsNotNull  Operator = "IS NOT NULL"

	Plus   Operator = "+"
	Minus  Operator = "-"
	Concat Operator = "||"
	Times  Operator = "*"
	Divide Operator = "/"
	Modulo Operator = "%"
	Power  Operator = "^"
)

// Unary is Not, Plus, Minus, IsNull or IsNotNull applied to Operand.
type Unary struct {
	Source
	Op      Operator
	Operand Expr
}

// Binary is Left Op Right.
type Binary struct {
	Source
	Op          Operator
	Left, Right Expr
}

// Logical joins two or more terms with And, Or or Xor.
type Logical struct {
	Source
	Op    Operator
	Terms []Expr
}

// Chain is two or more comparisons that share operands, as in a < b <= c.
type Chain struct {
	Source
	Ops   []Operator
	Terms []Expr
}

// HasLabels is Subject:Labels.
type HasLabels struct {
	Source
	Subject Expr
	Labels  *Labels
}

// TypeTest is Subject IS [NOT] :: Type.
type TypeTest struct {
	Source
	Subject Expr
	Negated bool
	Type    []TypeName // alternatives
}

// TypeName is one alternative in a [TypeTest].
type TypeName struct {
	Name    string // its canonical spelling
	Kinds   types.Type
	NotNull bool
	Items   []TypeName // of a list
}

// NormalTest is Subject IS [NOT] Form NORMALIZED.
type NormalTest struct {
	Source
	Subject Expr
	Negated bool
	Form    string
}

// Call is a call of a function. count(*) has Star and no arguments.
type Call struct {
	Source
	Name     string
	Distinct bool
	Star     bool
	Args     []Expr
}

// Case is a CASE expression. If it has a Subject, that is bound to Var, whose name is empty, and each
// test is a predicate on that variable.
type Case struct {
	Source
	Subject Expr
	Var     *Variable
	Whens   []*When
	Else    Expr
}

// When is one branch of a [Case]. It is taken if any of its tests is true.
type When struct {
	Tests []Expr
	Then  Expr
}

// Quantifier tells the forms of [Comprehension] apart.
type Quantifier string

// The quantifiers.
const (
	Each   Quantifier = "" // a list comprehension
	All    Quantifier = "all"
	Any    Quantifier = "any"
	None   Quantifier = "none"
	Single Quantifier = "single"
)

// Comprehension is [Var IN List WHERE Where | Result], or a quantifier such as all(Var IN List WHERE Where).
type Comprehension struct {
	Source
	Quantifier          Quantifier
	Var                 *Variable
	List, Where, Result Expr
}

// Reduce is reduce(Accumulator = Initial, Var IN List | Step).
type Reduce struct {
	Source
	Accumulator, Var    *Variable
	Initial, List, Step Expr
}

// SubqueryForm is how a [Subquery] was written, which also decides its value.
type SubqueryForm uint8

// The forms. The parser gives those written as a pattern a query of MATCH and, if need be, RETURN.
const (
	ExistsBlock          SubqueryForm = iota // EXISTS { query }
	CountBlock                               // COUNT { query }
	CollectBlock                             // COLLECT { query }
	PatternPredicate                         // (a)-->(b)
	PatternComprehension                     // [(a)-->(b) WHERE w | result]
	PatternPaths                             // allShortestPaths(...), or a pattern used as a list
	PatternPath                              // shortestPath(...)
)

// Subquery is a query used as an expression.
type Subquery struct {
	Source
	Form    SubqueryForm
	Query   *Query
	Imports []Var // the outer variables that it uses; set by the checker
}

// Tests reports whether the subquery's value is whether it has any row.
func (s *Subquery) Tests() bool { return s.Form == ExistsBlock || s.Form == PatternPredicate }
