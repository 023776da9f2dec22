package advisor

import (
	"context"
	"fmt"
	"slices"

	"github.com/settdb/sett/cypher/schema"
)

// Review is what the advice on a workload is for.
type Review struct {
	// Subject has no Text or Plan.
	Subject
	Schema  *schema.Schema
	Session string
}

// observed is a query of the workload, planned as things stand.
type observed struct {
	*analysis
	stats QueryStats
}

// Advise returns the advice on the whole workload. That on the session's last query comes first, and
// then the most severe.
func (w *Workload) Advise(ctx context.Context, review Review) ([]Suggestion, error) {
	const mostReviewed = 200
	last, stats := w.Last(review.Session), w.Stats()
	base := &analysis{Subject: review.Subject, ctx: ctx}
	var queries []observed
	var calls int64
	for i, s := range stats {
		subject := review.Subject
		calls += s.Calls
		if i >= mostReviewed && s.Query != last {
			continue
		}
		subject.Text, subject.Plan = s.Query, base.planOf(s.Query, review.Schema)
		if subject.Plan != nil {
			queries = append(queries, observed{newAnalysis(ctx, subject), s})
		}
	}
	found := slices.Concat(chooseIndexes(queries, last), redundantIndexes(review.Schema), unusedIndexes(review.Schema, w.usedIndexes(), calls))
	for _, q := range queries {
		// The set of indexes stands in for each query's own, and the fingerprints have no literals.
		own := slices.Concat(q.detect(func(detector string) bool { return detector != "LiteralValues" }), q.burst(), q.manyTexts())
		for _, s := range own {
			s.Query, s.about = q.stats.Query, s.Detector+s.about+s.Rewrite+q.stats.Query
			found = append(found, s)
		}
	}
	// Of two that say the same, the first is kept.
	lastFirst := func(s, t Suggestion) int { return isLast(t, last) - isLast(s, last) }
	slices.SortStableFunc(found, lastFirst)
	found = ranked(found)
	slices.SortStableFunc(found, lastFirst)
	return found, context.Cause(ctx)
}

func isLast(s Suggestion, last string) int {
	if s.Query == last && last != "" {
		return 1
	}
	return 0
}

// manyTexts finds a query that keeps coming with other literals.
func (q observed) manyTexts() []Suggestion {
	const fewestTexts = 20
	if q.stats.Texts < fewestTexts || q.stats.Texts < q.stats.Calls/2 {
		return nil
	}
	cost := q.Plan.Root.Cost
	return []Suggestion{{Detector: "LiteralValues", Kind: UseParameters, Severity: Warning, Equivalent: true, CostBefore: cost, Explanation: fmt.Sprintf(
		"This query came as %d different texts in %d runs, and each was parsed and planned anew. Pass its values as parameters.", q.stats.Texts, q.stats.Calls)}}
}
