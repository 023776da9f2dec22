package exec

import (
	"math/bits"

	"github.com/settdb/sett/cypher/graph"
)

// idSet is a set of ids. It starts as a hash set and becomes a bitmap once that is not much larger, as
// it soon is, ids being dense. The bitmap covers only the range that they are in, which in a large graph is often small. An id that the bitmap has room for is never in the hash set.
type idSet struct {
	reservation
	sparse []graph.ID // open addressing, of ids plus 1; the length is 0 or a power of two
	hashed int
	// lowest and highest are of the ids that have come since the set was empty, and that the bitmap had no room for.
	lowest, highest graph.ID
	dense           []uint64
	firstWord       graph.ID // the number of dense[0] among the words of all ids
}

// spread returns the first slot to try for id in a table whose length is a power of two.
func spread(id graph.ID, slots int) int { return int(uint64(id)*0x9e3779b97f4a7c15>>32) & (slots - 1) }

// add reports whether id is new.
func (s *idSet) add(r *run, id graph.ID) (bool, error) {
	if word, bit := id/64-s.firstWord, uint64(1)<<(id%64); word < graph.ID(len(s.dense)) {
		added := s.dense[word]&bit == 0
		s.dense[word] |= bit
		return added, nil
	}
	return s.addSparse(r, id)
}

func (s *idSet) has(id graph.ID) bool {
	if word := id/64 - s.firstWord; word < graph.ID(len(s.dense)) {
		return s.dense[word]&(1<<(id%64)) != 0
	}
	if s.hashed == 0 {
		return false
	}
	slot := spread(id, len(s.sparse))
	for s.sparse[slot] != 0 && s.sparse[slot] != id+1 {
		slot = (slot + 1) & (len(s.sparse) - 1)
	}
	return s.sparse[slot] != 0
}

// addAll returns how many of ids are new.
func (s *idSet) addAll(r *run, ids []graph.ID) (added int, err error) {
	for _, id := range ids {
		if word := id/64 - s.firstWord; word < graph.ID(len(s.dense)) {
			added += int(^s.dense[word] >> (id % 64) & 1)
			s.dense[word] |= 1 << (id % 64)
		} else if isNew, err := s.addSparse(r, id); err != nil {
			return 0, err
		} else if isNew {
			added++
		}
	}
	return added, nil
}

// choose adds ids, and appends the indexes of the new ones to chosen.
func (s *idSet) choose(r *run, ids []graph.ID, chosen []int32) ([]int32, error) {
	for i, id := range ids {
		if word := id/64 - s.firstWord; word < graph.ID(len(s.dense)) && s.dense[word]>>(id%64)&1 != 0 {
			continue
		}
		if added, err := s.add(r, id); err != nil {
			return nil, err
		} else if added {
			chosen = append(chosen, int32(i))
		}
	}
	return chosen, nil
}

func (s *idSet) addSparse(r *run, id graph.ID) (bool, error) {
	if s.hashed == 0 && len(s.dense) == 0 {
		s.lowest, s.highest = id, id
	}
	s.lowest, s.highest = min(s.lowest, id), max(s.highest, id)
	if 2*s.hashed >= len(s.sparse) {
		if err := s.enlarge(r); err != nil {
			return false, err
		}
		return s.add(r, id)
	}
	for i := spread(id, len(s.sparse)); ; i = (i + 1) & (len(s.sparse) - 1) {
		switch s.sparse[i] {
		case id + 1:
			return false, nil
		case 0:
			s.sparse[i], s.hashed = id+1, s.hashed+1
			return true, nil
		}
	}
}

// enlarge makes room for more ids, in the bitmap if that pays.
func (s *idSet) enlarge(r *run) error {
	old := s.sparse
	firstWord, words := s.widerRange()
	slots := max(4*len(s.sparse), fewestIDSlots())
	if words-len(s.dense) <= wordsPerID()*max(s.hashed, fewestIDSlots()) {
		slots = 0
	} else {
		firstWord, words = s.firstWord, len(s.dense)
	}
	if err := s.grow(r, 8*int64(words-len(s.dense)+slots)); err != nil {
		return err
	}
	s.widen(firstWord, words)
	s.sparse, s.hashed = make([]graph.ID, slots), 0
	for _, held := range old {
		if held != 0 {
			_, _ = s.add(r, held-1) // there is room, so it cannot fail
		}
	}
	return nil
}

// widerRange returns the words of a bitmap that has room for all ids so far, and some to spare on both sides.
func (s *idSet) widerRange() (firstWord graph.ID, words int) {
	first, last := s.lowest/64, s.highest/64
	if len(s.dense) > 0 {
		first, last = min(first, s.firstWord), max(last, s.firstWord+graph.ID(len(s.dense)-1))
	}
	words = 1 << bits.Len64(uint64(last-first))
	spare := graph.ID(words) - (last - first + 1)
	return first - min(first, spare/2), words
}

// widen gives the bitmap a range that includes its present one.
func (s *idSet) widen(firstWord graph.ID, words int) {
	had := len(s.dense)
	s.dense = append(s.dense, make([]uint64, words-had)...)
	if had > 0 {
		shift := int(s.firstWord - firstWord)
		copy(s.dense[shift:], s.dense[:had])
		clear(s.dense[:shift])
	}
	s.firstWord = firstWord
}

func (s *idSet) clear(r *run) {
	s.release(r)
	if s.hashed > 0 {
		clear(s.sparse)
	}
	if len(s.sparse) > keptWords() || len(s.sparse) > 16*max(s.hashed, 16) {
		s.sparse = nil
	}
	if cap(s.dense) > keptWords() {
		s.dense = nil
	}
	s.dense = s.dense[:0]
	s.hashed = 0
}
