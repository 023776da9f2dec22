package engine

import (
	"slices"

	"github.com/settdb/sett/advisor"
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/engine/internal/storetx"
	"github.com/settdb/sett/storage"
)

// statistics answers the planner from one transaction, and remembers the counts that it gave.
// A failure to read is kept in err, and the answer is zero.
type statistics struct {
	db      *DB
	tx      *storage.Tx
	counts  []assumedCount
	known   map[countKey]float64
	degrees map[degreeKey]float64
	err     error
}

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

// assumedCount is a count that a plan was made for.
type assumedCount struct {
	countKey
	n float64
}

func (db *DB) statistics(tx *storetx.Tx) *statistics {
	return &statistics{db: db, tx: tx.Stored, known: map[countKey]float64{}, degrees: map[degreeKey]float64{}}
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
	from, relType, to := token(graph.Labels, k.from), token(graph.RelTypes, k.relType), token(graph.Labels, k.to)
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

func (s *statistics) count(key countKey) float64 {
	n, ok := s.known[key]
	if !ok {
		var err error
		if n, err = key.read(s.tx); err != nil {
			s.err = err
		}
		s.known[key], s.counts = n, append(s.counts, assumedCount{key, n})
	}
	return n
}

func (s *statistics) Nodes(label string) float64 { return s.count(countKey{from: label}) }

func (s *statistics) Rels(from, relType, to string) float64 {
	return s.count(countKey{true, from, relType, to})
}

func (s *statistics) sample(target schema.Target, path schema.Path) sample {
	found, err := s.db.samples.of(s.db.store, target, path, s.count(countOf(target)))
	if err != nil {
		s.err = err
	}
	return found
}

func (s *statistics) Property(target schema.Target, path schema.Path) plan.PropertyStats {
	return s.sample(target, path).PropertyStats
}

func (s *statistics) Values(target schema.Target, path schema.Path) advisor.Values {
	return s.sample(target, path).Values
}

func (s *statistics) Names(space graph.Namespace) []string {
	return slices.DeleteFunc(slices.Clone(s.tx.AllNames(space)), func(name string) bool {
		return space != graph.PropertyKeys && s.count(countOf(schema.Target{Edge: space == graph.RelTypes, Name: name})) == 0
	})
}

func (s *statistics) HighestDegree(label, relType string, dir graph.Direction) float64 {
	key := degreeKey{label, relType, dir}
	if _, ok := s.degrees[key]; !ok && s.Rels("", relType, "") > 0 && (label == "" || s.Nodes(label) > 0) {
		var err error
		if s.degrees[key], err = highestDegree(s.db.store, key); err != nil {
			s.err = err
		}
	}
	return s.degrees[key]
}

// movedFar reports whether a count has about doubled or halved. Small counts never have.
func movedFar(was, is float64) bool {
	const slack = 16
	return is > 2*was+slack || was > 2*is+slack
}

func stillHold(counts []assumedCount, tx *storage.Tx) bool {
	for _, c := range counts {
		if n, err := c.read(tx); err != nil || movedFar(c.n, n) {
			return false
		}
	}
	return true
}
