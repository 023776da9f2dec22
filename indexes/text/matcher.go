package text

import (
	"cmp"
	"slices"
)

// matcher is a compiled query. It is evaluated a term at a time, and adds to each document's score in
// the order of the query, so that the sum does not depend on which segment holds the document.
type matcher interface {
	// match adds the matching documents of one part to a tally.
	match(s *search, part int, into *tally) error
}

// collect returns the matches of m in a tally of their own, which the caller releases.
func collect(s *search, part int, m matcher) (*tally, error) {
	t := newTally(&s.parts[part])
	return t, cmp.Or(m.match(s, part, t), s.ctx.Err())
}

type term struct {
	postings
	scorer
}

func (t *term) match(s *search, part int, into *tally) error {
	p := &s.parts[part]
	return s.each(t.postings, part, func(doc uint32, frequency float64) { into.add(doc, t.score(p, doc, frequency)) })
}

// anyOf matches what any of its items does.
type anyOf []matcher

func (a anyOf) match(s *search, part int, into *tally) error {
	for _, m := range a {
		if err := cmp.Or(m.match(s, part, into), s.ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}

// hasText matches, with no score, the documents that have text from any of its sources.
type hasText []source

func (h hasText) match(s *search, part int, into *tally) error {
	p := &s.parts[part]
	for _, src := range h {
		for doc := range uint32(len(p.ids)) {
			if p.languageOf(doc, src.property) == src.language && p.live(doc) {
				into.add(doc, 0)
			}
		}
	}
	return nil
}

// excused is a required word that some documents need not have. That alone is no match: a group with
// one keeps only the documents that score.
type excused struct{ anyOf }

type group struct {
	must            []matcher
	should, mustNot anyOf
}

func (g *group) match(s *search, part int, into *tally) error {
	first, rest := matcher(g.should), g.must
	if len(g.must) > 0 {
		first, rest = g.must[0], g.must[1:]
	}
	found, err := collect(s, part, first)
	if err != nil {
		return err
	}
	defer found.release()
	for _, m := range rest {
		if err := found.combine(s, part, m, onlyShared); err != nil {
			return err
		}
	}
	if len(g.must) > 0 && len(g.should) > 0 {
		if err := found.combine(s, part, g.should, keepAll); err != nil {
			return err
		}
	}
	if len(g.mustNot) > 0 {
		if err := found.combine(s, part, g.mustNot, dropShared); err != nil {
			return err
		}
	}
	mustScore := slices.ContainsFunc(g.must, func(m matcher) bool { _, is := m.(excused); return is })
	for _, doc := range found.docs {
		if !mustScore || found.scores[doc] > 0 {
			into.add(doc, found.scores[doc])
		}
	}
	return nil
}
