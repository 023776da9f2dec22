package text

import (
	"slices"

	segment "github.com/blevesearch/scorch_segment_api/v2"
)

// phrase scores like one term, whose frequency is how often the phrase occurs and whose inverse
// document frequency is the sum of its words'.
type phrase struct {
	terms   []postings
	offsets []uint64 // of each term from the first
	scorer
}

// follower is an iterator with the posting that it stands on.
type follower struct {
	iterator segment.PostingsIterator
	at       segment.Posting
}

func (ph *phrase) match(s *search, part int, into *tally) error {
	followers := make([]follower, len(ph.terms))
	for i, t := range ph.terms {
		if t.byPart[part] == nil {
			return nil
		}
		followers[i].iterator = t.byPart[part].Iterator(true, false, true, nil)
	}
	var starts []uint64
	for doc := uint64(0); ; doc++ {
		var found bool
		var err error
		if doc, found, err = align(followers, doc); !found {
			return err
		}
		if starts = ph.occurrences(followers, starts[:0]); len(starts) > 0 {
			into.add(uint32(doc), ph.score(&s.parts[part], uint32(doc), float64(len(starts))))
		}
	}
}

// align moves every follower to the first document from doc on that they all have.
func align(followers []follower, doc uint64) (shared uint64, found bool, err error) {
	for i, agreed := 0, 0; agreed < len(followers); i = (i + 1) % len(followers) {
		f := &followers[i]
		if f.at == nil || f.at.Number() < doc {
			if f.at, err = f.iterator.Advance(doc); f.at == nil || err != nil {
				return 0, false, err
			}
		}
		agreed++
		if f.at.Number() > doc {
			doc, agreed = f.at.Number(), 1
		}
	}
	return doc, true, nil
}

// occurrences appends the positions at which the phrase starts in the document that all stand on.
func (ph *phrase) occurrences(followers []follower, starts []uint64) []uint64 {
	for _, l := range followers[0].at.Locations() {
		starts = append(starts, l.Pos())
	}
	for i := 1; i < len(followers) && len(starts) > 0; i++ {
		rest := followers[i].at.Locations()
		starts = slices.DeleteFunc(starts, func(start uint64) bool {
			for len(rest) > 0 && rest[0].Pos() < start+ph.offsets[i] {
				rest = rest[1:]
			}
			return len(rest) == 0 || rest[0].Pos() != start+ph.offsets[i]
		})
	}
	return starts
}
