package advisor

import (
	"fmt"
	"slices"

	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/syntax"
)

// Costs, in the planner's units, that no plan has.
const (
	statementCost = 100.0 // to run any statement
	upkeepCost    = 60.0  // to change one entry of an index
)

// leastGain is the share of the workload's cost, once it has its indexes, that each must save.
const leastGain = 0.02

// indexSet is a set of imagined B-trees, with the plan of each query of the workload under it.
type indexSet struct {
	queries []observed
	indexes []*schema.Index
	plans   []*plan.Plan
}

// with returns the set that has indexes. Only the queries about changed's target are planned again.
func (s indexSet) with(indexes []*schema.Index, changed *schema.Index) indexSet {
	imagined := s.queries[0].Plan.Schema
	for _, ix := range indexes {
		imagined = withIndex(imagined, ix)
	}
	next := indexSet{s.queries, indexes, slices.Clone(s.plans)}
	for i, q := range s.queries {
		if mentions(q.Plan, changed.Target) {
			if p, err := plan.Build(q.ctx, q.Plan.Query, imagined, q.Data); err == nil {
				next.plans[i] = p
			}
		}
	}
	return next
}

func (s indexSet) without(ix *schema.Index) indexSet {
	return s.with(slices.DeleteFunc(slices.Clone(s.indexes), func(other *schema.Index) bool { return other == ix }), ix)
}

func mentions(p *plan.Plan, target schema.Target) bool {
	for _, targets := range p.Targets {
		if slices.Contains(targets, target) {
			return true
		}
	}
	return false
}

// cost returns what the whole workload costs, with the upkeep of the set.
func (s indexSet) cost() (total float64) {
	for i, q := range s.queries {
		each := statementCost + s.plans[i].Root.Cost
		for _, ix := range s.indexes {
			each += upkeepCost * entriesChanged(s.plans[i], ix)
		}
		total += each * float64(q.stats.Calls)
	}
	return total
}

// entriesChanged estimates how many entries of ix one run of p adds or removes.
func entriesChanged(p *plan.Plan, ix *schema.Index) (entries float64) {
	mayHold := func(v plan.Var) bool { return len(p.Targets[v]) == 0 || slices.Contains(p.Targets[v], ix.Target) }
	assigns := func(items []*syntax.Assignment) (changed float64) {
		for _, item := range items {
			v, path := plan.PropertyPath(item.Target)
			if whole, ok := item.Target.(*syntax.Variable); ok && mayHold(whole.ID) && item.Labels == nil ||
				v != 0 && mayHold(v) && slices.ContainsFunc(ix.Properties, func(p schema.Path) bool { return p[0] == path[0] }) {
				changed = 2 // the old entry and the new
			}
		}
		return changed
	}
	creates := func(create *plan.Create) (made float64) {
		for _, e := range create.Entities {
			if slices.Contains(p.Targets[e.Var], ix.Target) {
				made++
			}
		}
		return made
	}
	if !p.Query.Writes {
		return 0
	}
	for _, n := range nodesOf(p) {
		switch op := n.Op.(type) {
		case *plan.Create:
			entries += n.Rows * creates(op)
		case *plan.Merge:
			entries += n.Rows * (creates(&op.Create) + assigns(op.OnMatch)) / 2
		case *plan.Set:
			entries += n.Rows * assigns(op.Items)
		case *plan.Delete:
			if slices.ContainsFunc(syntax.FreeVars(op.Targets...), mayHold) {
				entries += n.Rows
			}
		}
	}
	return entries
}

// chooseIndexes finds a small set of B-trees for all the queries together. It adds the one that saves
// most for as long as one saves enough, and after each drops those that no longer do, as an index does
// once a wider one begins with its properties.
func chooseIndexes(queries []observed, last string) []Suggestion {
	const mostIndexes = 16
	set := indexSet{queries: queries}
	for _, q := range queries {
		set.plans = append(set.plans, q.Plan)
	}
	for range mostIndexes {
		best, bestCost := set, set.cost()*(1-leastGain)
		for _, c := range set.candidates() {
			// A candidate must beat an earlier, narrower one by more than a rounding.
			if next := set.with(slices.Concat(set.indexes, c), c[0]); next.cost() < bestCost {
				best, bestCost = next, next.cost()*(1-leastGain/2)
			}
		}
		if len(best.indexes) == len(set.indexes) {
			break
		}
		set = best
		for _, ix := range best.indexes {
			if smaller := set.without(ix); smaller.cost()*(1-leastGain) < set.cost() {
				set = smaller
			}
		}
	}
	set = set.widened()
	var found []Suggestion
	for _, ix := range set.indexes {
		found = append(found, set.advice(ix, last))
	}
	return found
}

// widened replaces indexes by ones that begin with the same properties. That adds no index, so it is
// done for a tenth of the gain that a new one must bring.
func (s indexSet) widened() indexSet {
	for _, c := range s.candidates() {
		wide := c[0]
		i := slices.IndexFunc(s.indexes, func(ix *schema.Index) bool {
			n := len(ix.Properties)
			return ix.Target == wide.Target && n < len(wide.Properties) && slices.EqualFunc(ix.Properties, wide.Properties[:n], slices.Equal)
		})
		if i < 0 {
			continue
		}
		if next := s.with(slices.Replace(slices.Clone(s.indexes), i, i+1, wide), wide); next.cost() < s.cost()*(1-leastGain/10) {
			s = next
		}
	}
	return s
}

func (s indexSet) candidates() (all []candidate) {
	for i, p := range s.plans {
		for _, c := range btreeCandidates(p) {
			same := func(other candidate) bool { return slices.EqualFunc(c, other, sameBTree) }
			chosen := func(ix *schema.Index) bool {
				return slices.ContainsFunc(c, func(own *schema.Index) bool { return sameBTree(ix, own) })
			}
			if !slices.ContainsFunc(all, same) && !slices.ContainsFunc(s.indexes, chosen) && !slices.ContainsFunc(c, s.queries[i].isOnMisspeltName) {
				all = append(all, c)
			}
		}
	}
	slices.SortStableFunc(all, func(a, b candidate) int { return a.width() - b.width() })
	return all
}

func (s indexSet) advice(ix *schema.Index, last string) Suggestion {
	lacking := s.without(ix)
	s.with(s.indexes, ix) // names the indexes again, each apart from all the others
	advice := Suggestion{Detector: "WorkloadIndex", Kind: CreateIndex, Severity: Warning, DDL: ddlOf(ix), CostBefore: lacking.cost(), CostAfter: s.cost(), Equivalent: true}
	var users, runs int64
	for i, q := range s.queries {
		if userOf(s.plans[i], ix) == nil {
			continue
		}
		users, runs = users+1, runs+q.stats.Calls
		if advice.Query == "" || q.stats.Query == last {
			advice.Query = q.stats.Query
		}
		if scanReplaced(lacking.plans[i], s.plans[i]) != nil {
			advice.Severity = Critical
		}
	}
	advice.Explanation = fmt.Sprintf("An index on %s serves %d of the recorded queries, in %d runs. With its upkeep counted, it saves %.0f%% of the workload's estimated cost.",
		plan.IndexText(ix), users, runs, 100*(1-advice.CostAfter/advice.CostBefore))
	return advice
}
