// Package language turns text into the terms that a text index holds.
//
// Every language first brings text to Unicode's NFKC form, splits it into words and lowers their
// case. It then tidies them (elisions, possessives, spelling variants), drops its stop words and
// stems the rest. Nothing is loaded for a language until it is first used.
package language

import (
	"slices"
	"strings"
	"sync"

	"github.com/blevesearch/bleve/v2/analysis"
	"github.com/blevesearch/bleve/v2/registry"
	"golang.org/x/text/unicode/norm"
)

// Version changes whenever any language may give other terms for the same text. An index that was
// built under another version is built again.
const Version = "1"

// Language is one way to analyse text. It is safe for concurrent use.
type Language struct {
	Name    string
	aliases []string

	split func(string) []string // nil means splitWords
	lower func(string) string   // nil means strings.ToLower
	tidy  []step
	stop  step
	stem  []step
}

// step transforms or drops tokens.
type step func(analysis.TokenStream) analysis.TokenStream

// Token is a word of a text.
type Token struct {
	Word string // as it is spelt, tidied
	Term string // its stem
	// Position counts words from 1, stop words included, so that a phrase keeps their gaps.
	Position int
}

// Named returns the language with a name or alias, in any case, or nil. A region, as in pt-BR, is ignored.
func Named(name string) *Language {
	name = strings.ToLower(name)
	if l := byName()[name]; l != nil {
		return l
	}
	if i := strings.IndexAny(name, "-_"); i == 2 {
		return byName()[name[:i]]
	}
	return nil
}

var byName = sync.OnceValue(func() map[string]*Language {
	m := map[string]*Language{}
	for _, l := range all {
		for _, name := range append([]string{l.Name}, l.aliases...) {
			m[name] = l
		}
	}
	return m
})

// Names returns the name of every language, sorted.
func Names() []string {
	names := make([]string, len(all))
	for i, l := range all {
		names[i] = l.Name
	}
	slices.Sort(names)
	return names
}

// Analyze returns the tokens of text, without its stop words.
func (l *Language) Analyze(text string) []Token {
	stream := l.words(text)
	if l.stop != nil {
		stream = l.stop(stream)
	}
	tokens := make([]Token, len(stream))
	for i, t := range stream {
		word := string(t.Term)
		tokens[i] = Token{Word: word, Term: l.stemOf(word, stream[i:i+1]), Position: t.Position}
	}
	return tokens
}

// Words returns the words of text as [Token.Word] spells them, stop words included.
func (l *Language) Words(text string) []string {
	var words []string
	for _, t := range l.words(text) {
		words = append(words, string(t.Term))
	}
	return words
}

func (l *Language) words(text string) analysis.TokenStream {
	split, lower := l.split, l.lower
	if split == nil {
		split = splitWords
	}
	if lower == nil {
		lower = strings.ToLower
	}
	words := split(strings.ReplaceAll(norm.NFKC.String(strings.ToValidUTF8(text, " ")), "’", "'"))
	tokens, stream := make([]analysis.Token, len(words)), make(analysis.TokenStream, len(words))
	for i, word := range words {
		tokens[i] = analysis.Token{Term: []byte(lower(word)), Position: i + 1}
		stream[i] = &tokens[i]
	}
	for _, tidy := range l.tidy {
		stream = tidy(stream)
	}
	return slices.DeleteFunc(stream, func(t *analysis.Token) bool { return len(t.Term) == 0 })
}

// stemOf stems the one token in stream. A word stays as it is if it is longer than any real one, or
// if the stemmer fails on it: no document may keep an index from being built.
func (l *Language) stemOf(word string, stream analysis.TokenStream) (stem string) {
	const longestWord = 128
	if len(l.stem) == 0 || len(word) > longestWord {
		return word
	}
	defer func() {
		if recover() != nil || stem == "" {
			stem = word
		}
	}()
	for _, s := range l.stem {
		stream = s(stream)
	}
	if string(stream[0].Term) == word {
		return word
	}
	return string(stream[0].Term)
}

// bleve returns the step that Bleve registers under a name.
func bleve(name string) step {
	filter := sync.OnceValue(func() analysis.TokenFilter {
		f, err := registry.NewCache().TokenFilterNamed(name)
		if err != nil {
			panic(err) // the table of languages names a filter that is not linked in
		}
		return f
	})
	return func(s analysis.TokenStream) analysis.TokenStream { return filter().Filter(s) }
}

// each returns the step that rewrites every token.
func each(rewrite func(string) string) step {
	return func(s analysis.TokenStream) analysis.TokenStream {
		for _, t := range s {
			t.Term = []byte(rewrite(string(t.Term)))
		}
		return s
	}
}

// dropping returns the step that drops the words of a list.
func dropping(list string) step {
	words := sync.OnceValue(func() map[string]bool {
		set := map[string]bool{}
		for word := range strings.FieldsSeq(list) {
			set[word] = true
		}
		return set
	})
	return func(s analysis.TokenStream) analysis.TokenStream {
		set := words()
		return slices.DeleteFunc(s, func(t *analysis.Token) bool { return set[string(t.Term)] })
	}
}
