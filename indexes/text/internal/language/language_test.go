package language

import (
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

// For each language: a text, a word in another form that must find it, and a stop word if there are any.
var examples = map[string][3]string{
	"none":             {"ＡＢＣ-Running", "abc", ""},
	"arabic":           {"الكتاب", "كتاب", "من"},
	"armenian":         {"քաղաքներում", "քաղաքը", "և"},
	"basque":           {"etxeetan", "etxea", "eta"},
	"bulgarian":        {"градовете", "градът", "на"},
	"catalan":          {"l'escola", "escoles", "amb"},
	"chinese_jieba":    {"我在北京大学学习自然语言", "大学", ""},
	"cjk":              {"東京都に住む", "京都", ""},
	"croatian":         {"knjigama", "knjiga", "za"},
	"czech":            {"městech", "město", "nebo"},
	"danish":           {"bilerne", "biler", "og"},
	"dutch":            {"boeken", "boek", "het"},
	"english":          {"The runner’s dogs", "Dog", "the"},
	"finnish":          {"talossa", "talo", "ja"},
	"french":           {"l’école", "écoles", "le"},
	"galician":         {"cidades", "cidade", "unha"},
	"german":           {"Häuser", "Haus", "und"},
	"greek":            {"ΑΝΘΡΩΠΟΣ", "ανθρώπων", "και"},
	"hindi":            {"लड़कियों", "लड़की", "और"},
	"hungarian":        {"házakban", "ház", "és"},
	"indonesian":       {"menulis", "tulisannya", "yang"},
	"irish":            {"an bhád", "bád", "agus"},
	"italian":          {"dell'amico", "amico", "il"},
	"japanese_lindera": {"寿司を食べました", "食べる", "を"},
	"korean":           {"책을 읽다", "책은", ""},
	"norwegian":        {"bilene", "bil", "og"},
	"persian":          {"کتابها", "کتاب", "از"},
	"polish":           {"książkami", "książka", "oraz"},
	"portuguese":       {"cidades", "cidade", "uma"},
	"romanian":         {"orașele", "oraș", "și"},
	"russian":          {"книгами", "книга", "и"},
	"sorani":           {"پیاوەکە", "پیاو", "لە"},
	"spanish":          {"corriendo", "correr", "los"},
	"swedish":          {"bilarna", "bil", "och"},
	"tamil":            {"புத்தகங்கள்", "புத்தகம்", ""},
	"turkish":          {"KİTAPLARI İstanbul'da", "kitap", "ve"},
}

func terms(l *Language, text string) []string {
	var all []string
	for _, t := range l.Analyze(text) {
		all = append(all, t.Term)
	}
	return all
}

func needsDictionary(l *Language) bool {
	return l.Name == "chinese_jieba" || l.Name == "japanese_lindera"
}

func TestEveryLanguageAnalyses(t *testing.T) {
	for _, l := range all {
		if testing.Short() && needsDictionary(l) {
			continue
		}
		example := examples[l.Name]
		text, word := terms(l, example[0]), terms(l, example[1])
		if len(word) != 1 || !slices.Contains(text, word[0]) {
			t.Errorf("%s: %q gives %q, which does not find %q, which gives %q", l.Name, example[1], word, example[0], text)
		}
		if (l.stop != nil) != (example[2] != "") || len(terms(l, example[2])) != 0 {
			t.Errorf("%s: %q is not a stop word", l.Name, example[2])
		}
		if other := terms(l, "zebra"); len(other) != 1 || slices.Contains(text, other[0]) {
			t.Errorf("%s: an unrelated word gives %q", l.Name, other)
		}
	}
}

func TestPositionsKeepTheGapsOfStopWords(t *testing.T) {
	want := []Token{{"wings", "wing", 2}, {"dove", "dove", 5}}
	if got := Named("EN-gb").Analyze("The Wings of the Dove's"); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestDetect(t *testing.T) {
	for text, want := range map[string]string{
		"The children were playing in the garden while their parents cooked dinner.":   "english",
		"Die Kinder spielten im Garten, während ihre Eltern das Abendessen kochten.":   "german",
		"Les enfants jouaient dans le jardin pendant que leurs parents cuisinaient.":   "french",
		"Los niños jugaban en el jardín mientras sus padres preparaban la cena juntos": "spanish",
		"Дети играли в саду, пока их родители готовили ужин.":                          "russian",
		"孩子们在花园里玩耍": "chinese_jieba", "子供達は公園で遊んでいました": "japanese_lindera", "東京国際空港の滑走路": "japanese_lindera",
		"ok": "", "12345": "", "": "",
	} {
		if got := Detect(text); got != Named(want) {
			t.Errorf("%q is taken for %v, want %q", text, got, want)
		}
	}
}

func FuzzAnalyze(f *testing.F) {
	for _, example := range examples {
		f.Add(example[0])
	}
	for _, text := range []string{"", "\xff\x00'’'s ' l'", "ـ ّ \u200c ़ İ", strings.Repeat("ä", 50_000)} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, l := range all {
			if testing.Short() && needsDictionary(l) {
				continue
			}
			last := 0
			for _, token := range l.Analyze(text) {
				if token.Term == "" || token.Word == "" || !utf8.ValidString(token.Word) || token.Position <= last {
					t.Fatalf("%s gives %+v after position %d", l.Name, token, last)
				}
				last = token.Position
			}
		}
	})
}
