package language

import (
	"sync"

	"github.com/go-ego/gse"
	"github.com/ikawaha/kagome-dict/ipa"
	"github.com/ikawaha/kagome/v2/tokenizer"
)

// The dictionaries are part of the program, and are unpacked on first use.
var (
	chinese = sync.OnceValue(func() *gse.Segmenter {
		s := &gse.Segmenter{SkipLog: true, NotLoadHMM: true}
		if err := s.LoadDictEmbed("zh"); err != nil {
			panic(err)
		}
		return s
	})
	japanese = sync.OnceValue(func() *tokenizer.Tokenizer {
		t, err := tokenizer.New(ipa.Dict(), tokenizer.OmitBosEos())
		if err != nil {
			panic(err)
		}
		return t
	})
)

// splitChinese takes the most probable words by Jieba's dictionary. A long word comes after the
// shorter ones inside it, so that a search for a part of a compound finds it.
func splitChinese(text string) []string {
	return splitRuns(text, func(run string) []string {
		var words []string
		for _, word := range chinese().Slice(run) {
			letters := []rune(word)
			for size := 2; size <= 3 && size < len(letters); size++ {
				for i := range len(letters) - size + 1 {
					part := string(letters[i : i+size])
					if frequency, _, _ := chinese().Find(part); frequency > 0 {
						words = append(words, part)
					}
				}
			}
			words = append(words, word)
		}
		return words
	})
}

// japaneseStopWords are particles and auxiliaries, in their dictionary forms.
const japaneseStopWords = "の に は を が と で も へ や か な ね よ て た だ です ます から まで より いる ある する れる られる"

// splitJapanese finds words by the IPA dictionary, splits compounds, and gives each its dictionary form.
func splitJapanese(text string) []string {
	return splitRuns(text, func(run string) []string {
		var words []string
		for _, t := range japanese().Analyze(run, tokenizer.Search) {
			word, inflects := t.BaseForm()
			if !inflects || word == "*" {
				word = t.Surface
			}
			words = append(words, word)
		}
		return words
	})
}
