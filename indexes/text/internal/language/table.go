package language

import (
	"strings"
	"unicode"

	"github.com/blevesearch/bleve/v2/analysis/lang/ar"
	"github.com/blevesearch/bleve/v2/analysis/lang/bg"
	"github.com/blevesearch/bleve/v2/analysis/lang/ca"
	"github.com/blevesearch/bleve/v2/analysis/lang/ckb"
	"github.com/blevesearch/bleve/v2/analysis/lang/cs"
	"github.com/blevesearch/bleve/v2/analysis/lang/da"
	"github.com/blevesearch/bleve/v2/analysis/lang/de"
	"github.com/blevesearch/bleve/v2/analysis/lang/el"
	"github.com/blevesearch/bleve/v2/analysis/lang/en"
	"github.com/blevesearch/bleve/v2/analysis/lang/es"
	"github.com/blevesearch/bleve/v2/analysis/lang/eu"
	"github.com/blevesearch/bleve/v2/analysis/lang/fa"
	"github.com/blevesearch/bleve/v2/analysis/lang/fi"
	"github.com/blevesearch/bleve/v2/analysis/lang/fr"
	"github.com/blevesearch/bleve/v2/analysis/lang/ga"
	"github.com/blevesearch/bleve/v2/analysis/lang/gl"
	"github.com/blevesearch/bleve/v2/analysis/lang/hi"
	"github.com/blevesearch/bleve/v2/analysis/lang/hr"
	"github.com/blevesearch/bleve/v2/analysis/lang/hu"
	"github.com/blevesearch/bleve/v2/analysis/lang/hy"
	"github.com/blevesearch/bleve/v2/analysis/lang/id"
	"github.com/blevesearch/bleve/v2/analysis/lang/in"
	"github.com/blevesearch/bleve/v2/analysis/lang/it"
	"github.com/blevesearch/bleve/v2/analysis/lang/nl"
	"github.com/blevesearch/bleve/v2/analysis/lang/no"
	"github.com/blevesearch/bleve/v2/analysis/lang/pl"
	"github.com/blevesearch/bleve/v2/analysis/lang/pt"
	"github.com/blevesearch/bleve/v2/analysis/lang/ro"
	"github.com/blevesearch/bleve/v2/analysis/lang/ru"
	"github.com/blevesearch/bleve/v2/analysis/lang/sv"
	"github.com/blevesearch/bleve/v2/analysis/lang/tr"
	"github.com/blevesearch/snowballstem"
	"github.com/blevesearch/snowballstem/irish"
	"github.com/blevesearch/snowballstem/tamil"
)

// englishStopWords is short on purpose: longer lists take words such as "who" and "own" that people
// do search for.
const englishStopWords = `a an and are as at be but by for if in into is it no not of on or such that the
	their then there these they this to was will with`

