package syntax

import "github.com/settdb/sett/cypher/status"

// Query is one or more sequences of clauses joined by UNION.
type Query struct {
	Parts [][]Clause
	All   bool // UNION ALL

	// Columns are the variables that hold its result, if it has one. They are set by the checker.
	Columns []*Variable
}

// Clause is one step of a query.
type Clause interface {
	Pos() status.Position
	print(p *printer)
}

// Match is [OPTIONAL] MATCH.
type Match struct {
	Source
	Optional bool
	Patterns []*Pattern
	Hints    []*Hint
	Where    Expr
}

// Hint is USING INDEX, USING SCAN or USING JOIN.
type Hint struct {
	Source
	Kind       HintKind
	Vars       []*Variable // one, except in a join
	Label      string
	Properties []string
}

// HintKind is the kind of a [Hint].
type HintKind string

// The hints.
const (
	IndexHint HintKind = "INDEX"
	SeekHint  HintKind = "INDEX SEEK"
	ScanHint  HintKind = "SCAN"
	JoinHint  HintKind = "JOIN ON"
)

// Unwind is UNWIND List AS Var.
type Unwind struct {
	Source
	List Expr
	Var  *Variable
}

// LoadCSV is LOAD CSV.
type LoadCSV struct {
	Source
	Headers   bool
	URL       Expr
	Var       *Variable
	Delimiter rune // 0 if not given

	// File and Line hold what file() and linenumber() return. They are set by the checker.
	File, Line Var
}

// Projection is WITH or RETURN.
type Projection struct {
	Source
	Return      bool
	Distinct    bool
	Star        bool // the checker turns it into items
	Items       []*Item
	OrderBy     []*SortKey
	Skip, Limit Expr
	Where       Expr

	// If the projection aggregates, the checker moves the grouping keys and the calls of aggregating
	// functions here, and rewrites the items and what follows them to use only their variables.
	Keys, Aggregates []*Item
	// Ranks holds the calls of rrf_score, which the checker moves out likewise. They come before all else.
	Ranks []*Item
}

// Item is Expr AS Var. The checker gives every item a Var.
type Item struct {
	Expr Expr
	Var  *Variable
	Text string // the expression as written, which names the column if there is no alias
}

// SortKey is one key of ORDER BY.
type SortKey struct {
	Expr       Expr
	Descending bool
}

// Finish is FINISH: the end of a query that returns nothing.
type Finish struct{ Source }

// Create is CREATE.
type Create struct {
	Source
	Patterns []*Pattern
}

// Merge is MERGE, MERGE ALL or MERGE SAME.
type Merge struct {
	Source
	Mode              MergeMode
	Patterns          []*Pattern
	OnCreate, OnMatch []*Assignment
}

// MergeMode is the word after MERGE.
type MergeMode string

// The modes of MERGE.
const (
	MergeRows MergeMode = ""
	MergeAll  MergeMode = "ALL"
	MergeSame MergeMode = "SAME"
)

// Set is SET or REMOVE.
type Set struct {
	Source
	Remove         bool
	Items          []*Assignment
	SkipViolations bool
}

// Assignment is one item of SET or REMOVE.
type Assignment struct {
	Source
	Op     AssignOp
	Target Expr    // a *Property or *Subscript for a property; otherwise the entity
	Value  Expr    // nil in REMOVE and for labels
	Labels *Labels // of AddLabels and RemoveLabels
	// Edit, in a SetProperty, says that Value is applied to what is there and does not replace it.
	Edit DocumentEdit
}

// AssignOp is what an [Assignment] does.
type AssignOp uint8

// The assignments.
const (
	SetProperty AssignOp = iota
	RemoveProperty
	ReplaceProperties // n = map
	MergeProperties   // n += map
	AddLabels
	RemoveLabels
)

// Delete is [DETACH] DELETE.
type Delete struct {
	Source
	Detach  bool
	Targets []Expr
}

// Foreach is FOREACH (Var IN List | Body).
type Foreach struct {
	Source
	Var  *Variable
	List Expr
	Body []Clause
}

// CallProcedure is CALL Name(Args) YIELD Yield WHERE Where.
type CallProcedure struct {
	Source
	Optional bool
	Name     string
	Args     []Expr
	Implicit bool // no parentheses: the arguments are parameters named after the procedure's
	YieldAll bool
	Yield    []*Yield
	Where    Expr
}

// Yield is Column AS Var.
type Yield struct {
	Column string
	Var    *Variable
}

// CallSubquery is CALL (Imports) { Query } IN TRANSACTIONS.
type CallSubquery struct {
	Source
	Optional  bool
	Scoped    bool // the parentheses are there; without them, a leading WITH imports
	ImportAll bool
	Imports   []*Variable
	Query     *Query
	Batches   *Batches
}

// Batches is IN TRANSACTIONS OF Rows ROWS ON ERROR OnError REPORT STATUS AS Status.
type Batches struct {
	Rows    Expr
	OnError ErrorAction
	Status  *Variable
}

// ErrorAction is what follows a batch that failed.
type ErrorAction string

// The actions.
const (
	Fail     ErrorAction = "FAIL"
	Continue ErrorAction = "CONTINUE"
	Break    ErrorAction = "BREAK"
)

// Show is an administrative listing or command, such as SHOW INDEXES or TERMINATE TRANSACTIONS. The
// checker turns it into a call of the procedure named Command, with Filter and IDs as arguments.
type Show struct {
	Source
	Command string // in canonical words
	Filter  string // such as VECTOR or BUILT IN; empty for all
	IDs     []Expr
	Yield   *Projection
	Where   Expr // only without Yield
}
