package plan

import "github.com/settdb/sett/cypher/syntax"

// Create makes nodes and relationships, in order.
type Create struct{ Entities []Entity }

// Entity is one node or relationship to create.
type Entity struct {
	Var        Var
	Labels     *syntax.Labels
	Properties Expr // may be nil
	From, To   Var  // 0 for a node
}

// Merge binds each row of Match, or else what Create makes.
type Merge struct {
	Mode              syntax.MergeMode
	Match             *Node
	Create            Create
	OnCreate, OnMatch []*syntax.Assignment
}

// Set changes properties and labels. If Atomic, it works out the changes for all rows before it makes any.
type Set struct {
	*syntax.Set
	Atomic bool
}

// Delete removes entities. If Atomic, it does so for all rows at once, leaves nothing dangling, and
// turns what refers to them into null.
type Delete struct {
	*syntax.Delete
	Atomic bool
}

// Foreach runs Plan with Var bound to each item of List, and passes its input row on.
type Foreach struct {
	Var  Var
	List Expr
	Plan *Node
}

// Batches is an [Apply] whose plan runs in transactions of its own, each for some of the rows.
type Batches struct {
	Apply
	*syntax.Batches
}
