package syntax

import (
	"math"

	"github.com/settdb/sett/cypher/graph"
)

// Pattern is one path pattern. After checking, its elements alternate between nodes and either
// relationships or quantified groups, begin and end with a node, and all have variables.
type Pattern struct {
	Source
	Var      *Variable // names the path; may be nil
	Selector Selector
	Elements []Element

	// InnerVar and Where come from parentheses around the whole pattern: (InnerVar = ... WHERE Where).
	// They apply before the selector does.
	InnerVar *Variable
	Where    Expr
}

// Selector picks among the paths that share their two ends.
type Selector struct {
	Kind  SelectorKind
	Count Expr // of AnyPaths, Shortest and ShortestGroups
}

// SelectorKind is the kind of a [Selector].
type SelectorKind uint8

// The selectors. ANY SHORTEST is Shortest and ALL SHORTEST is ShortestGroups, each with a count of 1.
const (
	AllPaths SelectorKind = iota
	AnyPaths
	Shortest
	ShortestGroups
	ShortestPathFunction     // shortestPath(...)
	AllShortestPathsFunction // allShortestPaths(...)
)

// IsFunction reports whether the selector is written as a function. Such a one picks among the paths
// that pass its clause's WHERE; the others pick first.
func (k SelectorKind) IsFunction() bool { return k >= ShortestPathFunction }

// Element is a *NodePattern, a *RelPattern or a *Group.
type Element interface{ element() }

func (*NodePattern) element() {}
func (*RelPattern) element()  {}
func (*Group) element()       {}

// Filler is what node and relationship patterns have in common. Any part may be nil.
type Filler struct {
	Source
	Var        *Variable
	Labels     *Labels
	Properties Expr // a *Map or a *Parameter
	Where      Expr
}

// FillerOf returns the filler of a node or relationship, and nil for a group.
func FillerOf(element Element) *Filler {
	switch e := element.(type) {
	case *NodePattern:
		return &e.Filler
	case *RelPattern:
		return &e.Filler
	default:
		return nil
	}
}

// NodePattern is (Var:Labels Properties WHERE Where).
type NodePattern struct{ Filler }

// RelPattern is -[Var:Labels*Length Properties WHERE Where]->Repeat. At most one of Length and Repeat is set.
type RelPattern struct {
	Filler
	Direction graph.Direction // seen from the node on its left
	Length    *Bounds
	Repeat    *Bounds

	// Each stands for one relationship in Properties and Where when there are several, and Var is then
	// their list. It is set by the checker.
	Each *Variable
}

// Bounds returns how often the relationship repeats, or nil if it is a single one.
func (r *RelPattern) Bounds() *Bounds {
	if r.Length != nil {
		return r.Length
	}
	return r.Repeat
}

// Group is a quantified path pattern: (Elements WHERE Where)Repeat.
type Group struct {
	Source
	Elements []Element
	Where    Expr
	Repeat   Bounds

	// Lists pairs each variable declared inside with the list that it is outside. Rels is the list of
	// all relationships matched, in order. Both are set by the checker.
	Lists []GroupVariable
	Rels  *Variable
}

// GroupVariable is a variable of a [Group], inside and outside it.
type GroupVariable struct{ Each, List Var }

// Bounds is a range of repetitions.
type Bounds struct {
	Source
	Min, Max int64
}

// Unbounded is the Max of a range without an upper bound.
const Unbounded = math.MaxInt64

// Labels is a label or type expression.
type Labels struct {
	Source
	Op      LabelOp
	Name    string    // of LabelName
	Terms   []*Labels // of LabelNot, LabelAnd and LabelOr
	Dynamic Expr      // of LabelsAll and LabelsAny: a string or a list of strings
}

// LabelOp is the operator of a [Labels].
type LabelOp uint8

// The label operators.
const (
	LabelName     LabelOp = iota
	LabelWildcard         // %
	LabelNot              // !
	LabelAnd              // &, or :
	LabelOr               // |
	LabelsAll             // $(...) or $all(...)
	LabelsAny             // $any(...)
)

// Operands calls visit with the address of each dynamic expression in l, which may be nil.
func (l *Labels) Operands(visit func(*Expr)) {
	if l == nil {
		return
	}
	each(visit, &l.Dynamic)
	for _, term := range l.Terms {
		term.Operands(visit)
	}
}

// Split returns the terms that op joins in l: l itself if it is no such join, and none if l is nil.
func (l *Labels) Split(op LabelOp) []*Labels {
	if l == nil {
		return nil
	}
	if l.Op != op {
		return []*Labels{l}
	}
	var terms []*Labels
	for _, term := range l.Terms {
		terms = append(terms, term.Split(op)...)
	}
	return terms
}

// Names returns the names that op joins in l, and false if l holds anything else.
func (l *Labels) Names(op LabelOp) ([]string, bool) {
	var names []string
	for _, term := range l.Split(op) {
		if term.Op != LabelName {
			return nil, false
		}
		names = append(names, term.Name)
	}
	return names, true
}
