package advisor

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"slices"

	"github.com/settdb/sett/cypher/check"
	"github.com/settdb/sett/cypher/graph"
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
	BatchRewrite      Kind = "BATCH REWRITE"
	CreateTextIndex   Kind = "CREATE TEXT INDEX"
	DropIndex         Kind = "DROP INDEX"
	Rewrite           Kind = "REWRITE"
	UseParameters     Kind = "USE PARAMETERS"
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
	// Query is the statement of the workload that the advice is for, with parameters in place of its literals.
	Query string

	about string // what the ID comes from, if the explanation has figures that change
}

// Data is what the advisor knows of the database beside its schema.
type Data interface {
	plan.Statistics
	// Values describes a sample of what a property holds.
	Values(target schema.Target, path schema.Path) Values
	// Names returns the labels or types that some entity has, or the property keys that any has had.
	Names(space graph.Namespace) []string
	// HighestDegree returns the most relationships of a type and direction that a node with a label
	// was seen to have. An empty name means any.
	HighestDegree(label, relType string, dir graph.Direction) float64
}

// Values describes the values of a property. It is zero if there are none.
type Values struct {
	Dimensions int     // the length of its vectors
	UnitLength bool    // all of those have length 1
	Words      float64 // the mean number of words in its strings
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
	ctx          context.Context
	nodes        []*plan.Node // all of the plan's
	misspellings []misspelling
	btrees       []btreeGain // the indexes that it lacks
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
	{"MergeWithoutIndex", mergeWithoutIndex},
	{"HiddenIndex", hiddenIndex},
	{"ContainsScan", containsScan},
	{"VectorMetricMismatch", vectorMetricMismatch},
	{"MergeWholePath", mergeWholePath},
	{"OrderDependentUpdate", orderDependentUpdate},
	{"MisspeltName", misspeltName},
	{"DenseNode", denseNode},
	{"LiteralValues", literalValues},
}

// Suggest returns the advice on a query, the most severe first.
func Suggest(ctx context.Context, subject Subject) ([]Suggestion, error) {
	a := newAnalysis(ctx, subject)
	a.btrees = a.missingBTrees()
	return ranked(a.detect(func(string) bool { return true })), context.Cause(ctx)
}

func newAnalysis(ctx context.Context, subject Subject) *analysis {
	a := &analysis{Subject: subject, ctx: ctx, nodes: nodesOf(subject.Plan)}
	a.misspellings = a.findMisspellings()
	return a
}

func (a *analysis) detect(wanted func(detector string) bool) (all []Suggestion) {
	for _, d := range detectors {
		if !wanted(d.name) {
			continue
		}
		for _, s := range d.detect(a) {
			s.Detector, s.CostBefore = d.name, cmp.Or(s.CostBefore, a.Plan.Root.Cost)
			all = append(all, s)
		}
	}
	return all
}

// ranked gives each suggestion its ID, drops those that say the same, and puts the most severe first.
// Advice is named by its DDL, which many queries can share, or else by what it says.
func ranked(found []Suggestion) (all []Suggestion) {
	slices.SortStableFunc(found, func(s, t Suggestion) int { return t.Severity.Rank() - s.Severity.Rank() })
	for _, s := range found {
		sum := sha256.Sum256([]byte(string(s.Kind) + "\x00" + cmp.Or(s.DDL, s.about, s.Rewrite, s.Explanation)))
		if s.ID = hex.EncodeToString(sum[:idBytes]); !slices.ContainsFunc(all, func(other Suggestion) bool { return other.ID == s.ID }) {
			all = append(all, s)
		}
	}
	return all
}

const idBytes = 6

// IsID reports whether s has the form of a suggestion's ID.
func IsID(s string) bool {
	id, err := hex.DecodeString(s)
	return err == nil && len(id) == idBytes && hex.EncodeToString(id) == s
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
