package stats

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/storage"
)

// countKey names a count of nodes with the label from, or of relationships.
type countKey struct {
	edge              bool
	from, relType, to string
}

func countOf(target schema.Target) countKey {
	if target.Edge {
		return countKey{edge: true, relType: target.Name}
	}
	return countKey{from: target.Name}
}

func (k countKey) read(tx *storage.Tx) (float64, error) {
	unknown := false
	token := func(space graph.Namespace, name string) graph.Token {
		if name == "" {
			return graph.NoToken
		}
		t := tx.Token(space, name)
		unknown = unknown || t == graph.NoToken
		return t
	}
	from := token(graph.Labels, k.from)
	relType := token(graph.RelTypes, k.relType)
	to := token(graph.Labels, k.to)
	if unknown {
		return 0, nil
	}
	if k.edge {
		n, err := tx.EstimateRels(from, relType, to)
		return float64(n), err
	}
	n, err := tx.EstimateNodes(from)
	return float64(n), err
}

// movedFar reports whether a count has about doubled or halved. Small counts never have.
func movedFar(was, is float64) bool {
	const slack = 16
	return is > 2*was+slack || was > 2*is+slack
}

// assumedCount is a count that a plan was made for.
type assumedCount struct {
	countKey
	n float64
}

// Assumptions are the counts that a plan was made for.
type Assumptions struct{ counts []assumedCount }

// Hold reports whether none of the counts has about doubled or halved in tx. It allocates nothing.
func (a Assumptions) Hold(tx *storage.Tx) bool {
	for _, c := range a.counts {
		if n, err := c.read(tx); err != nil || movedFar(c.n, n) {
			return false
		}
	}
	return true
}
