package language

import (
	"strings"
	"sync"
	"unicode"

	"github.com/abadojack/whatlanggo"
)

// detectable limits detection to the languages that can be analysed.
var detectable = sync.OnceValue(func() whatlanggo.Options {
	options := whatlanggo.Options{Whitelist: map[whatlanggo.Lang]bool{}}
	for l := range whatlanggo.Langs {
		if detected(l) != nil {
			options.Whitelist[l] = true
		}
	}
	return options
})

func detected(l whatlanggo.Lang) *Language {
	if l == whatlanggo.Pes {
		return Named("persian") // the library has no two-letter code for it
	}
	return Named(l.Iso6391())
}

// Detect returns the language that text is in, or nil if it cannot tell. A few words in the Latin
// alphabet are too little to go on; in any other, the best guess is better than none.
func Detect(text string) *Language {
	const sample, leastConfidence = 2048, 0.4
	text = strings.ToValidUTF8(text[:min(len(text), sample)], "")
	if strings.ContainsFunc(text, func(r rune) bool { return unicode.Is(unicode.Hiragana, r) }) &&
		whatlanggo.DetectScript(text) == unicode.Han {
		return Named("japanese")
	}
	info := whatlanggo.DetectWithOptions(text, detectable())
	// The library takes short Russian texts for Bulgarian, which lacks these letters.
	if info.Script == unicode.Cyrillic && (info.Confidence < leastConfidence || strings.ContainsAny(text, "ыэёЫЭЁ")) {
		return Named("russian")
	}
	// With no confidence at all there is a tie, which the library breaks at random.
	if info.Script == nil || info.Confidence == 0 || info.Script == unicode.Latin && info.Confidence < leastConfidence {
		return nil
	}
	return detected(info.Lang)
}
