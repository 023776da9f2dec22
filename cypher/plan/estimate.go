package plan

import (
	"math"
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/check"
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/syntax"
)

// Costs, in the units of [Node.Cost].
const (
	scanCost     = 1.0  // to list one node
	hopCost      = 0.5  // to list one relationship at a node
	expandCost   = 3.0  // to find a node's relationships
	intoCost     = 6.0  // to find those between two nodes
	propertyCost = 2.0  // to read a property
	seekCost     = 10.0 // to start a seek of an index
	entryCost    = 2.0  // to list one entry of an index
	hashCost     = 4.0  // to put a row in a hash table, or to look for it
	joinCost     = 10.0 // the same for a join, which takes its rows one at a time
	pairCost     = 3.0  // for a join to put two rows together
	searchCost   = 20.0 // to score a vector or a text
	writeCost    = 50.0
)

// Guesses for what no statistic tells.
const (
	// fewestEntities keeps an empty or tiny label from making every plan look free: it may grow.
	fewestEntities = 10.0
	huge           = 1e100

	unknownLength = 10.0
	csvRows       = 10_000.0
	distinctShare = 0.9
	equalShare    = 0.1
	rangeShare    = 0.3
	textShare     = 0.05
	otherShare    = 0.5
)

func sortCost(kept float64) float64 { return 1 + math.Log2(kept+1) }

func guessCount(e Expr) float64 {
	switch e := e.(type) {
	case nil:
		return 0
	case *syntax.Literal:
		return e.Value.Float()
	default:
		return unknownLength
	}
}

func listLength(e Expr) float64 {
	switch e := e.(type) {
	case *syntax.List:
		return float64(len(e.Items))
	case *syntax.Call:
		if strings.EqualFold(e.Name, "range") && len(e.Args) == 2 {
			return max(guessCount(e.Args[1])-guessCount(e.Args[0])+1, 1)
		}
	}
	return unknownLength
}

// price returns the cost of evaluating e once. It also plans the subqueries in e.
func (p *planner) price(e Expr) (cost float64) {
	syntax.Walk(e, func(e Expr) bool {
		switch e := e.(type) {
		case *syntax.Subquery:
			cost += 1 + p.subplan(e).Cost
		case *syntax.Property:
			cost += propertyCost
		case *syntax.HasLabels:
			cost++
		case *syntax.Call:
			cost++
			if strings.HasPrefix(strings.ToLower(e.Name), "vector") {
				cost += searchCost
			}
		}
		return true
	})
	return cost
}

// population returns how many entities a target has; with no name, how many there are.
func (p *planner) population(t schema.Target) float64 {
	if t.Edge {
		return max(p.stats.Rels("", t.Name, ""), fewestEntities)
	}
	if t.Name == "" {
		return p.stats.Nodes("") + 2*fewestEntities
	}
	return max(p.stats.Nodes(t.Name), fewestEntities)
}

func (p *planner) allNodes() float64 { return p.population(schema.Target{}) }

// targetsOf returns the labels or type that v is known to have where g, which may be nil, matches.
func (p *planner) targetsOf(v Var, g *queryGraph) []schema.Target {
	if g != nil && len(g.labels[v]) > 0 {
		return g.labels[v]
	}
	return p.Targets[v]
}

// anchor returns the rarest of v's labels, or its type.
func (p *planner) anchor(v Var, g *queryGraph) (rarest schema.Target) {
	for _, t := range p.targetsOf(v, g) {
		if rarest.Name == "" || p.population(t) < p.population(rarest) {
			rarest = t
		}
	}
	return rarest
}

