package text

import (
	"maps"
	"slices"
	"sync"
	"unicode/utf8"

	segment "github.com/blevesearch/scorch_segment_api/v2"
	"github.com/blevesearch/vellum"
	"github.com/blevesearch/vellum/levenshtein"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/indexes/text/internal/query"
)

const (
	// mostExpansions bounds the words that a prefix or fuzzy term stands for in one property and language.
	mostExpansions = 1024
	// longestFuzzy bounds a fuzzy term in characters, and with it the size of its automaton.
	longestFuzzy = 64
)

// expansion scores the words that a prefix or fuzzy term stands for as if they were one term, as
// common as the commonest of them. So a rare misspelling cannot outrank the word itself.
type expansion struct {
	words []postings
	// shares says what one occurrence of each word counts for: 1/(1+edits).
	shares []float64
	scorer
}

func (e *expansion) match(s *search, part int, into *tally) error {
	frequencies := newTally(&s.parts[part])
	defer frequencies.release()
	for i, word := range e.words {
		if err := s.each(word, part, func(doc uint32, f float64) { frequencies.add(doc, float64(f*e.shares[i])) }); err != nil {
			return err
		}
	}
	for _, doc := range frequencies.docs {
		into.add(doc, e.score(&s.parts[part], doc, frequencies.scores[doc]))
	}
	return nil
}

// compileExpansion requires every word of a term that the analyzer splits. Of a prefix, only the
// last is one.
func (s *search) compileExpansion(n *query.Node, src source, boost float64) (matcher, error) {
	words := src.language.Words(n.Text)
	var all []matcher
	for i, word := range words {
		var m matcher
		var err error
		if n.Kind == query.Prefix && i < len(words)-1 {
			m, err = s.compileLeaf(query.Plain(word), src, boost, required)
		} else {
			m, err = s.expand(n, word, src, boost)
		}
		if err != nil {
			return nil, err
		}
		if m != nil {
			all = append(all, m)
		}
	}
	if all == nil {
		return nil, nil
	}
	return &group{must: all}, nil
}

func (s *search) expand(n *query.Node, word string, src source, boost float64) (matcher, error) {
	pattern, err := s.patternOf(n, word)
	if err != nil {
		return nil, err
	}
	found, err := s.wordsMatching(src.wordField(), pattern)
	if err != nil {
		return nil, err
	}
	e, commonest := &expansion{}, uint64(0)
	for _, w := range slices.Sorted(maps.Keys(found)) {
		e.words, e.shares = append(e.words, found[w]), append(e.shares, 1/float64(1+pattern.edits(w)))
		commonest = max(commonest, found[w].documents)
	}
	e.scorer = s.newScorer(src.property, boost*s.idf(src.property, commonest))
	return e, s.spend(1 + len(found))
}

// pattern picks words out of a dictionary.
type pattern struct {
	spelling  string
	automaton segment.Automaton
	from, to  []byte
	edits     func(word string) uint8
}

var fuzzyBuilders = [...]func() (*levenshtein.LevenshteinAutomatonBuilder, error){1: fuzzyBuilder(1), 2: fuzzyBuilder(2)}

func fuzzyBuilder(edits uint8) func() (*levenshtein.LevenshteinAutomatonBuilder, error) {
	return sync.OnceValues(func() (*levenshtein.LevenshteinAutomatonBuilder, error) {
		return levenshtein.NewLevenshteinAutomatonBuilder(edits, true)
	})
}

func (s *search) patternOf(n *query.Node, word string) (pattern, error) {
	p := pattern{spelling: word + "*", automaton: &vellum.AlwaysMatch{}, from: []byte(word), edits: func(string) uint8 { return 0 }}
	switch {
	case n.Kind == query.Prefix:
		p.to = []byte(word + "\xff") // no word has that byte, since words are UTF-8
		return p, nil
	case n.Distance == 0:
		p.to = []byte(word + "\x00")
		return p, nil
	case utf8.RuneCountInString(word) > longestFuzzy:
		return p, status.Errorf(status.LimitExceeded, "a fuzzy term has at most %d characters, but `%.20s...` has more. Leave out the ~", longestFuzzy, word)
	}
	builder, err := fuzzyBuilders[n.Distance]()
	if err != nil {
		return p, err
	}
	dfa, err := builder.BuildDfa(word, uint8(n.Distance))
	return pattern{spelling: word + "~", automaton: dfa, edits: func(w string) uint8 {
		_, edits := dfa.MatchAndDistance(w)
		return edits
	}}, err
}

// wordsMatching leaves out words that only deleted documents hold, so that they do not count
// towards the limit.
func (s *search) wordsMatching(field string, p pattern) (map[string]postings, error) {
	dictionaries, err := s.dictionariesOf(field)
	if err != nil {
		return nil, err
	}
	found := map[string]postings{}
	for _, dictionary := range dictionaries {
		for words := dictionary.AutomatonIterator(p.automaton, p.from, p.to); ; {
			entry, err := words.Next()
			if err != nil {
				return nil, err
			}
			if entry == nil {
				break
			}
			if _, known := found[entry.Term]; known {
				continue
			}
			if holders, err := s.lookUp(field, entry.Term); err != nil {
				return nil, err
			} else if holders.documents > 0 {
				found[entry.Term] = holders
			}
			if len(found) > mostExpansions {
				return nil, status.Errorf(status.LimitExceeded, "`%.40s` stands for more than the limit of %d words of the text index `%s`. Give more letters, or allow fewer edits",
					p.spelling, mostExpansions, s.name)
			}
		}
	}
	return found, nil
}
