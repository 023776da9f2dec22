package language

import (
	"strings"
	"unicode"

	"github.com/blevesearch/segment"
)

// splitWords finds word boundaries by the rules of Unicode's Annex 29. Each ideograph is a word.
func splitWords(text string) []string {
	var words []string
	s := segment.NewWordSegmenterDirect([]byte(text))
	for at := 0; s.Segment(); {
		piece := text[at : at+len(s.Bytes())]
		at += len(piece)
		if s.Type() != segment.None || isWord(piece) {
			words = append(words, piece)
		}
	}
	return words
}

func isWord(s string) bool {
	return strings.ContainsFunc(s, func(r rune) bool { return unicode.IsLetter(r) || unicode.IsNumber(r) })
}

// splitPersian also splits at the zero-width non-joiner, which sets affixes off from their word.
func splitPersian(text string) []string { return splitWords(strings.ReplaceAll(text, "\u200c", " ")) }

func isCJK(r rune) bool {
	return r >= 0x1100 && (r == 'ー' || unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Hangul))
}

// splitRuns gives each run of Chinese, Japanese or Korean characters to split, and the rest to splitWords.
func splitRuns(text string, split func(run string) []string) []string {
	var words []string
	for text != "" {
		fromRun := strings.TrimLeftFunc(text, func(r rune) bool { return !isCJK(r) })
		words = append(words, splitWords(text[:len(text)-len(fromRun)])...)
		if text = strings.TrimLeftFunc(fromRun, isCJK); len(text) < len(fromRun) {
			words = append(words, split(fromRun[:len(fromRun)-len(text)])...)
		}
	}
	return words
}

func splitBigrams(text string) []string { return splitRuns(text, bigrams) }

func bigrams(run string) []string {
	letters := []rune(run)
	pairs := make([]string, max(1, len(letters)-1))
	for i := range pairs {
		pairs[i] = string(letters[i:min(i+2, len(letters))])
	}
	return pairs
}

// Particles that are also common last syllables of nouns go only from longer words.
var withoutParticle = chain(
	endings(1, "에서는 에서 에게 으로 부터 까지 처럼 보다 을 를 은 는 에"),
	endings(2, "이 가 의 와 과 도 로 만"))

// splitKorean takes the particle off each word, and then makes bigrams, which find the parts of compounds.
func splitKorean(text string) []string {
	return splitRuns(text, func(run string) []string { return bigrams(withoutParticle(run)) })
}
