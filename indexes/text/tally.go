package text

import (
	"slices"
	"sync"
)

// tally is a set of the documents of one part, with a score for each.
type tally struct {
	docs   []uint32 // in no order
	scores []float64
	held   []bool
}

// A tally in the pool is empty, and all its scores are zero.
var tallies = sync.Pool{New: func() any { return new(tally) }}

func newTally(p *part) *tally {
	t := tallies.Get().(*tally)
	if n := len(p.ids); len(t.held) < n {
		t.scores, t.held = make([]float64, n), make([]bool, n)
	}
	return t
}

func (t *tally) release() {
	for _, doc := range t.docs {
		t.scores[doc], t.held[doc] = 0, false
	}
	t.docs = t.docs[:0]
	tallies.Put(t)
}

func (t *tally) add(doc uint32, score float64) {
	if !t.held[doc] {
		t.held[doc], t.docs = true, append(t.docs, doc)
	}
	t.scores[doc] += score
}

// combination says which documents of a tally stay when it meets another.
type combination uint8

const (
	keepAll combination = iota
	onlyShared
	dropShared
)

// combine adds the scores of m to the documents that t has, and drops some of them.
func (t *tally) combine(s *search, part int, m matcher, how combination) error {
	if len(t.docs) == 0 {
		return nil
	}
	other, err := collect(s, part, m)
	if err != nil {
		return err
	}
	defer other.release()
	t.docs = slices.DeleteFunc(t.docs, func(doc uint32) bool {
		drop := how == onlyShared && !other.held[doc] || how == dropShared && other.held[doc]
		t.scores[doc] += other.scores[doc]
		if drop {
			t.scores[doc], t.held[doc] = 0, false
		}
		return drop
	})
	return nil
}
