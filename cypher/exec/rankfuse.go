package exec

import (
	"cmp"
	"slices"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

// rankOffset is the constant of reciprocal rank fusion, from Cormack, Clarke and Buettcher (2009).
const rankOffset = 60

func (c *compiler) rankFuse(n *plan.Node, op *plan.RankFuse) factory {
	methods := make([][]eval, len(op.Items))
	for i, item := range op.Items {
		call := item.Expr.(*syntax.Call)
		for _, property := range call.Args[0].(*syntax.List).Items {
			methods[i] = append(methods[i], c.rankedBy(call, property))
		}
	}
	return c.barrier(n, c.live(n.Input), func(r *run, out sink) func(*savedRows) error {
		return func(rows *savedRows) error {
			const scoreBytes = 24
			if err := rows.grow(r, scoreBytes*int64(rows.n*len(methods))); err != nil {
				return err
			}
			fused := make([][]float64, len(methods))
			for i := range methods {
				fused[i] = make([]float64, rows.n)
				for _, method := range methods[i] {
					if err := addRanks(r, rows, method, fused[i]); err != nil {
						return err
					}
				}
			}
			return rows.each(r, func(row int) error {
				for i, item := range op.Items {
					r.frame[item.Var] = value.Float(fused[i][row])
				}
				return out(oneRow)
			})
		}
	})
}

// addRanks ranks the rows that method scores, and adds to each one's sum. Rows that tie share the best of their ranks.
func addRanks(r *run, rows *savedRows, method eval, sums []float64) error {
	type scored struct {
		row   int
		score float64
	}
	var ranking []scored
	err := rows.each(r, func(row int) error {
		score, err := method(r)
		if f := score.Float(); !score.IsNull() && f == f {
			ranking = append(ranking, scored{row, f})
		}
		return err
	})
	slices.SortFunc(ranking, func(a, b scored) int { return cmp.Compare(b.score, a.score) })
	rank := 0
	for i, s := range ranking {
		if i == 0 || s.score != ranking[i-1].score {
			rank = i + 1
		}
		sums[s.row] += 1 / float64(rankOffset+rank)
	}
	return err
}

// rankedBy compiles the score of one property for rrf_score: BM25 for a text, the cosine for a
// vector, and null where it does not match.
func (c *compiler) rankedBy(call *syntax.Call, property plan.Expr) eval {
	queries := c.expr(call.Args[1])
	query := func(key string) eval {
		return then(queries, func(_ *run, m value.Value) (value.Value, error) {
			v, given := m.Lookup(key)
			if !given || slices.ContainsFunc(m.Keys(), func(k string) bool { return k != "vector" && k != "text" }) {
				return null, status.Errorf(status.ArgumentError, "to rank by %s, rrf_score needs a map with `%s`. Its keys can be vector and text, but it got %.60s",
					syntax.Format(property), key, m).At(call.At)
			}
			return v, nil
		})
	}
	matches := c.textFunction(call, property, query("text"), false)
	text := c.textFunction(call, property, query("text"), true)
	vector := query("vector")
	cosine := builtin.NewRegistry().Lookup("vector_similarity")
	return then(c.expr(property), func(r *run, v value.Value) (value.Value, error) {
		if v.IsNull() {
			return null, nil
		}
		if first := v.At(0).Kind(); first == value.KindFloat || first == value.KindInt {
			q, err := vector(r)
			if err == nil {
				v, err = cosine.Call(&r.Env, []value.Value{v, q})
			}
			return v, located(err, call)
		}
		if ok, err := matches(r); !ok.Bool() {
			return null, err
		}
		return text(r)
	})
}
