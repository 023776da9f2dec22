package validtime

import (
	"cmp"
	"context"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/ddl/internal/scan"
)

func (m *view) Seek(index *schema.Index, r graph.Range) (graph.Cursor, error) {
	cursor, err := m.outer.Seek(index, r)
	if err != nil {
		return nil, err
	}
	return viewCursor{cursor, m, scan.Entity(index.Target)}, nil
}

func (m *view) SearchText(ctx context.Context, index *schema.Index, q graph.TextQuery) ([]graph.Hit, error) {
	most := q.Limit
	q.Limit = 0 // the best may be of other times
	hits, err := m.outer.SearchText(ctx, index, q)
	if err == nil {
		hits, err = m.validHits(index, hits)
	}
	if err != nil {
		return nil, err
	}
	slices.SortFunc(hits, func(a, b graph.Hit) int { return cmp.Or(cmp.Compare(b.Score, a.Score), cmp.Compare(a.ID, b.ID)) })
	return hits[:min(len(hits), cmp.Or(most, len(hits)))], nil
}

func (m *view) SearchVector(ctx context.Context, index *schema.Index, q graph.VectorQuery) ([]graph.Hit, error) {
	keep := q.Keep
	q.Keep = func(id graph.ID) (bool, error) {
		shown, err := m.shownAs(scan.Entity(index.Target), id)
		if err != nil || shown == absent || keep == nil {
			return shown != absent, err
		}
		return keep(shown)
	}
	hits, err := m.outer.SearchVector(ctx, index, q)
	if err != nil {
		return nil, err
	}
	return m.validHits(index, hits)
}

func (m *view) validHits(index *schema.Index, hits []graph.Hit) (valid []graph.Hit, err error) {
	for _, hit := range hits {
		if hit.ID, err = m.shownAs(scan.Entity(index.Target), hit.ID); err != nil {
			return nil, err
		} else if hit.ID != absent {
			valid = append(valid, hit)
		}
	}
	return valid, nil
}

func (m *view) VectorFacts(ctx context.Context, index *schema.Index) (graph.VectorFacts, error) {
	return m.outer.VectorFacts(ctx, index)
}
