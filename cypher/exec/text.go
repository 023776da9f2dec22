package exec

import (
	"maps"
	"slices"
	"time"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

// A run remembers its last few text searches, so that text_match and text_score search once for each
// query, not for each row. A write that could change an answer makes it forget them.

type textKey struct {
	index           *schema.Index
	property, query string
}

type textHits struct {
	ranked  []graph.Hit
	scores  map[graph.ID]float64 // made when first needed
	partial bool                 // only the best hits are here
}

// readTimeout is how long a query that asks for a consistency waits for an index.
const readTimeout = 2 * time.Second

func (r *run) patience() time.Duration {
	switch r.program.Plan.Query.Options.ReadConsistency {
	case "":
		return 0
	case "current":
		return -1
	default:
		return readTimeout
	}
}

func (r *run) searchText(key textKey, limit int) (*textHits, error) {
	const hitBytes = 64
	if hits := r.texts[key]; hits != nil && !hits.partial {
		return hits, nil
	}
	ranked, err := r.graph.SearchText(r.Context, key.index, graph.TextQuery{Property: key.property, Query: key.query, Limit: limit, Patience: r.patience(), Notify: r.notify})
	if err == nil {
		err = r.Memory.Fits(hitBytes * int64(len(ranked)))
	}
	if err != nil {
		return nil, err
	}
	if r.texts == nil || len(r.texts) == rememberedSearches() {
		r.texts = map[textKey]*textHits{}
	}
	r.texts[key] = &textHits{ranked: ranked, partial: limit > 0 && len(ranked) == limit}
	return r.texts[key], r.tick(len(ranked))
}

func (h *textHits) score(id graph.ID) (float64, bool) {
	if h.scores == nil {
		h.scores = make(map[graph.ID]float64, len(h.ranked))
		for _, hit := range h.ranked {
			h.scores[hit.ID] = hit.Score
		}
	}
	score, ok := h.scores[id]
	return score, ok
}

func (r *run) textScore(key textKey, id graph.ID) (score float64, matches bool, err error) {
	if hits := r.texts[key]; hits != nil {
		if score, matches = hits.score(id); matches {
			return score, true, nil
		}
	}
	hits, err := r.searchText(key, 0)
	if err != nil {
		return 0, false, err
	}
	score, matches = hits.score(id)
	return score, matches, nil
}

// wroteProperty forgets the searches of the indexes that may hold a property.
func (r *run) wroteProperty(key graph.Token) {
	if len(r.texts) == 0 {
		return
	}
	name := r.graph.Name(graph.PropertyKeys, key)
	maps.DeleteFunc(r.texts, func(k textKey, _ *textHits) bool {
		return k.index.Options.Get("language_override").Text() == name ||
			slices.ContainsFunc(k.index.Properties, func(p schema.Path) bool { return p[0] == name })
	})
}

// textQuery checks that the query of a text function is a string or null.
func textQuery(call *syntax.Call, query eval) eval {
	return then(query, func(_ *run, v value.Value) (value.Value, error) {
		if !v.IsNull() && v.Kind() != value.KindString {
			return null, typeError("a text query", "to be a STRING", v).At(call.Args[1].Pos())
		}
		return v, nil
	})
}

// textFunction compiles the text_score of a property, or else its text_match, for a call.
func (c *compiler) textFunction(call *syntax.Call, of plan.Expr, query eval, scores bool) eval {
	subject, path := plan.PropertyPath(of)
	property, declared := c.expr(of), plan.TextIndexOn(c.Schema, c.Targets[subject], path[0])
	return then(textQuery(call, query), func(r *run, query value.Value) (value.Value, error) {
		entity, index := r.frame[subject], declared
		if query.IsNull() || entity.IsNull() {
			return null, nil
		}
		if _, ok := entityOf(entity); !ok {
			return null, typeError(call.Name+"()", "a property of a node or relationship", entity).At(call.At)
		}
		var targets []schema.Target
		var err error
		if index == nil {
			targets, err = r.targetsOf(entity)
			index = plan.TextIndexOn(c.Schema, targets, path[0])
		}
		score, matches := 0.0, false
		if err == nil && index != nil {
			score, matches, err = r.textScore(textKey{index, path[0], query.Text()}, entity.ID())
		}
		if err != nil {
			return null, located(err, call)
		}
		if !matches {
			if text, err := property(r); err != nil || text.IsNull() {
				return null, err
			} else if index == nil {
				return null, plan.NoTextIndex(append(targets, schema.Target{})[0], path[0]).At(call.At)
			}
		}
		if scores {
			return value.Float(score), nil
		}
		return value.Bool(matches), nil
	})
}

func (c *compiler) textSearch(op *plan.TextSearch) stage {
	_, path := plan.PropertyPath(op.Match.Args[0])
	query, best := textQuery(op.Match, c.expr(op.Match.Args[1])), c.window(op.Best)
	return func(r *run, out sink) sink {
		l := newLister(r, out, op.Var, op.Index.Target.Edge)
		return r.eachRow(func() error {
			text, err := query(r)
			if err != nil || text.IsNull() {
				return err
			}
			limit := 0
			if op.Best != nil {
				if limit, err = best(r); err != nil || limit == 0 {
					return err
				}
			}
			hits, err := r.searchText(textKey{op.Index, path[0], text.Text()}, limit)
			if err != nil {
				return located(err, op.Match)
			}
			return l.push(idsOfHits(hits.ranked))
		})
	}
}

func idsOfHits(hits []graph.Hit) []graph.ID {
	ids := make([]graph.ID, len(hits))
	for i, hit := range hits {
		ids[i] = hit.ID
	}
	return ids
}
