package text

import (
	"slices"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/indexes/text/internal/language"
	"github.com/settdb/sett/indexes/text/internal/query"
)

// mostTerms bounds the terms of one query, counted once for each property and language searched.
const mostTerms = 65536

// scope is what a node inherits from those around it.
type scope struct {
	properties []int
	boost      float64
}

// role is what a node does in its group.
type role uint8

const (
	optional role = iota
	required
	prohibited
)

// compile returns the matcher of a node, or nil if the node has nothing but stop words and
// punctuation, in which case its group does without it.
func (s *search) compile(n *query.Node, in scope, as role) (matcher, error) {
	in.boost *= n.Boost
	if n.Field != "" {
		in.properties = []int{slices.Index(s.properties, n.Field)}
	}
	if n.Kind == query.Group {
		return s.compileGroup(n, in)
	}
	var ways anyOf
	var stopped []source
	for _, property := range in.properties {
		for _, src := range s.sourcesOf(property) {
			m, err := s.compileLeaf(n, src, in.boost, as)
			if err != nil {
				return nil, err
			}
			if m == nil {
				stopped = append(stopped, src)
			} else {
				ways = append(ways, m)
			}
		}
	}
	switch {
	case ways == nil && stopped != nil:
		return nil, nil
	case as == required && stopped != nil:
		// Where the word is a stop word it was never indexed, and cannot be required.
		return excused{append(ways, hasText(stopped))}, nil
	default:
		return ways, nil
	}
}

func (s *search) compileGroup(n *query.Node, in scope) (matcher, error) {
	var lists [3][]matcher
	for as, nodes := range [3][]*query.Node{optional: n.Should, required: n.Must, prohibited: n.MustNot} {
		for _, child := range nodes {
			m, err := s.compile(child, in, role(as))
			if err != nil {
				return nil, err
			}
			if m != nil {
				lists[as] = append(lists[as], m)
			}
		}
	}
	g := &group{must: lists[required], should: lists[optional], mustNot: lists[prohibited]}
	switch {
	case len(n.Must)+len(n.Should) == 0 && len(n.MustNot) > 0:
		var everything hasText
		for _, property := range in.properties {
			everything = append(everything, s.sourcesOf(property)...)
		}
		g.must = []matcher{everything}
	case g.must == nil && g.should == nil:
		return nil, nil
	case g.must == nil && g.mustNot == nil:
		return g.should, nil
	}
	return g, nil
}

func (s *search) compileLeaf(n *query.Node, src source, boost float64, as role) (matcher, error) {
	if n.Kind == query.Prefix || n.Kind == query.Fuzzy {
		return s.compileExpansion(n, src, boost)
	}
	tokens := src.language.Analyze(n.Text)
	if err := s.spend(len(tokens)); err != nil || len(tokens) == 0 {
		return nil, err
	}
	// A word that the analyzer splits, such as e-mail, is required or prohibited as a whole.
	if len(tokens) > 1 && (n.Kind == query.Phrase || as != optional) {
		return s.compilePhrase(tokens, src, boost)
	}
	var terms anyOf
	for _, t := range tokens {
		p, err := s.lookUp(src.stemField(), t.Term)
		if err != nil {
			return nil, err
		}
		terms = append(terms, &term{p, s.newScorer(src.property, boost*s.idf(src.property, p.documents))})
	}
	return terms, nil
}

func (s *search) compilePhrase(tokens []language.Token, src source, boost float64) (matcher, error) {
	ph, idf := &phrase{}, 0.0
	for _, t := range tokens {
		p, err := s.lookUp(src.stemField(), t.Term)
		if err != nil {
			return nil, err
		}
		ph.terms, ph.offsets = append(ph.terms, p), append(ph.offsets, uint64(t.Position-tokens[0].Position))
		idf += s.idf(src.property, p.documents)
	}
	ph.scorer = s.newScorer(src.property, boost*idf)
	return ph, nil
}

func (s *search) spend(terms int) error {
	s.spent += terms
	if s.spent > mostTerms {
		return status.Errorf(status.LimitExceeded,
			"the query of the text index `%s` comes to more than the limit of %d terms. Search for fewer words", s.name, mostTerms)
	}
	return nil
}
