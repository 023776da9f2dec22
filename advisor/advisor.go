package advisor

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"slices"

	"github.com/settdb/sett/cypher/check"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/schema"
)

// Kind is the sort of remedy that a suggestion offers.
type Kind string

// The kinds.
const (
	CreateIndex       Kind = "CREATE INDEX"
	CreateVectorIndex Kind = "CREATE VECTOR INDEX"
	AddDepthBound     Kind = "ADD DEPTH BOUND"
	AddJoin           Kind = "ADD JOIN"
	AddPreFilter      Kind = "ADD PRE-FILTER"
)

// Severity is how much a finding matters.
type Severity string

// The severities.
const (
	Critical Severity = "CRITICAL"
	Warning  Severity = "WARNING"
	Info     Severity = "INFO"
)

// Rank returns 3 for Critical, 2 for Warning and 1 for Info.
func (s Severity) Rank() int { return slices.Index([]Severity{Info, Warning, Critical}, s) + 1 }

// Suggestion is one finding, with its remedy.
type Suggestion struct {
	Detector    string
	Kind        Kind
	Severity    Severity
	Explanation string
	// DDL and Rewrite are ready to run. Either may be empty.
	DDL, Rewrite string
	// CostAfter is 0 if there is neither.
	CostBefore, CostAfter float64
	// Equivalent says that taking the advice cannot change the rows.
	Equivalent bool
	// ID is the same whenever the same advice is given.
	ID string
}

// Data is what the advisor knows of the database beside its schema.
type Data interface {
	plan.Statistics
	// Dimensions returns the length of the vectors that a property holds, or 0 if it holds none.
	Dimensions(target schema.Target, path schema.Path) int
}

// Subject is a query to give advice on.
type Subject struct {
	Text string
	Plan *plan.Plan
	Data Data
	// Env and MaxNesting are what Text was checked and parsed with.
	Env        check.Env
	MaxNesting int
}

// analysis is the work on one subject.
type analysis struct {
	Subject
	ctx   context.Context
	nodes []*plan.Node // all of the plan's
}

var detectors = []struct {
	name   string
	detect func(*analysis) []Suggestion
}{
	{"MissingIndex", missingIndex},
	{"UnboundedTraversal", unboundedTraversal},
	{"CartesianProduct", cartesianProduct},
	{"KnnWithoutIndex", knnWithoutIndex},
	{"VectorWithoutPreFilter", vectorWithoutPreFilter},
}

// Suggest returns the advice on a query, the most severe first.
func Suggest(ctx context.Context, subject Subject) ([]Suggestion, error) {
	a := &analysis{Subject: subject, ctx: ctx, nodes: nodesOf(subject.Plan)}
	var all []Suggestion
	for _, d := range detectors {
		for _, s := range d.detect(a) {
			s.Detector, s.CostBefore = d.name, a.Plan.Root.Cost
			s.ID = a.identify(s)
			if !slices.ContainsFunc(all, func(other Suggestion) bool { return other.ID == s.ID }) {
				all = append(all, s)
			}
		}
	}
	slices.SortStableFunc(all, func(s, t Suggestion) int { return t.Severity.Rank() - s.Severity.Rank() })
	return all, context.Cause(ctx)
}

// identify names a piece of advice by its DDL, which many queries can share, or else by what it says.
func (a *analysis) identify(s Suggestion) string {
	sum := sha256.Sum256([]byte(s.Detector + "\x00" + cmp.Or(s.DDL, s.Rewrite, s.Explanation)))
	return hex.EncodeToString(sum[:6])
}

func nodesOf(p *plan.Plan) (nodes []*plan.Node) {
	p.Walk(p.Root, func(n *plan.Node) { nodes = append(nodes, n) })
	slices.Reverse(nodes) // roughly in the order of the text
	return nodes
}

// opsOf returns the operators of one type among nodes.
func opsOf[T plan.Op](nodes []*plan.Node) (ops []T) {
	for _, n := range nodes {
		if op, ok := n.Op.(T); ok {
			ops = append(ops, op)
		}
	}
	return ops
}

// name returns a variable as an explanation shows it.
func (a *analysis) name(v plan.Var) string {
	text := a.Plan.Vars[v].Name
	for _, target := range a.Plan.Targets[v] {
		text += ":" + target.Name
	}
	return "(" + text + ")"
}