var all = []*Language{
	{Name: "none", aliases: []string{"standard", "standard-no-stop-words"}},

	{Name: "arabic", aliases: []string{"ar"}, stop: bleve(ar.StopName), stem: steps(ar.NormalizeName, ar.StemmerName)},
	{Name: "armenian", aliases: []string{"hy"}, tidy: []step{each(ligature.Replace)}, stop: bleve(hy.StopName), stem: light(armenian)},
	{Name: "basque", aliases: []string{"eu"}, stop: bleve(eu.StopName), stem: light(basque)},
	{Name: "bulgarian", aliases: []string{"bg"}, stop: bleve(bg.StopName), stem: light(bulgarian)},
	{Name: "catalan", aliases: []string{"ca"}, tidy: steps(ca.ElisionName), stop: bleve(ca.StopName), stem: light(catalan)},
	{Name: "chinese_jieba", aliases: []string{"zh", "chinese"}, split: splitChinese},
	{Name: "cjk", split: splitBigrams},
	{Name: "croatian", aliases: []string{"hr"}, stop: bleve(hr.StopName), stem: steps(hr.SuffixTransformationFilterName, hr.StemmerName)},
	{Name: "czech", aliases: []string{"cs"}, stop: bleve(cs.StopName), stem: light(czech)},
	{Name: "danish", aliases: []string{"da"}, stop: bleve(da.StopName), stem: steps(da.SnowballStemmerName)},
	{Name: "dutch", aliases: []string{"nl"}, stop: bleve(nl.StopName), stem: steps(nl.SnowballStemmerName)},
	{Name: "english", aliases: []string{"en"}, tidy: steps(en.PossessiveName), stop: dropping(englishStopWords), stem: steps(en.SnowballStemmerName)},
	{Name: "finnish", aliases: []string{"fi"}, stop: bleve(fi.StopName), stem: steps(fi.SnowballStemmerName)},
	{Name: "french", aliases: []string{"fr"}, tidy: steps(fr.ElisionName), stop: bleve(fr.StopName), stem: steps(fr.SnowballStemmerName)},
	{Name: "galician", aliases: []string{"gl"}, stop: bleve(gl.StopName), stem: light(galician)},
	{Name: "german", aliases: []string{"de"}, stop: bleve(de.StopName), stem: steps(de.NormalizeName, de.SnowballStemmerName)},
	{Name: "greek", aliases: []string{"el"}, tidy: []step{each(plainGreek)}, stop: bleve(el.StopName), stem: light(greek)},
	{Name: "hindi", aliases: []string{"hi"}, tidy: steps(in.NormalizeName, hi.NormalizeName), stop: bleve(hi.StopName), stem: steps(hi.StemmerName)},
	{Name: "hungarian", aliases: []string{"hu"}, stop: bleve(hu.StopName), stem: steps(hu.SnowballStemmerName)},
	{Name: "indonesian", aliases: []string{"id"}, stop: bleve(id.StopName), stem: light(indonesian)},
	{Name: "irish", aliases: []string{"ga"}, tidy: steps(ga.ElisionName), stop: bleve(ga.StopName), stem: snowball(irish.Stem)},
	{Name: "italian", aliases: []string{"it"}, tidy: steps(it.ElisionName), stop: bleve(it.StopName), stem: steps(it.SnowballStemmerName)},
	{Name: "japanese_lindera", aliases: []string{"ja", "japanese"}, split: splitJapanese, stop: dropping(japaneseStopWords)},
	{Name: "korean", aliases: []string{"ko"}, split: splitKorean},
	{Name: "norwegian", aliases: []string{"no", "nb", "nn"}, stop: bleve(no.StopName), stem: steps(no.SnowballStemmerName)},
	{Name: "persian", aliases: []string{"fa"}, split: splitPersian, tidy: steps(ar.NormalizeName, fa.NormalizeName), stop: bleve(fa.StopName), stem: light(persian)},
	{Name: "polish", aliases: []string{"pl"}, stop: bleve(pl.StopName), stem: steps(pl.SnowballStemmerName)},
	{Name: "portuguese", aliases: []string{"pt"}, stop: bleve(pt.StopName), stem: steps(pt.LightStemmerName)},
	{Name: "romanian", aliases: []string{"ro"}, tidy: []step{each(cedillas.Replace)}, stop: bleve(ro.StopName), stem: steps(ro.SnowballStemmerName)},
	{Name: "russian", aliases: []string{"ru"}, tidy: []step{each(plainYo.Replace)}, stop: bleve(ru.StopName), stem: steps(ru.SnowballStemmerName)},
	{Name: "sorani", aliases: []string{"ckb"}, tidy: steps(ckb.NormalizeName), stop: bleve(ckb.StopName), stem: steps(ckb.StemmerName)},
	{Name: "spanish", aliases: []string{"es"}, stop: bleve(es.StopName), stem: steps(es.SnowballStemmerName)},
	{Name: "swedish", aliases: []string{"sv"}, stop: bleve(sv.StopName), stem: steps(sv.SnowballStemmerName)},
	{Name: "tamil", aliases: []string{"ta"}, stem: snowball(tamil.Stem)},
	{Name: "turkish", aliases: []string{"tr"}, lower: lowerTurkish, tidy: []step{each(beforeApostrophe)}, stop: bleve(tr.StopName), stem: steps(tr.SnowballStemmerName)},
}

var (
	cedillas = strings.NewReplacer("ș", "ş", "ț", "ţ") // the Romanian stemmer knows only the older letters
	ligature = strings.NewReplacer("եւ", "և")          // NFKC takes apart what Armenian treats as one letter
	plainYo  = strings.NewReplacer("ё", "е")
)

func steps(names ...string) []step {
	all := make([]step, len(names))
	for i, name := range names {
		all[i] = bleve(name)
	}
	return all
}

func light(stem func(string) string) []step { return []step{each(stem)} }

func snowball(stem func(*snowballstem.Env) bool) []step {
	return light(func(word string) string {
		env := snowballstem.NewEnv(word)
		stem(env)
		return env.Current()
	})
}

func lowerTurkish(word string) string { return strings.ToLowerSpecial(unicode.TurkishCase, word) }

// beforeApostrophe drops the case ending of a Turkish name.
func beforeApostrophe(word string) string {
	name, _, _ := strings.Cut(word, "'")
	return name
}

func plainGreek(word string) string { return strings.ReplaceAll(withoutAccents(word), "ς", "σ") }