// selectivity returns the share of rows that e is true of.
func (p *planner) selectivity(e Expr, g *queryGraph) float64 {
	if _, label := LabelTest(e); label != "" {
		return p.population(schema.Target{Name: label}) / p.allNodes()
	}
	if comparisons := Comparisons(e); len(comparisons) > 0 {
		share := 1.0
		for _, c := range comparisons {
			share = min(share, p.comparisonShare(c, p.anchor(c.Var, g)))
		}
		return share
	}
	switch e := e.(type) {
	case *syntax.Logical:
		all, none := 1.0, 1.0
		for _, term := range e.Terms {
			share := p.selectivity(term, g)
			all, none = all*share, none*(1-share)
		}
		if e.Op == syntax.And {
			return all
		}
		return 1 - none
	case *syntax.Unary:
		if e.Op == syntax.Not {
			return max(1-p.selectivity(e.Operand, g), equalShare)
		}
	case *syntax.Binary:
		if _, key, ok := p.idLookup(e); ok {
			return min(keyCount(key.Key)/p.allNodes(), 1)
		}
		if e.Op == syntax.NotEqual {
			return 1 - equalShare
		}
		if e.Op == syntax.Equal || e.Op == syntax.Contains || e.Op == syntax.EndsWith {
			return equalShare
		}
	case *syntax.Call:
		if p.Query.Functions[e] == check.TextMatch {
			return textShare
		}
	}
	return otherShare
}

func keyCount(key Key) float64 {
	if key.Many {
		return listLength(key.Value)
	}
	return 1
}

func (p *planner) comparisonShare(c Comparison, target schema.Target) float64 {
	stats := PropertyStats{Present: 1}
	if target.Name != "" {
		stats = p.stats.Property(target, c.Path)
	}
	one := equalShare
	isKey := func(ix *schema.Index) bool {
		return ix.Unique && len(ix.Where) == 0 && len(ix.Properties) == 1 && slices.Equal(ix.Properties[0], c.Path)
	}
	switch {
	case slices.ContainsFunc(p.Schema.IndexesOn(target, schema.BTree), isKey):
		one = 1 / p.population(target)
	case stats.Distinct > 0 && (p.population(target) > fewestEntities || 1/stats.Distinct < one):
		one = 1 / stats.Distinct
	}
	present := max(stats.Present, 1/p.population(target))
	if stats.Distinct == 0 {
		present = 1 // nothing is there yet, which says nothing of what will be
	}
	switch c.Operator {
	case schema.Equal:
		return present * one
	case schema.In:
		return present * min(one*max(listLength(c.Value), 1), 1)
	case schema.NotEqual:
		return present * max(1-one, equalShare)
	case schema.IsNull:
		return max(1-present, equalShare/2)
	case schema.IsNotNull:
		return present
	case schema.StartsWith:
		return present * equalShare
	default:
		return present * rangeShare
	}
}

// fan estimates one hop from a node with the label from: how many relationships it has, and how many
// of them lead to a node with the label to.
func (p *planner) fan(from schema.Target, types []string, dir graph.Direction, to schema.Target) (all, reaching float64) {
	if types == nil {
		types = []string{""}
	}
	for _, t := range types {
		if dir&graph.Outgoing != 0 {
			n := p.stats.Rels(from.Name, t, "")
			all, reaching = all+n, reaching+min(n, p.stats.Rels("", t, to.Name))
		}
		if dir&graph.Incoming != 0 {
			n := p.stats.Rels("", t, from.Name)
			all, reaching = all+n, reaching+min(n, p.stats.Rels(to.Name, t, ""))
		}
	}
	nodes := p.population(from)
	return max(all, fewestEntities) / nodes, max(reaching, fewestEntities) / nodes
}

// repetitions estimates a part of a pattern that leads each node to degree others: how many trails
// are walked, and how many of them have a length within bounds.
func repetitions(degree float64, bounds syntax.Bounds) (walked, matched float64) {
	const horizon = 4 // beyond its lower bound, an unbounded trail is taken to end after this many more
	last := min(bounds.Max, min(bounds.Min, 64)+horizon)
	for n := int64(0); n <= last; n++ {
		trails := min(math.Pow(degree, float64(n)), huge)
		walked += trails
		if n >= bounds.Min || n == last {
			matched += trails
		}
	}
	return walked, matched
}
