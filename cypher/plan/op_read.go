package plan

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/syntax"
)

// Op is an operator: a pointer to one of the structs in the op_*.go files.
type Op interface {
	parts() Parts
	describe(p *Plan) (name, details string)
}

// Argument is one row: that of the enclosing plan, or an empty one.
type Argument struct{}

// Scan binds Var to each node of a label or relationship of a type; with no name, to each there is.
type Scan struct {
	Var    Var
	Target schema.Target
}

// Key is one value to look up, or a list of them.
type Key struct {
	Value Expr
	Many  bool
}

// SeekByID binds Var to the entities with the given ids, or element ids.
type SeekByID struct {
	Var       Var
	Edge      bool
	Key       Key
	ElementID bool
}

// IndexSeek binds Var to each entity in a range of a B-tree index. See [graph.Range].
type IndexSeek struct {
	Var          Var
	Index        *schema.Index
	Equal        []Key
	Lower, Upper *Bound
	Prefix       Expr
	NotNull      bool
	Order        graph.Order
}

// Bound is one end of a range.
type Bound struct {
	Value     Expr
	Inclusive bool
}

// AnyOf binds Var once to each entity that any of several plans binds it to.
type AnyOf struct {
	Var   Var
	Edge  bool
	Plans []*Node
}

// Window is the SKIP and LIMIT of a projection, where an operator needs only their sum.
type Window struct{ Skip, Limit Expr }

// TextSearch binds Var to each entity that a text_match call is true of, or to only the best.
type TextSearch struct {
	Var   Var
	Index *schema.Index
	Match *syntax.Call
	Best  *Window
}

// VectorSearch binds Var to the entities that an ORDER BY of the call Score would put first, among
// those for which Keep, if not nil, has a row. The sort still follows, so it may give more.
type VectorSearch struct {
	Var        Var
	Index      *schema.Index
	Score      *syntax.Call
	Query      Expr
	Descending bool
	Best       Window
	Keep       *Node
	// NotNull says that Keep refuses entities without the property.
	NotNull bool
	// NeedsUnitLength says that the index serves the function only while all vectors have length 1.
	NeedsUnitLength bool
}

// Count binds Vars to a number of nodes or relationships that the store keeps.
type Count struct {
	Vars     []Var
	Target   schema.Target
	From, To string // the label at one end of the relationships
}

// Require keeps the rows in which Var is a node that exists. Null is dropped, and any other kind of
// value is an error.
type Require struct{ Var Var }

// Hop is the shape of a step from one node to another.
type Hop struct {
	From, To  Var
	Types     []string // any of these; none means any type
	Direction graph.Direction
	// Into says that To is bound already.
	Into bool
	// Differs holds the relationships, and lists of them, that must not be used again.
	Differs []Var
}

// Expand follows one relationship.
type Expand struct {
	Hop
	Rel Var
}

// VarExpand follows a trail of relationships. Where must hold of each, as Each.
type VarExpand struct {
	Hop
	Bounds     syntax.Bounds
	List, Each Var
	Where      Expr
	// Reversed says that the pattern is written from To to From, so List is in that order.
	Reversed bool
}

// Endpoints matches a relationship, or a list of them, that is bound already. It binds or checks From and To.
type Endpoints struct {
	Hop
	Rel       Var
	FromBound bool
	Bounds    *syntax.Bounds // nil for a single relationship
}

// Step is a part of a pattern that repeats. Plan matches one repetition, from the node From to To.
type Step struct {
	Plan     *Node
	From, To Var
	Rels     []Var // those of one repetition, in the order written
	Bounds   syntax.Bounds

	// Lists are bound to what their variables were in each repetition. All is bound to the list of
	// all the relationships, or, if Single, to the only one.
	Lists  []syntax.GroupVariable
	All    Var
	Single bool
}

// Repeat matches a quantified path pattern. Hop.Types and Hop.Direction are unused.
type Repeat struct {
	Hop
	Step     *Step
	Reversed bool
}

// Shortest matches a pattern with a selector: for each end node, only the shortest paths to it.
// Hop.Types and Hop.Direction are for Direct.
type Shortest struct {
	Hop
	Selector syntax.Selector
	// Steps are in the order of travel. Junctions are the nodes before, between and after them.
	Steps     []*Step
	Junctions []Junction
	Reversed  bool
	// Verify, if not nil, must have a row for a whole path to count.
	Verify *Node
	// Direct, if not nil, says that a search from both ends does the same.
	Direct *Direct
}

// Junction is a node of a [Shortest] pattern, and what must hold of it.
type Junction struct {
	Var   Var
	Where Expr
}

// Direct holds the conditions on each relationship and node of a shortest path.
type Direct struct {
	Rel, Node           Var
	RelWhere, NodeWhere Expr
}

// DistinctRels keeps the rows in which no relationship is in both Rel and any of Others.
type DistinctRels struct {
	Rel    Var
	Others []Var
}

// Path binds Var to the path from Start along Rels, which are relationships or lists of them.
type Path struct {
	Var, Start Var
	Rels       []Var
}
