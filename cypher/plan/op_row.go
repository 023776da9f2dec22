package plan

import (
	"github.com/settdb/sett/cypher/procedure"
	"github.com/settdb/sett/cypher/syntax"
)

// Filter keeps the rows of which every predicate is true. It tries them in order.
type Filter struct{ Predicates []Expr }

// Item is a variable and the expression to bind it to.
type Item struct {
	Var  Var
	Expr Expr
}

// Project binds variables to expressions.
type Project struct{ Items []Item }

// Aggregate gives one row for each distinct set of keys; with no keys, exactly one.
type Aggregate struct{ Keys, Aggregates []Item }

// Distinct keeps the first row for each distinct set of values of Vars.
type Distinct struct{ Vars []Var }

// Sort orders the rows, and keeps those that tie in the order they came. With Top, it keeps only the first.
type Sort struct {
	Keys []*syntax.SortKey
	Top  *Window
}

// RankFuse binds each item to its call of rrf_score, which depends on all the rows.
type RankFuse struct{ Items []Item }

// Skip drops the first rows.
type Skip struct{ Count Expr }

// Limit keeps the first rows. If Exhaustive, its input still runs to the end, for its writes.
type Limit struct {
	Count      Expr
	Exhaustive bool
}

// Unwind binds Var to each item of List.
type Unwind struct {
	Var  Var
	List Expr
}

// LoadCSV binds a variable to each row of a file.
type LoadCSV struct{ *syntax.LoadCSV }

// Eager takes in all its rows before it passes any on.
type Eager struct{}

// Apply runs Plan for each row.
type Apply struct {
	Kind ApplyKind
	Plan *Node
}

// ApplyKind says which rows come out of an [Apply], by the operator's name.
type ApplyKind string

// The kinds of Apply.
const (
	CrossApply    ApplyKind = "Apply"           // each row of Plan
	OptionalApply ApplyKind = "Optional"        // those, or one row of nulls if it has none
	SemiApply     ApplyKind = "SemiApply"       // the input row, if Plan has a row
	AntiSemiApply ApplyKind = "AntiSemiApply"   // the input row, if Plan has none
	UnitApply     ApplyKind = "SubqueryForeach" // the input row, once Plan has run
)

// Join pairs each row with the rows of Right, which runs once, whose keys are equal to its own.
// With no keys it is a Cartesian product.
type Join struct {
	Right               *Node
	LeftKeys, RightKeys []Expr
	// OnNodes says that the keys are variables that both sides bind.
	OnNodes bool
}

// Union runs each plan in turn. Each binds Columns.
type Union struct {
	Plans   []*Node
	Columns []Var
}

// Call runs a procedure, and binds Vars to the outputs at the indexes in Outputs.
type Call struct {
	Procedure *procedure.Procedure
	Args      []Expr
	Outputs   []int
	Vars      []Var
}

// Produce hands the rows to the caller.
type Produce struct{ Columns []*syntax.Variable }
