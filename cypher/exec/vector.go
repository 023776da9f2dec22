package exec

import (
	"math"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/value"
)

// nearest is the state of a VectorSearch. A sort of its rows by the function follows it, so where
// the index cannot stand in for the function it lists every entity, and the answer is exact.
type nearest struct {
	*lister
	op     *plan.VectorSearch
	target target
	keep   *subquery // or nil
	score  eval
}

func (c *compiler) vectorSearch(op *plan.VectorSearch) stage {
	query := c.expr(op.Query)
	best := c.window(&op.Best)
	score := c.expr(op.Score)
	t := newTarget(op.Index.Target)
	var keep factory
	if op.Keep != nil {
		keep = c.operator(op.Keep)
	}
	return func(r *run, out sink) sink {
		n := &nearest{lister: newLister(r, out, op.Var, op.Index.Target.Edge), op: op, target: t, score: score}
		if keep != nil {
			n.keep = newSubquery(r, keep)
		}
		return r.eachRow(func() error {
			k, err := best(r)
			if err != nil || k == 0 {
				return err
			}
			v, err := query(r)
			if err != nil {
				return err
			}
			return n.search(v, k)
		})
	}
}

// searchable returns v as a vector to search an index for, or nil if it is no such thing.
func searchable(v value.Value, index *schema.Index) []float32 {
	if v.Kind() != value.KindList || v.Len() == 0 || index.Dimensions != 0 && v.Len() != index.Dimensions {
		return nil
	}
	floats, zero := make([]float32, v.Len()), true
	for i := range floats {
		item := v.At(i)
		if k := item.Kind(); k != value.KindInt && k != value.KindFloat || !(math.Abs(item.Float()) <= math.MaxFloat32) {
			return nil
		}
		floats[i] = float32(item.Float())
		zero = zero && floats[i] == 0
	}
	if zero && index.Metric == schema.Cosine {
		return nil
	}
	return floats
}

func (n *nearest) keeps(id graph.ID) (bool, error) {
	if n.keep == nil {
		return true, nil
	}
	n.r.frame[n.op.Var] = n.entity.Ref(id)
	return n.keep.exists()
}

func (n *nearest) search(query value.Value, k int) error {
	r := n.r
	q := graph.VectorQuery{Vector: searchable(query, n.op.Index), K: k}
	facts, err := r.graph.VectorFacts(r.Context, n.op.Index)
	if err != nil {
		return err
	}
	if q.Vector == nil || k > mostVectorHits() || n.op.NeedsUnitLength && (!facts.UnitLength || !facts.Complete) {
		return n.target.scan(n.lister)
	}
	if n.keep != nil {
		q.Keep = n.keeps
	}
	hits, err := r.graph.SearchVector(r.Context, n.op.Index, q)
	if err != nil {
		return located(err, n.op.Score)
	}
	ids := idsOfHits(hits)
	if noneUnscored := facts.Complete || n.op.NotNull && facts.NoZero; !noneUnscored && (len(hits) < k || n.op.Descending) {
		if ids, err = n.appendUnscored(ids, k); err != nil {
			return err
		}
	}
	return n.push(ids)
}

// appendUnscored appends up to k entities whose score is null, which no index holds. They sort last
// going up, and first going down.
func (n *nearest) appendUnscored(ids []graph.ID, k int) ([]graph.ID, error) {
	r := n.r
	s := newStopper()
	enough := len(ids) + k
	scanner := newLister(r, r.eachRow(func() error {
		id := r.frame[n.op.Var].ID()
		score, err := n.score(r)
		if err != nil || !score.IsNull() {
			return err
		}
		if ok, err := n.keeps(id); !ok || err != nil {
			return err
		}
		if ids = append(ids, id); len(ids) == enough {
			return s.stop
		}
		return nil
	}), n.op.Var, n.op.Index.Target.Edge)
	err := s.run(func() error { return n.target.scan(scanner) })
	return ids, err
}
