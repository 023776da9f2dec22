package plan

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
)

// comparand is a comparison on the variable to seek, with the index of its predicate.
type comparand struct {
	Comparison
	index int
}

// seek returns the leaf that binds v from a B-tree, if the index holds every entity that predicates
// accept and is of use: for a condition, for being partial, or for order, if that is not nil.
// The leaf's flags are right if predicates is in step with the query graph's.
func (s *search) seek(v Var, ix *schema.Index, predicates []*predicate, order *goal) (leaf, bool) {
	var comparands []comparand
	for i, pr := range predicates {
		if pr == nil {
			continue
		}
		for _, c := range slices.Concat(pr.comparisons, pr.implies) {
			if c.Var == v {
				comparands = append(comparands, comparand{c, i})
			}
		}
	}
	if !s.covers(v, ix, comparands) {
		return leaf{}, false
	}

	op := &IndexSeek{Var: v, Index: ix}
	l := leaf{op: op, rows: s.population(ix.Target), solves: s.targetFlags(v, ix.Target)}
	seeks := 1.0
	take := func(path schema.Path, operators ...schema.Operator) (Comparison, bool) {
		for _, operator := range operators {
			for _, c := range comparands {
				if c.Operator != operator || !slices.Equal(c.Path, path) {
					continue
				}
				if pr := predicates[c.index]; len(pr.comparisons) > 0 {
					l.rows, l.solves = l.rows*pr.selectivity, append(l.solves, s.predicatesAt+c.index)
				}
				return c.Comparison, true
			}
		}
		return Comparison{}, false
	}
	for _, path := range ix.Properties {
		c, ok := take(path, schema.Equal, schema.In)
		if !ok {
			op.narrow(path, take)
			break
		}
		op.Equal = append(op.Equal, Key{c.Value, c.Operator == schema.In})
		seeks *= max(keyCount(op.Equal[len(op.Equal)-1]), 1)
	}
	if order != nil {
		if op.Order = order.servedBy(op); op.Order == graph.Unordered {
			return leaf{}, false
		}
	} else if op.isScan() && !op.NotNull && len(ix.Where) == 0 {
		return leaf{}, false
	}
	if ix.Unique && len(op.Equal) == len(ix.Properties) {
		l.rows = min(l.rows, seeks)
	}
	for _, c := range comparands {
		pr, flag := predicates[c.index], s.predicatesAt+c.index
		if len(pr.comparisons) > 0 && !slices.Contains(l.solves, flag) && s.isConditionOf(ix, c.Comparison) {
			l.rows, l.solves = l.rows*pr.selectivity, append(l.solves, flag)
		}
	}
	l.cost = seeks*seekCost + l.rows*entryCost
	return l, true
}

// narrow sets the condition on the property that follows the equal ones.
func (o *IndexSeek) narrow(path schema.Path, take func(schema.Path, ...schema.Operator) (Comparison, bool)) {
	if c, ok := take(path, schema.StartsWith); ok {
		o.Prefix = c.Value
		return
	}
	if c, ok := take(path, schema.Greater, schema.GreaterOrEqual); ok {
		o.Lower = &Bound{c.Value, c.Operator == schema.GreaterOrEqual}
	}
	if c, ok := take(path, schema.Less, schema.LessOrEqual); ok {
		o.Upper = &Bound{c.Value, c.Operator == schema.LessOrEqual}
	}
	if o.Lower == nil && o.Upper == nil {
		_, o.NotNull = take(path, schema.IsNotNull)
	}
}

func (o *IndexSeek) isScan() bool {
	return len(o.Equal) == 0 && o.Lower == nil && o.Upper == nil && o.Prefix == nil
}

// isConditionOf reports whether c is just what a partial index asks, so that its entries need no test of it.
func (s *search) isConditionOf(ix *schema.Index, c Comparison) bool {
	have := c.Condition()
	return have.Operator == c.Operator && s.DeclaredType(c.Var, ix.Target, c.Path) == nil &&
		slices.ContainsFunc(ix.Where, func(want schema.Condition) bool { return want.Implies(have) && have.Implies(want) })
}

// covers reports whether the comparisons imply all that a sparse or partial index asks of its entries.
func (s *search) covers(v Var, ix *schema.Index, comparands []comparand) bool {
	required := ix.Where
	if ix.Sparse {
		required = slices.Clone(required)
		for _, path := range ix.Properties {
			required = append(required, schema.Condition{Property: path, Operator: schema.IsNotNull})
		}
	}
	for _, want := range required {
		implied := func(c comparand) bool {
			have := c.Condition()
			if declared := s.DeclaredType(v, ix.Target, c.Path); declared != nil {
				have.Value = ConvertOperand(*declared, have.Value, have.Operator == schema.In)
			}
			return have.Implies(want)
		}
		if !slices.ContainsFunc(comparands, implied) {
			return false
		}
	}
	return true
}
