package kv

import (
	"github.com/settdb/sett/cypher/invariants"
)

// A scanner's batches start small, for the sake of point lookups, and grow.
func firstBatchKeys() int { return invariants.Size("kv.firstBatchKeys", 1, 4) }
func maxBatchKeys() int   { return invariants.Size("kv.maxBatchKeys", 1, 4096) }

// Scanner lists a range of keys in one snapshot. It reads a batch at a time and holds nothing of the
// store's between batches, so it can be dropped at any point.
type Scanner struct {
	snapshot Snapshot
	rest     Range // what has not been read yet
	reverse  bool

	batch     []Pair // what has been read and not handed out
	batchKeys int
}

// Scan returns a scanner of a range: ascending, or descending if reverse is set.
func (s Snapshot) Scan(r Range, reverse bool) Scanner {
	return Scanner{snapshot: s, rest: r, reverse: reverse, batchKeys: firstBatchKeys()}
}

// Next returns the next pair, which has a nil key at the end.
func (s *Scanner) Next() (Pair, error) {
	for len(s.batch) == 0 {
		if s.rest.Empty() {
			return Pair{}, nil
		}
		batch, rest, err := s.snapshot.Store.Scan(s.batch, s.rest, s.snapshot.At, s.reverse, s.batchKeys)
		if err != nil {
			return Pair{}, err
		}
		s.batch = batch
		s.rest = rest
		s.batchKeys = min(4*s.batchKeys, maxBatchKeys())
	}
	p := s.batch[0]
	s.batch = s.batch[1:]
	return p, nil
}

// Each visits the pairs of a range in ascending order, until visit fails.
func (s Snapshot) Each(r Range, visit func(Pair) error) error {
	scanner := s.Scan(r, false)
	for {
		p, err := scanner.Next()
		if err != nil || p.Key == nil {
			return err
		}
		if err := visit(p); err != nil {
			return err
		}
	}
}
